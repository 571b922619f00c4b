package spreadsheet

// The times of started tasks. A finished task lasts from its actual start to its actual finish, and one in progress
// until its remaining work, which begins at the status time, is done.

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// findProgressStart returns the default start date of a plan with a status date. plannedStart may be the zero time.
func (r *reader) findProgressStart(plannedStart time.Time) time.Time {
	earliest, hasProgress := plannedStart, false
	for i := range r.items {
		it := &r.items[i]
		hasProgress = hasProgress || it.hasStarted()
		if date := cmp.Or(it.actualStart, it.actualFinish); !date.IsZero() && (earliest.IsZero() || date.Before(earliest)) {
			earliest = date
		}
	}
	if earliest.IsZero() && hasProgress {
		r.failAt(r.headerRow(), "tasks have started, but the plan has no start date; pass --start-date")
	}
	return cmp.Or(earliest, r.StatusDate)
}

// convertDate returns the step that is nearest to date.
func (r *reader) convertDate(date time.Time, edge worktime.Edge) int64 {
	if timeOfDay := worktime.TimeOfDay(date); 0 < timeOfDay && timeOfDay <= latestDayStart {
		edge = worktime.Start
	}
	return r.toSteps(nil, r.Plan.Clock.ToOffset(date, edge))
}

// isPast reports whether all work of the item lies before the status time, so that its resources do not matter.
func (r *reader) isPast(it *item) bool {
	return it.state == finished && it.end <= *r.Plan.Project.StatusTime
}

type progressResolver struct {
	*reader
	statusTime    int64
	incomingLinks map[int][]link
	// estimatedNames are the started tasks without any date, and onScheduleNames those without a measure of progress.
	estimatedNames, onScheduleNames []string
}

// resolveProgress sets the status time, and the times of the started items.
func (r *reader) resolveProgress() {
	if r.StatusDate.IsZero() {
		return
	}
	s := &progressResolver{reader: r, statusTime: r.toSteps(nil, r.convertBoundDate(r.StatusDate, dueStart, false)), incomingLinks: map[int][]link{}}
	r.Plan.Project.StatusTime = &s.statusTime
	for _, l := range r.links {
		s.incomingLinks[l.To] = append(s.incomingLinks[l.To], l)
	}
	s.checkFinishedSummaries()
	var outOfSequenceNames []string
	for i := range r.items {
		it := s.resolveItem(i)
		if it.Kind == Task && it.hasStarted() && slices.ContainsFunc(s.incomingLinks[i], s.isOutOfSequence) {
			outOfSequenceNames = append(outOfSequenceNames, it.Name)
		}
	}
	if !slices.ContainsFunc(r.items, func(it item) bool { return it.hasStarted() }) {
		r.addNote("the plan reports no progress, so all work starts on the status date or later")
	}
	r.addListNote("progress is read from the columns", sliceutil.Map(r.listColumns(progressRoles...), func(column int) string { return r.headers[column] }))
	r.addListNote("these started tasks have no start date, so it is estimated from their links", s.estimatedNames)
	r.addListNote("these started tasks have no percentage or remaining duration, and are taken to be on schedule", s.onScheduleNames)
	r.addListNote("these tasks have started out of sequence, and no longer wait for their predecessors", outOfSequenceNames)
}

func (s *progressResolver) isOutOfSequence(l link) bool {
	from := s.resolveItem(l.From)
	return from.Kind != Inactive && (!from.hasStarted() || l.Type == project.EndStart && from.state != finished)
}

// checkFinishedSummaries rejects a finished summary with an unfinished task, which would be scheduled again.
func (s *progressResolver) checkFinishedSummaries() {
	for i := range s.items {
		it := &s.items[i]
		for ancestor := it.Parent; ancestor != none && it.Kind == Task && it.state != finished && it.duration.Value > 0; ancestor = s.items[ancestor].Parent {
			if summary := &s.items[ancestor]; summary.state == finished {
				s.failAtProgressCell(summary, summary.stateColumn, "marks a summary as finished, but its task %s is not; correct one of them", input.Quote(it.Name))
			}
		}
	}
}

func (s *progressResolver) resolveItem(index int) *item {
	it := &s.items[index]
	if it.isResolved {
		return it
	}
	it.isResolved = true
	switch {
	case it.Kind == Summary:
		s.resolveSummary(it)
	case it.hasStarted() && s.statusTime < 0 && cmp.Or(it.actualStart, it.actualFinish).IsZero():
		s.failAtProgressCell(it, it.stateColumn, "reports progress, but the status date is before the start date; correct --status-date or --start-date")
	case it.state == finished && it.duration.Value == 0 && (it.actualStart.IsZero() || it.actualFinish.IsZero() || compareDays(it.actualStart, it.actualFinish) == 0):
		s.resolveMilestone(index)
	case it.hasStarted():
		s.resolveTask(index)
	}
	it.IsFinished = it.state == finished
	return it
}

// resolveSummary derives the state from the children, and the times from those that have started.
func (s *progressResolver) resolveSummary(it *item) {
	var states stateSet
	it.state, it.start, it.end = notStarted, math.MaxInt64, math.MinInt64
	for _, index := range it.children {
		child := s.resolveItem(index)
		if states |= child.state; child.hasStarted() {
			it.start, it.end = min(it.start, child.start), max(it.end, child.end)
		}
	}
	if it.state = states; states&(states-1) != 0 {
		it.state = inProgress
	}
}

