package spreadsheet

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// A bound limits the start or the end of an item.
type bound struct {
	kind boundKind
	time worktime.Amount
}

type boundKind uint8

const (
	earliestStart boundKind = iota
	latestStart
	dueStart
	earliestEnd
	latestEnd
	dueEnd
)

func (k boundKind) getEdge() worktime.Edge { return k >= earliestEnd }

// appliesTo is false for a bound that the past has already met or missed.
func (k boundKind) appliesTo(state stateSet) bool {
	return state&started == 0 || k == dueEnd || k == latestEnd && state == inProgress
}

const lateConstraintNames = "aslateaspossible alap csalap sospatwiemoglich leplustardpossible lomastardeposible"

// constraintTypes maps the constraint names of Microsoft Project and Primavera, normalized by
// input.NormalizeHeader, to bounds.
var constraintTypes = []struct {
	names string
	kinds []boundKind
}{
	{"assoonaspossible asap sofruhwiemoglich desquepossible loantesposible " + lateConstraintNames, nil},
	{"startnoearlierthan snet startonorafter csmsoa anfangnichtfruherals debutauplustotle nocomenzarantesdel", []boundKind{earliestStart}},
	{"startnolaterthan snlt startonorbefore csmsob anfangnichtspaterals debutauplustardle nocomenzardespuesdel", []boundKind{latestStart}},
	{"finishnoearlierthan fnet finishonorafter csmeoa endenichtfruherals finauplustotle nofinalizarantesdel", []boundKind{earliestEnd}},
	{"finishnolaterthan fnlt finishonorbefore csmeob endenichtspaterals finauplustardle nofinalizardespuesdel", []boundKind{latestEnd}},
	{"muststarton mso starton mandatorystart csmso mussanfangenam doitcommencerle debecomenzarel", []boundKind{earliestStart, latestStart}},
	{"mustfinishon mfo finishon mandatoryfinish csmeo mussendenam doitfinirle debefinalizarel", []boundKind{earliestEnd, latestEnd}},
}

func lookupConstraint(cell string) (kinds []boundKind, found bool) {
	key := input.NormalizeHeader(worktime.Fold(cell))
	for _, c := range constraintTypes {
		if slices.Contains(strings.Fields(c.names), key) {
			return c.kinds, true
		}
	}
	return nil, false
}

// readBounds reads each item's release, deadline, due date and constraint.
func (r *reader) readBounds() {
	isTime := func(cell string) bool { _, err := r.notation.ParseAmount(cell); return err == nil }
	// Due dates are not constraints, so a column of them that cannot be converted to times is left unused.
	hasDueDates := len(r.dateColumns[dueRole].dates) > 0
	if hasDueDates && r.Plan.Clock.Calendar == nil || !hasDueDates && !r.majorityMatches(r.primaryColumns[dueRole], isTime) {
		r.dropRole(dueRole)
	}
	var starredNames []string
	for i := range r.items {
		it := &r.items[i]
		r.addBounds(it, releaseRole, earliestStart)
		r.addBounds(it, deadlineRole, latestEnd)
		r.addBounds(it, dueRole, dueEnd)
		kinds := r.readConstraint(it)
		r.addBounds(it, constraintDateRole, kinds...)
		if it.Kind == Task && kinds == nil && r.addStarredBounds(it) {
			starredNames = append(starredNames, it.Name)
		}
	}
	r.addListNote("a date with * is constrained, so these tasks are not scheduled before it, and are due on it", starredNames)
}

// addStarredBounds handles the "*" after a constrained date in Primavera, and reports whether the item has one.
// As with Primavera's "Start On" and "Finish On", links can still delay the task.
func (r *reader) addStarredBounds(it *item) bool {
	boundCount := len(it.bounds)
	if strings.HasSuffix(r.getCell(it.row, startRole), "*") {
		r.addBounds(it, startRole, earliestStart, dueStart)
	}
	if strings.HasSuffix(r.getCell(it.row, finishRole), "*") {
		r.addBounds(it, finishRole, earliestEnd, dueEnd)
	}
	return len(it.bounds) > boundCount
}

// readConstraint returns the bounds that the item's constraint type puts on its constraint date.
func (r *reader) readConstraint(it *item) []boundKind {
	cell := r.getCell(it.row, constraintRole)
	if isNullValue(cell) {
		return nil
	}
	it.isLate = slices.Contains(strings.Fields(lateConstraintNames), input.NormalizeHeader(worktime.Fold(cell)))
	if kinds, found := lookupConstraint(cell); found && (kinds == nil || !isNullValue(r.getCell(it.row, constraintDateRole))) {
		return kinds
	}
	r.failAt(it.row, "the constraint %s is unknown or has no date; use the columns release and deadline, and pass --ignore %s",
		input.Quote(cell), quoteFlagValue(r.headers[r.primaryColumns[constraintRole]]))
	return nil
}

