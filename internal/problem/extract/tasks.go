package extract

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// A resourceUse is a task's entry in a cumulative.
type resourceUse struct {
	*model.Task
	// resource is noResource for a task that occurs only in a sum origin + duration ≤ time.
	resource int32
}

const noResource = -1

// readUses creates a resource for each cumulative, and a task for each set of entries with one
// origin.
func (r *reader) readUses() bool {
	// Different tasks may share a fixed origin, so the key includes their other variables.
	type fixedOrigin struct {
		origin, duration model.Var
		presence         model.Lit
	}
	fixedOriginTasks := map[fixedOrigin]int32{}
	r.Resources = make([]problem.Resource, len(r.model.Cumulatives))
	for k := range r.model.Cumulatives {
		c, resource := &r.model.Cumulatives[k], &r.Resources[k]
		limit, timeSpan := r.root.domains[c.Limit], r.computeTimeSpan(c)
		*resource = problem.Resource{MinCapacity: limit.lo, MaxCapacity: limit.hi}
		r.limits = append(r.limits, c.Limit)
		for i := range c.Tasks {
			u := resourceUse{&c.Tasks[i], int32(k)}
			origin, duration, height := r.root.domains[u.Origin], r.root.domains[u.Duration], r.root.domains[u.Height]
			switch {
			case r.root.holds(u.Presence.Not()), r.readStockEntry(u, timeSpan):
			case !origin.isFixed():
				r.addUse(r.findOrAddTask(u.Origin), u)
			case duration.isFixed() && height.isFixed() && r.root.holds(u.Presence):
				if duration.lo > 0 && height.lo > 0 {
					resource.Calendar = append(resource.Calendar, problem.Block{From: origin.lo, To: origin.lo + duration.lo, Height: height.lo})
				}
			default:
				key := fixedOrigin{u.Origin, u.Duration, u.Presence}
				if _, found := fixedOriginTasks[key]; !found {
					fixedOriginTasks[key] = r.newTask()
				}
				r.addUse(fixedOriginTasks[key], u)
			}
		}
	}
	r.readCalendars()
	r.markStockEntries()
	r.findUnassignedTimes()
	return true
}

func (r *reader) newTask() int32 {
	r.tasks = append(r.tasks, modelTask{})
	return int32(len(r.tasks) - 1)
}

// findOrAddTask returns the task that starts at origin, and creates it if there is none.
func (r *reader) findOrAddTask(origin model.Var) int32 {
	if role := r.roles[origin]; role.kind != point || role.atEnd {
		r.roles[origin] = newPointRole(r.newTask(), false)
	}
	return r.roles[origin].task
}

func newPointRole(task int32, atEnd bool) role { return role{kind: point, task: task, atEnd: atEnd} }

func (r *reader) addUse(task int32, u resourceUse) {
	r.tasks[task].uses = append(r.tasks[task].uses, u)
	for _, v := range u.sizes() {
		if r.roles[v].kind == unknown && !r.root.domains[v].isFixed() {
			r.roles[v] = role{kind: size, task: task}
		}
	}
	if u.End != 0 && r.roles[u.End].kind != point {
		r.roles[u.End] = newPointRole(task, true)
	}
}

func (u resourceUse) sizes() [3]model.Var { return [3]model.Var{u.Duration, u.Height, u.Presence.Var} }

// findUnassignedTimes marks the variables of differences as times, and creates tasks for the sums
// origin + duration ≤ time that occur in no cumulative.
func (r *reader) findUnassignedTimes() {
	markTime := func(v model.Var) {
		if r.roles[v].kind == unknown {
			r.roles[v].kind = unassignedTime
		}
	}
	for i := range r.model.Linears {
		if earlier, _, later, ok := r.matchDifference(i, 2); ok {
			markTime(earlier)
			markTime(later)
		}
	}
	for i := range r.model.Linears {
		origin, duration, later, ok := r.matchDifference(i, 3)
		if !ok {
			continue
		}
		if r.isTime(duration) || (!r.isTime(origin) && r.root.domains[duration].hi > r.root.domains[origin].hi) {
			origin, duration = duration, origin
		}
		if r.isTime(duration) || r.root.domains[duration].lo < 0 || (!r.isTime(origin) && !r.isTime(later)) {
			continue
		}
		markTime(later)
		if r.roles[origin].kind <= unassignedTime && r.roles[duration].kind == unknown {
			entry := &model.Task{Origin: origin, Duration: duration, Presence: r.model.Linears[i].If}
			r.addUse(r.findOrAddTask(origin), resourceUse{entry, noResource})
		}
	}
}

