package spreadsheet

// With a status date, the plan's previous schedule is the baseline of the next one.

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

// addBaselines gives each task that has not started its planned start, and each task its assigned people.
func (r *reader) addBaselines() {
	p := r.Plan.Project
	if p.StatusTime == nil {
		return
	}
	previous := (&Plan{Project: p}).newScheduleReader()
	previous.source = r.source
	// dayStarts has the start of the day of each milestone whose baseline is the end of that day.
	dayStarts := map[string]int64{}
	for i := range r.items {
		it := &r.items[i]
		if it.Kind != Task {
			continue
		}
		task := &p.Tasks[it.Task]
		if date, hasDate := r.readDate(it, startRole); hasDate && !task.HasStarted() {
			task.Baseline = &project.Baseline{Start: r.convertDate(date, worktime.Start)}
			if task.Duration.Min() == 0 && (task.Start.IsZero() || task.Start.Min() != task.Baseline.Start) {
				dayStarts[task.Name], task.Baseline.Start = task.Baseline.Start, r.convertDate(date, worktime.Finish)
			}
		}
		if task.Baseline != nil && task.ResourceRequirements != nil {
			task.Baseline.AssignedResources = previous.readValidAssignments(it.row, task.ResourceRequirements)
		}
	}
	r.err = cmp.Or(r.err, previous.err)
	advanceMilestones(p, dayStarts)
	r.assignStartedTasks()
	r.Plan.clearDerivedBaselines()
}

// advanceMilestones moves the baseline of each milestone in dayStarts within its day, so that it precedes those of its successors.
func advanceMilestones(p *project.Project, dayStarts map[string]int64) {
	tasks := make(map[string]*project.Task, len(p.Tasks))
	for i := range p.Tasks {
		tasks[p.Tasks[i].Name] = &p.Tasks[i]
	}
	// limits has the latest time of each milestone and event task. The precedences into an event precede those from it.
	limits := map[string]int64{}
	for _, precedence := range slices.Backward(p.Precedences) {
		from, to := tasks[precedence.From], tasks[precedence.To]
		limit, hasLimit := limits[to.Name]
		if to.Baseline != nil {
			limit, hasLimit = to.Baseline.Start, !to.HasStarted()
		}
		if !hasLimit || from.Duration.Max() > 0 {
			continue
		}
		if limit -= precedence.Min; isToEnd(precedence.Type) {
			limit += to.Duration.Min()
		}
		if previous, found := limits[from.Name]; !found || limit < previous {
			limits[from.Name] = limit
		}
		if dayStart, isMilestone := dayStarts[from.Name]; isMilestone {
			from.Baseline.Start = max(dayStart, min(from.Baseline.Start, limit))
		}
	}
}

// readValidAssignments returns nil unless the row has people who still meet all requirements.
func (r *scheduleReader) readValidAssignments(row *Row, requirements []project.ResourceRequirement) [][]string {
	assigned, seen := r.readAssignments(row, requirements), map[string]bool{}
	for k, names := range assigned {
		if int64(len(names)) != *requirements[k].Count {
			return nil
		}
		for _, name := range names {
			if resource := r.findAssignee(name); resource == nil || seen[name] || !canMeet(resource, &requirements[k]) {
				return nil
			}
			seen[name] = true
		}
	}
	return assigned
}

func canMeet(resource *project.Resource, q *project.ResourceRequirement) bool {
	return (q.Skill == resource.Name || slices.Contains(resource.Skills, q.Skill)) && resource.Capacity.Min() >= *cmp.Or(q.Amount, new(int64(1)))
}

// ResultDates are the keys of a JSON result that relate its times to those of a plan.
type ResultDates struct {
	Unit  string
	Tasks []struct {
		Name      string
		StartDate string `json:"start_date"`
	}
}

// SetBaseline is [project.Project.SetBaseline]. For a plan from a table, it first converts the starts in earlier,
// since the step and the start date may have changed.
func (p *Plan) SetBaseline(earlier *project.Schedule, dates ResultDates, statusTime *int64) error {
	if !p.IsFromTable() {
		return p.Project.SetBaseline(earlier, statusTime)
	}
	p.convertStarts(earlier, dates)
	if err := p.Project.SetBaseline(earlier, statusTime); err != nil {
		return err
	}
	p.clearDerivedBaselines()
	return nil
}

func (p *Plan) convertStarts(s *project.Schedule, dates ResultDates) {
	earlierClock, startDates := worktime.Clock{Rates: p.Clock.Rates}, map[string]string{}
	earlierClock.SetStepName(cmp.Or(dates.Unit, p.Clock.StepName()))
	for _, task := range dates.Tasks {
		startDates[task.Name] = task.StartDate
	}
	convert := func(a worktime.Amount) int64 { return int64(math.Round(p.Clock.ToSteps(a))) }
	// The date of a milestone leaves a range of times, so it gets the offset of another task.
	var offset int64
	for _, isMilestone := range []bool{false, true} {
		for i := range s.Tasks {
			placement := &s.Tasks[i]
			if isMilestone != (placement.Duration == 0) {
				continue
			}
			start := convert(worktime.Amount{Value: float64(placement.Start) / float64(earlierClock.StepsPerUnit()), Unit: earlierClock.Unit})
			if parsed, ok := worktime.ParseDate(startDates[placement.Name]); ok && p.Clock.Calendar != nil && !isMilestone {
				date, _ := parsed.Resolve(worktime.UnknownOrder) // a result has ISO dates
				offset = convert(p.Clock.ToOffset(date, worktime.Start)) - start
			}
			placement.Start = start + offset
		}
	}
}

// clearDerivedBaselines applies to the tasks that follow others: auxiliary tasks, and those that start as late as possible.
func (p *Plan) clearDerivedBaselines() {
	for _, index := range slices.Concat(p.lateTasks, sliceutil.Map(p.auxiliaryTasks, func(a auxiliaryTask) int { return a.index })) {
		if task := &p.Project.Tasks[index]; !task.HasStarted() {
			task.Baseline = nil
		}
	}
}
