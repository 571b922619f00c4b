package spreadsheet

import (
	"errors"
	"fmt"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

// A Plan is a project plus the data needed to display its schedule.
type Plan struct {
	// Project has one task for each item of kind [Task], followed by the auxiliary tasks.
	Project *project.Project
	Clock   worktime.Clock
	// Items are in file order.
	Items []Item
	// Notes list the defaults that were applied and the input that was not used.
	Notes []string

	// links relate items, so the links of summaries are not expanded.
	links []Link
	// resourceScales has the factor that makes a resource's demands integers, where it exceeds 1.
	resourceScales map[string]int64
	auxiliaryTasks []auxiliaryTask
	// lateTasks are the indexes of the tasks that start as late as possible.
	lateTasks []int
	options   Options
	// source is nil for a project that did not come from a table.
	source *source
}

// An Item is a row of a plan.
type Item struct {
	ID, Name string
	// Description is set only if Name is a short label such as "A".
	Description string
	Kind        Kind
	// Task is the index of the item's task in the project, or -1. A summary has a task only if it holds resources.
	Task int
	// Parent is the index of the enclosing summary or section, or -1.
	Parent int
	// hasFinishRelease reports that the task's release time comes from a constraint on its finish.
	hasFinishRelease bool
	// IsFinished reports that the work was done by the status date.
	IsFinished bool
	// startDate and finishDate are actual dates, which may be days off, or the zero time.
	startDate, finishDate time.Time
}

// A Kind classifies an [Item].
type Kind uint8

// The item kinds. Only a Task has its own duration. A Section is a row with only a name.
const (
	Task Kind = iota
	Summary
	Section
	// Inactive is a disabled task or a level of effort.
	Inactive
)

// A Link is a precedence between two items.
type Link struct {
	From, To int
	Type     project.PrecedenceType
	// Lag is the minimum lag, in steps.
	Lag int64
}

// FromProject wraps a project that did not come from a table. It uses only the unit and calendar
// options.
func FromProject(p *project.Project, options Options) *Plan {
	plan := &Plan{Project: p, Clock: worktime.Clock{Rates: options.getRates(), Unit: options.Unit}, options: options}
	if p.Unit != "" {
		plan.Clock.SetStepName(p.Unit)
	}
	if !options.Start.IsZero() {
		options.initCalendar(&plan.Clock, options.Start)
	}
	plan.Items = make([]Item, len(p.Tasks))
	for t := range p.Tasks {
		plan.Items[t] = Item{Name: p.Tasks[t].Name, Task: t, Parent: none}
	}
	return plan
}

// ListLinks returns the precedences between items.
func (p *Plan) ListLinks() []Link {
	if p.IsFromTable() {
		return p.links
	}
	index := make(map[string]int, len(p.Items))
	for i, item := range p.Items {
		index[item.Name] = i
	}
	links := make([]Link, len(p.Project.Precedences))
	for i, link := range p.Project.Precedences {
		links[i] = Link{From: index[link.From], To: index[link.To], Type: link.Type, Lag: link.Min}
	}
	return links
}

// IsFromTable reports whether the plan was read from a CSV file or a workbook.
func (p *Plan) IsFromTable() bool { return p.source != nil }

// FindLateTask returns the name of the first task with the constraint "as late as possible", or "".
// Only [Plan.Justify] applies that constraint.
func (p *Plan) FindLateTask() string {
	if len(p.lateTasks) == 0 {
		return ""
	}
	return p.Project.Tasks[p.lateTasks[0]].Name
}

// FormatDeadlineHint returns advice for an infeasible plan that has deadlines, and otherwise "".
func (p *Plan) FormatDeadlineHint() string {
	if !p.IsFromTable() || !p.source.majorityMatches(p.source.primaryColumns[deadlineRole], hasDigit) {
		return ""
	}
	header := p.source.headers[p.source.primaryColumns[deadlineRole]]
	return fmt.Sprintf("the deadlines in column %q are hard constraints; --column %s makes them due dates", header, quoteFlagValue("due="+header))
}

// AmountScale returns the amount that stands for one unit of a resource.
func (p *Plan) AmountScale(resource string) int64 { return max(p.resourceScales[resource], 1) }

// FormatAmount formats a demand or a capacity, in percent if the resource is scaled.
func (p *Plan) FormatAmount(resource string, amount int64) string {
	if scale := p.resourceScales[resource]; scale > 1 {
		return formatFloat(float64(amount)*100/float64(scale)) + "%"
	}
	return formatInteger(amount)
}

// ErrNoHeader is the cause of an [Error] for a table without a recognized header row.
var ErrNoHeader = errors.New("no row has the headers name and duration")

// An Error is a parse error with its location.
type Error struct {
	// File is set if the error is in one of [Options.People].
	File string
	// Line counts from 1, and is 0 if the error concerns the entire table.
	Line int
	Err  error
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }
