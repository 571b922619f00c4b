package instances

import (
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// parseMPLIB reads several projects that share resources: the project count, the resource count,
// the capacities and each project. Job 3 of project 2 is named "2:3".
func parseMPLIB(builder *projectBuilder) {
	t := &tokenizer{projectBuilder: builder}
	t.skipTitleLines()
	projectCount := t.readCount("the number of projects", maxTasks)
	t.declareResources(t.readCount("the number of resources", maxResources), false)
	t.readCapacities()
	for p := 1; p <= projectCount && t.ok(); p++ {
		t.readMPLIBProject(p)
	}
	t.expectEnd("MPLIB")
}

// readMPLIBProject reads the job count, the release date, an optional due date, a usage flag for each resource, and
// the jobs. The due date applies to the jobs without successors.
func (t *tokenizer) readMPLIBProject(projectNumber int) {
	t.jobName = ""
	hasDueDate := len(splitTokens(t.peekLine())) == 3
	jobCount := t.readCount("the number of jobs", maxTasks)
	startWindow := t.readReleaseDate()
	var dueDate int64
	if hasDueDate {
		dueDate = t.readNonNegative("the due date")
	}
	for range t.Resources {
		t.readCount("the usage flag of a resource", 1)
	}
	for j := 1; j <= jobCount && t.ok(); j++ {
		t.jobName = strconv.Itoa(projectNumber) + ":" + strconv.Itoa(j)
		t.skipSpace()
		offset, mode, precedenceCount := t.offset, t.readMode(), len(t.Precedences)
		task := project.Task{Name: t.jobName, Start: startWindow, Duration: mode.Duration, Demand: mode.Demand}
		t.readNamedSuccessors()
		if hasDueDate && len(t.Precedences) == precedenceCount {
			task.Due = new(dueDate)
		}
		t.addTask(offset, task)
	}
}

// readNamedSuccessors does not check that the successors exist. Project validation does.
func (t *tokenizer) readNamedSuccessors() {
	for n := t.readCount("the number of successors", maxPrecedences); n > 0 && t.ok(); n-- {
		successor := t.nextToken()
		if !strings.Contains(successor, ":") {
			t.fail("expected a successor such as 1:2, got %s", input.Quote(successor))
		}
		t.addPrecedence(t.tokenStart, project.Precedence{From: t.jobName, To: successor})
	}
}
