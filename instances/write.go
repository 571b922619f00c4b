package instances

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// A Format is a file format that [Write] or [WriteSchedule] produces, named by its extension.
type Format string

// The output formats. JSON can represent any project or schedule. SM, MM and RCP replace names by
// numbers, preserve the task order, and omit the time unit.
const (
	JSON Format = "json"
	// SM is single-mode PSPLIB. For SM and MM, [Write] adds a dummy source and sink if they are missing.
	SM Format = "sm"
	// MM is multi-mode PSPLIB. It lists the renewable resources first.
	MM Format = "mm"
	// RCP is Patterson's format.
	RCP Format = "rcp"
	// CSV is for schedules only.
	CSV Format = "csv"
)

// ErrLoss is the cause of an error from [Write] for a project that the format cannot represent.
var ErrLoss = errors.New("the format cannot represent this project")

// ParseFormat returns the Format for name, which is a format name or a file name with that extension.
func ParseFormat(name string) (Format, error) {
	switch format := Format(strings.TrimPrefix(input.Extension("."+name), ".")); format {
	case JSON, SM, MM, RCP, CSV:
		return format, nil
	default:
		return "", fmt.Errorf("cannot write %q; projects are written as json, sm, mm or rcp, and schedules as json or csv", name)
	}
}

// Write writes a project. It writes nothing if the project is invalid, or if the format would lose
// more than the names and the unit.
func Write(w io.Writer, p *project.Project, format Format) error {
	if !slices.Contains([]Format{JSON, SM, MM, RCP}, format) {
		return fmt.Errorf("a project is written as json, sm, mm or rcp, not as %q", format)
	}
	if err := p.Validate(); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	if format == JSON {
		writeJSON(out, p)
		return out.Flush()
	}
	if feature := findUnsupportedFeature(p, format); feature != "" {
		return fmt.Errorf("%w: .%s would lose %s", ErrLoss, format, feature)
	}
	if format == RCP {
		writePatterson(out, newJobGraph(p))
	} else {
		writePSPLIB(out, newJobGraph(p).withDummies())
	}
	return out.Flush()
}

// WriteSchedule writes a schedule for p as [JSON] or [CSV], which [ReadSchedule] reads back.
// In CSV, a name that begins like a formula gets an apostrophe, so that spreadsheets show it as text.
func WriteSchedule(w io.Writer, p *project.Project, s *project.Schedule, format Format) error {
	if s == nil {
		return errors.New("there is no schedule to write")
	}
	switch format {
	case JSON:
		out := bufio.NewWriter(w)
		writeScheduleJSON(out, s)
		return out.Flush()
	case CSV:
		return spreadsheet.NewResult(p, s).WriteCSV(w, input.TextFormat{})
	default:
		return fmt.Errorf("a schedule is written as json or csv, not as %q", format)
	}
}

// findUnsupportedFeature describes the first feature of p that a benchmark format cannot represent,
// or returns "".
func findUnsupportedFeature(p *project.Project, format Format) string {
	switch {
	case p.Objective != project.Makespan:
		return "the objective " + p.Objective.String()
	case len(p.TieBreakers) > 0:
		return "the list of objectives"
	case p.Deadline != nil:
		return "the deadline"
	case p.StatusTime != nil:
		return "the status time"
	case len(p.Stocks) > 0:
		return fmt.Sprintf("stock %q", p.Stocks[0].Name)
	}
	for _, resource := range p.Resources {
		if feature := findUnsupportedResourceFeature(resource, format); feature != "" {
			return fmt.Sprintf("%s of resource %q", feature, resource.Name)
		}
	}
	for _, task := range p.Tasks {
		if feature := findUnsupportedTaskFeature(task, format); feature != "" {
			return fmt.Sprintf("%s of task %q", feature, task.Name)
		}
	}
	for _, precedence := range p.Precedences {
		if precedence.Type != project.EndStart || precedence.Min != 0 || precedence.Max != nil || precedence.FromMode != 0 || precedence.ToMode != 0 {
			return fmt.Sprintf("the type or the lags of the precedence from %q to %q", precedence.From, precedence.To)
		}
	}
	return ""
}

func findUnsupportedResourceFeature(resource project.Resource, format Format) string {
	switch {
	case !resource.Capacity.IsFixed():
		return "the range of capacities"
	case len(resource.Calendar) > 0:
		return "the calendar"
	case resource.CostRate > 0 || len(resource.Tariffs) > 0:
		return "the cost rate"
	case resource.Overload != nil:
		return "the overload"
	case len(resource.Setups) > 0:
		return "the setups"
	case len(resource.Skills) > 0:
		return "the skills"
	case len(resource.Dimensions) > 0:
		return "the dimensions"
	case resource.Weight != nil:
		return "the weight"
	case resource.NonRenewable && format != MM:
		return "the non-renewable kind"
	}
	return ""
}

func findUnsupportedTaskFeature(task project.Task, format Format) string {
	switch {
	case !task.Start.IsZero() && task.Start != project.AtLeast(0):
		return "the start"
	case !task.End.IsZero():
		return "the end"
	case task.Due != nil:
		return "the due time"
	case task.Weight != nil:
		return "the weight"
	case task.Optional:
		return "the optional presence"
	case len(task.Requires) > 0:
		return "the requirements"
	case task.Pauses:
		return "the pauses"
	case task.Baseline != nil:
		return "the baseline"
	case task.Family != "":
		return "the family"
	case len(task.Modes) > 1 && format != MM:
		return "the modes"
	}
	for _, mode := range task.ListModes() {
		if mode.Cost != 0 {
			return "the cost"
		}
		if len(mode.ResourceRequirements) > 0 {
			return "the resource requirements"
		}
		if !mode.Duration.IsFixed() {
			return "the range of durations"
		}
		for _, demand := range mode.Demand {
			if !demand.IsFixed() {
				return "the range of demands"
			}
		}
	}
	return ""
}
