package instances

import (
	"strings"
	"unicode"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// psplibParser reads PSPLIB's single-mode, multi-mode and RCPSP/t files, and the MMLIB variant.
type psplibParser struct {
	tokenizer
	jobNames   []string
	modeCounts []int
	// startWindow applies the project's release date to each task.
	startWindow project.Range
	// horizon is used only with hasProfiles, which selects demands and capacities by period.
	horizon     int64
	hasProfiles bool
}

func newPSPLIBParser(builder *projectBuilder) *psplibParser {
	return &psplibParser{tokenizer: tokenizer{projectBuilder: builder}}
}

func parsePSPLIB(builder *projectBuilder) { newPSPLIBParser(builder).readSections() }

func (p *psplibParser) readSections() {
	p.readHeader()
	p.readPrecedences()
	readRequests, readCapacities := p.readRequests, p.readCapacities
	if p.hasProfiles || p.hasCapacityProfiles() {
		readRequests, readCapacities = p.readDemandProfiles, p.readCapacityProfiles
	}
	p.enterSection("REQUESTS/DURATIONS")
	readRequests()
	p.enterSection("RESOURCEAVAILABILITIES")
	readCapacities()
	if len(p.Resources) > 0 && p.offset == len(p.text) {
		p.fail("the file ends in a capacity, which may be truncated; add a final line of asterisks")
	}
	p.skipSeparatorLines()
	p.expectEnd("PSPLIB")
}

// normalizeTitle reduces a title to its letters in lower case.
func normalizeTitle(title string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, title)
}

// readHeader reads up to the first precedence row. It skips the due date and the tardiness cost,
// which do not affect the makespan.
func (p *psplibParser) readHeader() {
	renewableCount, nonRenewableCount := -1, 0
	for p.ok() {
		line := p.peekLine()
		key, _, _ := strings.Cut(line, ":")
		end := p.offset + len(line)
		p.tokenStart, p.offset = p.offset, min(end, p.offset+len(key)+1)
		switch key = normalizeTitle(key); {
		case line == "":
			p.fail("the file ends before PRECEDENCE RELATIONS")
		case key == "precedencerelations":
			p.declareHeaderResources(renewableCount, nonRenewableCount)
			return
		case key == "jobs" || strings.HasPrefix(key, "jobsincl"):
			p.jobNames = p.makeJobNames(p.readCount("the number of jobs", maxTasks), 1)
		case key == "horizon":
			p.horizon, _ = input.ParseLocalInteger(p.nextToken()) // only RCPSP/t needs a valid value
			p.offset = end
		case key == "renewable":
			renewableCount = p.readCount("the number of renewable resources", maxResources)
		case key == "nonrenewable":
			nonRenewableCount = p.readCount("the number of non-renewable resources", maxResources)
		case strings.HasPrefix(key, "pronr"):
			p.offset = end
			p.readNonNegative("the project number")
			p.readNonNegative("the project's number of jobs")
			p.startWindow = p.readReleaseDate()
		default:
			p.rejectUnsupportedHeader(key)
		}
		p.offset = max(p.offset, end)
	}
}

func (p *psplibParser) rejectUnsupportedHeader(key string) {
	switch {
	case key == "projects" && p.readNonNegative("the number of projects") != 1:
		p.fail("multi-project PSPLIB files are not supported")
	case key == "doublyconstrained" && p.readNonNegative("the number of doubly constrained resources") != 0:
		p.fail("doubly constrained resources are not supported; give each as one renewable and one non-renewable resource")
	case strings.HasPrefix(key, "partiallyrenewable"):
		p.fail("partially renewable resources (ProGen/πx) are not supported")
	}
}

func (p *psplibParser) declareHeaderResources(renewableCount, nonRenewableCount int) {
	if p.jobNames == nil || renewableCount < 0 {
		p.fail(`the header lacks the line "jobs (incl. supersource/sink ):" or "- renewable:"`)
	}
	p.declareResources(renewableCount, false)
	p.declareResources(nonRenewableCount, true)
	p.skipColumnHeaders()
}

func (p *psplibParser) readPrecedences() {
	for j := 0; j < len(p.jobNames) && p.ok(); j++ {
		p.jobName = p.jobNames[j]
		if j > 0 && j == len(p.jobNames)-1 && !beginsWithNumber(p.peekLine()) {
			p.modeCounts = append(p.modeCounts, 1) // some files omit the sink's row
			return
		}
		p.expectNumber("the job number", j+1)
		p.modeCounts = append(p.modeCounts, p.readCount("the number of modes", maxModes))
		if p.modeCounts[j] == 0 {
			p.fail("expected at least 1 mode, got 0")
		}
		p.readSuccessors(p.jobNames, 1)
	}
}

func (p *psplibParser) readRequests() {
	for j := 0; j < len(p.jobNames) && p.ok(); j++ {
		p.jobName = p.jobNames[j]
		p.expectNumber("the job number", j+1)
		offset, task := p.tokenStart, project.Task{Name: p.jobName, Start: p.startWindow}
		for m := 1; m <= p.modeCounts[j] && p.ok(); m++ {
			p.expectNumber("the mode number", m)
			task.Modes = append(task.Modes, p.readMode())
		}
		p.addTask(offset, inlineSingleMode(task))
	}
}

// enterSection consumes a section's title and its column headers.
func (p *psplibParser) enterSection(title string) {
	p.jobName = ""
	p.skipSeparatorLines()
	line := p.peekLine()
	p.tokenStart = p.offset
	switch {
	case line == "":
		p.fail("the file ends before %s", title)
	case normalizeTitle(line) != normalizeTitle(title):
		p.fail("expected %s, got %s", title, input.Quote(line))
	}
	p.skipColumnHeaders()
}

func (p *psplibParser) skipSeparatorLines() {
	for line := p.peekLine(); line != "" && strings.Trim(line, "*-=; \t") == ""; line = p.peekLine() {
		p.offset += len(line)
	}
}

// skipColumnHeaders moves to the next number, or to the separator line that ends an empty section.
func (p *psplibParser) skipColumnHeaders() {
	for line := p.peekLine(); line != "" && line[0] != '*' && !beginsWithNumber(line); line = p.peekLine() {
		p.offset += len(line)
	}
}

func beginsWithNumber(line string) bool {
	line = strings.TrimLeft(line, "+-")
	return line != "" && '0' <= line[0] && line[0] <= '9'
}