func (r *reader) isTime(v model.Var) bool {
	return r.roles[v].kind == unassignedTime || r.roles[v].kind == point
}

// matchDifference matches a linear constraint with unfixedCount unfixed variables against first +
// second - later ≤ constant. With two variables, second is 0.
func (r *reader) matchDifference(index int, unfixedCount int32) (first, second, later model.Var, ok bool) {
	if r.root.unfixedCounts[index] != unfixedCount {
		return 0, 0, 0, false
	}
	for _, term := range r.model.Linears[index].Terms {
		switch {
		case r.root.domains[term.Var].isFixed():
		case term.Coefficient == 1:
			first, second = term.Var, first
		case term.Coefficient == -1 && later == 0:
			later = term.Var
		default:
			return 0, 0, 0, false
		}
	}
	return first, second, later, later != 0 && (!r.root.isBoolean(later) || r.isTime(first))
}

// addOptions adds an option for each outcome in which task can run. Sizes that an outcome does not
// fix take their minimum.
func (r *reader) addOptions(task int32, outcomes []*outcome) {
	t := &r.tasks[task]
	t.Options = make([]modelOption, 0, len(outcomes))
	for _, outcome := range outcomes {
		if o, ok := r.buildOption(t, outcome); ok {
			t.Options = append(t.Options, o)
		}
	}
	slices.SortStableFunc(t.Options, func(a, b modelOption) int { return cmp.Compare(a.Duration, b.Duration) })
}

func (r *reader) buildOption(t *modelTask, outcome *outcome) (modelOption, bool) {
	uses := t.uses
	o := modelOption{outcome: outcome}
	o.Absent = len(uses) > 0
	if len(uses) > 0 {
		o.origin = uses[0].Origin
	}
	if cap(r.amountBuffer)-len(r.amountBuffer) < len(uses) {
		const blockSize = 1024
		r.amountBuffer = make([]problem.Amount, 0, blockSize+len(uses))
	}
	first, calendar := len(r.amountBuffer), r.findCalendar(&o, t)
	for _, u := range uses {
		if r.refutes(&o, u.Presence) {
			continue
		}
		o.Absent, o.origin = false, u.Origin
		duration := r.computeMinDuration(&o, u)
		if calendar != nil {
			o.Breaks, duration = calendar.Breaks, r.domainIn(&o, calendar.Work).lo
		}
		o.Duration = max(o.Duration, duration)
		if height := r.domainIn(&o, u.Height).lo; height > 0 && duration > 0 {
			r.amountBuffer = addAmount(r.amountBuffer, first, problem.Amount{Index: u.resource, Quantity: height})
		}
	}
	o.Demands = slices.Clip(r.amountBuffer[first:])
	window := r.domainIn(&o, o.origin)
	o.Earliest, o.Latest = window.lo, o.End(window.hi)-o.Duration
	return o, !slices.ContainsFunc(o.Demands, func(a problem.Amount) bool { return a.Quantity > r.Resources[a.Index].MaxCapacity })
}

// computeMinDuration returns the minimum duration, given the domains of the origin and the end.
func (e *Extraction) computeMinDuration(o *modelOption, u resourceUse) int64 {
	duration := e.domainIn(o, u.Duration).lo
	if u.End != 0 {
		return max(duration, e.domainIn(o, u.End).lo-e.domainIn(o, u.Origin).hi)
	}
	return duration
}

// addAmount appends a, or merges it into the last element of amounts[first:] if that has the same
// index.
func addAmount(amounts []problem.Amount, first int, a problem.Amount) []problem.Amount {
	if last := len(amounts) - 1; last >= first && amounts[last].Index == a.Index {
		amounts[last].Quantity += a.Quantity
		return amounts
	}
	return append(amounts, a)
}