// addBounds adds a bound of each kind at the time in the role's column.
func (r *reader) addBounds(it *item, role Role, kinds ...boundKind) {
	if isNullValue(r.getCell(it.row, role)) {
		return
	}
	for _, kind := range kinds {
		b := bound{kind: kind}
		date, isDate := r.readDate(it, role)
		var err error
		switch {
		case !isDate:
			b.time, err = r.readAmount(it.row, r.primaryColumns[role])
		case r.Plan.Clock.Calendar == nil:
			err = fmt.Errorf("%s is a date, but the plan has no start date; pass --start-date", input.Quote(r.getCell(it.row, role)))
		default:
			b.time = r.convertBoundDate(date, kind, len(kinds) > 1)
		}
		if err != nil {
			r.failAtCell(it.row, r.primaryColumns[role], fmt.Errorf("%w; --ignore %s skips the column", err, quoteFlagValue(r.headers[r.primaryColumns[role]])))
		}
		it.bounds = append(it.bounds, b)
	}
}

// In a plan in days, a time up to latestDayStart is the start of the working day, which differs between planning tools.
const latestDayStart = 9 * time.Hour

// convertBoundDate returns the working time from the plan's start to date. isFixed marks a date that bounds from both sides.
func (r *reader) convertBoundDate(date time.Time, kind boundKind, isFixed bool) worktime.Amount {
	clock, edge := r.Plan.Clock, kind.getEdge()
	if timeOfDay := worktime.TimeOfDay(date); timeOfDay > latestDayStart {
		clock.Unit = min(clock.Unit, worktime.Hour)
	} else if timeOfDay > 0 {
		edge = worktime.Start
	}
	offset := clock.ToOffset(date, edge)
	switch isDayOff := !clock.Calendar.IsWorkday(date) && !isFixed; {
	case kind == earliestStart:
		offset.Value = max(offset.Value, 0)
	case kind == latestStart && isDayOff: // the next working day would be too late
		offset.Value--
	case kind == earliestEnd && isDayOff: // the previous working day would be too early
		offset.Value++
	}
	return offset
}

// applyBounds sets the task's window and due date from the bounds of its item and of the item's
// ancestors.
func (r *reader) applyBounds(task *project.Task, itemIndex int) {
	times := [...]int64{earliestStart: math.MinInt64, latestStart: project.Unbounded, earliestEnd: math.MinInt64,
		latestEnd: project.Unbounded, dueStart: project.Unbounded, dueEnd: project.Unbounded}
	for i := itemIndex; i != none; i = r.items[i].Parent {
		if r.items[i].isLate {
			r.Plan.lateTasks = append(r.Plan.lateTasks, r.items[itemIndex].Task)
		}
		for _, b := range r.items[i].bounds {
			t := r.toSteps(r.items[i].row, b.time)
			switch {
			case i != itemIndex && (b.kind == latestStart || b.kind == earliestEnd):
				r.failAt(r.items[i].row, "a summary can have a release and a deadline, but no other constraint; move it to a task")
			case !b.kind.appliesTo(r.items[itemIndex].state):
			case r.hasExpired(b.kind, t, task):
				dueKind := map[boundKind]boundKind{latestStart: dueStart, latestEnd: dueEnd}[b.kind]
				times[dueKind] = min(times[dueKind], t)
			case b.kind == earliestStart || b.kind == earliestEnd:
				times[b.kind] = max(times[b.kind], t)
			default:
				times[b.kind] = min(times[b.kind], t)
			}
		}
	}
	r.setWindow(task, itemIndex, times)
}

// hasExpired reports whether the latest start or end t of unfinished work is already in the past. It then becomes a due date.
func (r *reader) hasExpired(kind boundKind, t int64, task *project.Task) bool {
	statusTime := r.Plan.Project.StatusTime
	return statusTime != nil && (kind == latestStart && t < *statusTime || kind == latestEnd && t < *statusTime+min(task.Duration.Min(), 1))
}

// setWindow sets the task's window and due date from the tightest bound of each kind.
func (r *reader) setWindow(task *project.Task, itemIndex int, times [dueEnd + 1]int64) {
	// Unless an absence can pause the task, its duration is fixed, and bounds on the start and on the end are interchangeable.
	// A window cannot be empty, so contradictory bounds need that form too.
	duration := task.Duration.Min()
	mayPause := r.absences != nil && duration > 0 && max(times[earliestStart], 0) <= times[latestStart] && times[earliestEnd] <= times[latestEnd]
	if times[earliestEnd] > duration && !mayPause {
		r.items[itemIndex].hasFinishRelease = times[earliestEnd]-duration > times[earliestStart]
		times[earliestStart] = max(times[earliestStart], times[earliestEnd]-duration)
	}
	if times[dueStart] != project.Unbounded {
		times[dueEnd] = min(times[dueEnd], times[dueStart]+duration)
	}
	if times[latestStart] != project.Unbounded && !mayPause {
		times[latestEnd] = min(times[latestEnd], times[latestStart]+duration)
	}
	if times[earliestStart] != math.MinInt64 {
		task.Start = project.AtLeast(times[earliestStart])
	}
	if times[latestEnd] != project.Unbounded {
		task.End = project.Between(min(times[latestEnd], task.Start.Min()), times[latestEnd])
	}
	if mayPause && times[latestStart] != project.Unbounded {
		task.Start = project.Between(task.Start.Min(), times[latestStart])
	}
	if mayPause && times[earliestEnd] > duration {
		task.End = project.Between(times[earliestEnd], times[latestEnd])
	}
	if times[dueEnd] != project.Unbounded {
		task.Due = new(times[dueEnd])
	}
}
