package instances

import (
	"io"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/partial"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/project"
)

// LoadSchedule is [ReadSchedule] for the file at path, or for standard input if path is "-".
func LoadSchedule(path string, p *project.Project) (*project.Schedule, error) {
	s, err := loadSource(path)
	if err != nil {
		return nil, err
	}
	return s.parseSchedule(p)
}

// ReadSchedule reads a schedule for p, as JSON or CSV. A task needs only a name and a start if p
// fixes its duration. Values that violate the project are kept, for [project.Project.Check] to
// report. [project.Project.Complete] adds the demands and resources that the file omits.
func ReadSchedule(r io.Reader, name string, p *project.Project) (*project.Schedule, error) {
	s, err := newSource(r, name)
	if err != nil {
		return nil, err
	}
	return s.parseSchedule(p)
}

// A scheduleDecoder is a schedule being read from JSON.
type scheduleDecoder struct {
	*source
	*partial.Builder
	project *project.Project
}

func (s *source) parseSchedule(p *project.Project) (*project.Schedule, error) {
	if !strings.HasPrefix(strings.TrimSpace(s.text), "{") {
		schedule, err := spreadsheet.FromProject(p, spreadsheet.Options{}).ReadScheduleCSV(s.text)
		if err != nil {
			return nil, s.convertTableError(err)
		}
		return schedule, nil
	}
	d := &scheduleDecoder{source: s, Builder: partial.NewBuilder(p), project: p}
	d.parseJSON()
	if !d.ok() {
		return nil, d.err
	}
	return d.Build(), nil
}