// findEarliestTimes returns the start and the end that the links from started items allow.
func (s *progressResolver) findEarliestTimes(index int) (start, end int64) {
	end = math.MinInt64
	for target := index; target != none; target = s.items[target].Parent {
		for _, l := range s.incomingLinks[target] {
			from := s.resolveItem(l.From)
			earliest := from.start
			if isFromEnd(l.Type) {
				earliest = from.end
			}
			switch earliest += s.toSteps(l.row, s.getLag(l)); {
			case !from.hasStarted():
			case !isToEnd(l.Type):
				start = max(start, earliest)
			case target == index:
				end = max(end, earliest)
			}
		}
	}
	return start, end
}

// readPastDate returns the planned date of role if it is before the status date, and otherwise the zero time.
func (s *progressResolver) readPastDate(it *item, role Role) time.Time {
	if date, _ := s.readDate(it, role); compareDays(date, s.StatusDate) < 0 {
		return date
	}
	return time.Time{}
}

func (s *progressResolver) resolveMilestone(index int) {
	it := &s.items[index]
	date, edge := cmp.Or(it.actualFinish, it.actualStart, s.readPastDate(it, finishRole), s.readPastDate(it, startRole)), s.getMilestoneEdge(index)
	if date.IsZero() {
		it.start, _ = s.findEarliestTimes(index)
	} else {
		it.start = s.convertDate(date, edge)
	}
	it.start = min(it.start, s.statusTime)
	it.end, it.startDate = it.start, s.selectDisplayDate(date, it.start, edge)
	it.finishDate = it.startDate
}

// getMilestoneEdge puts a milestone at the end of its day if it follows other work.
func (s *progressResolver) getMilestoneEdge(index int) worktime.Edge {
	for ; index != none; index = s.items[index].Parent {
		if s.incomingLinks[index] != nil {
			return worktime.Finish
		}
	}
	return worktime.Start
}

func (s *progressResolver) resolveTask(index int) {
	it := &s.items[index]
	earliestStart, earliestEnd := s.findEarliestTimes(index)
	plannedStart, hasPlannedStart := s.readDate(it, startRole)
	startDate, finishDate, duration := it.actualStart, it.actualFinish, s.toSteps(it.row, it.duration)
	if startDate.IsZero() && (finishDate.IsZero() || compareDays(plannedStart, finishDate) <= 0) {
		startDate = s.readPastDate(it, startRole)
	}
	// The planned finish holds only for a task that started as planned.
	plannedEnd := int64(math.MinInt64)
	if !startDate.IsZero() {
		it.start = s.convertDate(startDate, worktime.Start)
		plannedEnd = it.start + duration
		if date, _ := s.readDate(it, finishRole); compareDays(startDate, plannedStart) == 0 && compareDays(date, startDate) >= 0 {
			plannedEnd = s.convertDate(date, worktime.Finish)
		}
	}
	remaining := s.computeRemaining(it, duration, plannedEnd)
	switch {
	case !startDate.IsZero():
	case !finishDate.IsZero():
		it.start = s.convertDate(finishDate, worktime.Finish) - duration
	case !hasPlannedStart && earliestStart < s.statusTime:
		it.start, s.estimatedNames = earliestStart, append(s.estimatedNames, it.Name)
	default: // it has started ahead of the plan
		it.start = max(s.statusTime-max(duration-remaining, 0), 0)
	}
	switch {
	case it.state == inProgress:
		it.end = max(max(it.start, s.statusTime)+remaining, earliestEnd)
	case !finishDate.IsZero():
		it.end = s.convertDate(finishDate, worktime.Finish)
	case !startDate.IsZero():
		it.end = min(plannedEnd, s.statusTime)
	default:
		it.end = min(it.start+duration, s.statusTime)
	}
	if it.end <= it.start {
		it.end, finishDate = it.start, cmp.Or(finishDate, startDate)
	}
	it.startDate, it.finishDate = s.selectDisplayDate(startDate, it.start, worktime.Start), s.selectDisplayDate(finishDate, it.end, worktime.Finish)
}

func (s *progressResolver) computeRemaining(it *item, duration, plannedEnd int64) int64 {
	switch {
	case it.state == finished:
		return 0
	case it.remaining != nil:
		return s.toSteps(it.row, *it.remaining)
	case it.fraction != nil:
		// A percentage is rounded, so 33% of 3 steps leaves 2. Any other part of a step takes all of it.
		const percentError, maxStepError = 0.01, 0.25
		tolerance := min(percentError*float64(duration), maxStepError)
		return max(int64(math.Ceil((1-*it.fraction)*float64(duration)-tolerance)), 1)
	case plannedEnd <= s.statusTime:
		s.failAtProgressCell(it, it.stateColumn, "means that %s has started, but not how much work remains; "+
			"add a column \"Remaining Duration\", \"%% Complete\" or \"Actual Finish\"", input.Quote(it.Name))
		return 0
	}
	s.onScheduleNames = append(s.onScheduleNames, it.Name)
	return plannedEnd - max(it.start, s.statusTime)
}

// selectDisplayDate returns an actual date, with the time of day of steps if it lacks one that the plan shows.
func (s *progressResolver) selectDisplayDate(date time.Time, steps int64, edge worktime.Edge) time.Time {
	if date.IsZero() || worktime.TimeOfDay(date) > 0 {
		return date
	}
	if computed := s.Plan.Clock.ToDate(steps, edge); compareDays(computed, date) == 0 {
		return computed
	}
	return date
}

// computeDuration returns the duration of a task in the project.
func (r *reader) computeDuration(it *item) int64 {
	switch {
	case it.hasStarted():
		return it.end - it.start
	case it.remaining != nil && !r.StatusDate.IsZero():
		return r.toSteps(it.row, *it.remaining)
	}
	return r.toSteps(it.row, it.duration)
}
