package presolve

// Energy with breaks. A task holds its resources while it pauses, but only its work counts as
// energy. So among tasks that never work during some breaks, the resource offers nothing then.

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A taskKey holds the origin and the duration of a task.
type taskKey [2]model.Var

// A CalendarIndex holds the calendars that are known to apply.
type CalendarIndex map[taskKey]*model.Calendar

// IndexCalendars indexes m, which must be in normal form.
func IndexCalendars(m *model.Model) CalendarIndex {
	index := make(CalendarIndex, len(m.Calendars))
	for i := range m.Calendars {
		if c := &m.Calendars[i]; len(c.Breaks) > 0 && normal.Entails(m, c.If) {
			index[taskKey{c.Origin, c.Duration}] = c
		}
	}
	return index
}

// Find returns a calendar of task, or nil.
func (index CalendarIndex) Find(task model.Task) *model.Calendar {
	return index[taskKey{task.Origin, task.Duration}]
}

// A breakIndex finds the times at which tasks do not work.
type breakIndex struct {
	calendars CalendarIndex
	// closures holds, for a task without a calendar, the times at which each of its resources is closed.
	closures map[taskKey][]model.Breaks
	// isSubset caches comparisons, of which remainingSteps limits the total length.
	isSubset       map[[2]breaksKey]bool
	remainingSteps int
}

// A breaksKey identifies a list of breaks, which many tasks may share.
type breaksKey struct {
	first *model.Break
	count int
}

func toBreaksKey(breaks model.Breaks) breaksKey { return breaksKey{&breaks[0], len(breaks)} }

func (p *presolver) newBreakIndex() *breakIndex {
	const maxSteps = 1_000_000
	index := &breakIndex{IndexCalendars(p.Model), map[taskKey][]model.Breaks{}, map[[2]breaksKey]bool{}, maxSteps}
	for k := 0; k < len(p.Cumulatives) && len(index.calendars) > 0; k++ {
		users, closure := p.findClosure(p.Cumulatives[k])
		for _, task := range users {
			key := taskKey{task.Origin, task.Duration}
			index.closures[key] = append(index.closures[key], closure)
		}
	}
	return index
}

// findClosure returns the times at which fixed tasks fill c, and the mandatory tasks that therefore
// cannot run then. The closure includes the times outside all their windows.
func (p *presolver) findClosure(c model.Cumulative) (users []model.Task, closure model.Breaks) {
	var blocks []block
	from, to := int64(maxDifference), int64(-maxDifference)
	for _, task := range c.Tasks {
		if b, isFixed := p.toBlock(task); isFixed && b.height >= p.Domain(c.Limit).Max {
			blocks = append(blocks, b)
		} else if b.height > 0 && p.isMandatory(task) {
			users, from, to = append(users, task), min(from, b.from), max(to, normal.LatestEnd(p.Model, task))
		}
	}
	if len(blocks) == 0 {
		return nil, nil
	}
	blocks = append(blocks, block{from: -maxDifference, to: from}, block{from: to, to: maxDifference})
	slices.SortFunc(blocks, func(a, b block) int { return cmp.Compare(a.from, b.from) })
	for _, b := range blocks {
		closure = closure.Add(b.from, b.to)
	}
	return users, closure
}

// toBlock returns the earliest and smallest form of task, and whether it is mandatory with a fixed origin.
func (p *presolver) toBlock(task model.Task) (b block, isFixed bool) {
	origin := p.Domain(task.Origin)
	return block{origin.Min, origin.Min + p.Domain(task.Duration).Min, p.Domain(task.Height).Min}, origin.Fixed() && p.isMandatory(task)
}

// listBreaks returns a few lists of breaks of tasks. The shortest are the likeliest to be common to all.
func (index *breakIndex) listBreaks(tasks []model.Task) (lists []model.Breaks) {
	const maxLists = 3
	measure := func(b model.Breaks) int64 { return b[len(b)-1].Before + b[len(b)-1].To - b[len(b)-1].From }
	for _, task := range tasks {
		if c := index.calendars.Find(task); c != nil {
			k, isListed := slices.BinarySearchFunc(lists, measure(c.Breaks), func(b model.Breaks, length int64) int { return cmp.Compare(measure(b), length) })
			if !isListed {
				lists = slices.Insert(lists, k, c.Breaks)
				lists = lists[:min(len(lists), maxLists)]
			}
		}
	}
	return lists
}

// findWork returns a variable that is at most the time for which task runs outside breaks, or 0.
func (index *breakIndex) findWork(task model.Task, breaks model.Breaks) model.Var {
	includesBreaks := func(other model.Breaks) bool { return index.includes(other, breaks) }
	if len(breaks) == 0 || slices.ContainsFunc(index.closures[taskKey{task.Origin, task.Duration}], includesBreaks) {
		return task.Duration
	}
	if c := index.calendars.Find(task); c != nil && includesBreaks(c.Breaks) {
		return c.Work
	}
	return 0
}

// includes reports whether outer is known to cover inner.
func (index *breakIndex) includes(outer, inner model.Breaks) bool {
	key := [2]breaksKey{toBreaksKey(inner), toBreaksKey(outer)}
	isSubset, isKnown := index.isSubset[key]
	if !isKnown && index.remainingSteps > 0 {
		index.remainingSteps -= len(inner)
		isSubset = !slices.ContainsFunc(inner, func(b model.Break) bool { return outer.Work(b.From, b.To) > 0 })
		index.isSubset[key] = isSubset
	}
	return isSubset || key[0] == key[1]
}
