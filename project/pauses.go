package project

// Tasks that pause during the breaks of their resources.

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

func (w Window) isBreak() bool { return w.Capacity == 0 }

func (r *Resource) hasBreaks() bool { return slices.ContainsFunc(r.Calendar, Window.isBreak) }

// removeBreaks returns r with its maximum capacity during its breaks, or r itself if it has none.
func (r *Resource) removeBreaks() *Resource {
	if !r.hasBreaks() {
		return r
	}
	withoutBreaks, maxCapacity := *r, r.maxCapacity()
	withoutBreaks.Calendar = slices.Clone(r.Calendar)
	for k, w := range r.Calendar {
		if w.isBreak() {
			withoutBreaks.Calendar[k].Capacity = maxCapacity
		}
	}
	return &withoutBreaks
}

// A breakTable computes and caches the union of the breaks of a set of resources.
type breakTable struct {
	// pausingTasks holds the names of the tasks that pause.
	pausingTasks map[string]bool
	// resourceBreaks holds the breaks of each resource that has any, and listIndex their index in
	// distinctLists.
	resourceBreaks map[string]model.Breaks
	listIndex      map[string]int
	distinctLists  []model.Breaks
	unions         map[string]model.Breaks
}

func newBreakTable(p *Project) *breakTable {
	b := &breakTable{pausingTasks: map[string]bool{}, resourceBreaks: map[string]model.Breaks{}, listIndex: map[string]int{}, unions: map[string]model.Breaks{}}
	for i := range p.Tasks {
		if p.Tasks[i].Pauses {
			b.pausingTasks[p.Tasks[i].Name] = true
		}
	}
	for r := 0; r < len(p.Resources) && len(b.pausingTasks) > 0; r++ {
		var breaks model.Breaks
		for _, w := range p.Resources[r].sortedCalendar() {
			if w.isBreak() {
				breaks = breaks.Add(w.From, w.To)
			}
		}
		if len(breaks) == 0 {
			continue
		}
		listID := slices.IndexFunc(b.distinctLists, func(other model.Breaks) bool { return slices.Equal(breaks, other) })
		if listID < 0 {
			listID, b.distinctLists = len(b.distinctLists), append(b.distinctLists, breaks)
		}
		b.resourceBreaks[p.Resources[r].Name], b.listIndex[p.Resources[r].Name] = b.distinctLists[listID], listID
	}
	return b
}

// findBreaks returns the breaks of a task that pauses and has these demands.
func (b *breakTable) findBreaks(demand map[string]int64) model.Breaks {
	return b.mergeLists(b.findLists(demand))
}

func (b *breakTable) findLists(demand map[string]int64) (listIDs []int) {
	for name, amount := range demand {
		if listID, hasBreaks := b.listIndex[name]; hasBreaks && amount > 0 {
			listIDs = append(listIDs, listID)
		}
	}
	return listIDs
}

// mergeLists returns the union of the lists with these indices in distinctLists.
func (b *breakTable) mergeLists(listIDs []int) model.Breaks {
	listIDs = slices.Clone(listIDs)
	slices.Sort(listIDs)
	listIDs = slices.Compact(listIDs)
	if len(listIDs) == 1 {
		return b.distinctLists[listIDs[0]]
	}
	key := fmt.Sprint(listIDs)
	union, found := b.unions[key]
	if !found {
		var lists []model.Breaks
		for _, listID := range listIDs {
			lists = append(lists, b.distinctLists[listID])
		}
		union = problem.UniteBreaks(lists)
		b.unions[key] = union
	}
	return union
}

// findReleasedBreaks returns the breaks of resource during which the task adds no load to it.
func (b *breakTable) findReleasedBreaks(placement *Placement, resource string) []model.Break {
	if !b.pausingTasks[placement.Name] {
		return nil
	}
	return b.resourceBreaks[resource].Within(placement.Start, placement.End)
}

// Pauses returns, for each placement of s, the windows during which its task is paused.
func (p *Project) Pauses(s *Schedule) [][]Window {
	breaks, pauses := newBreakTable(p.splitDimensions()), make([][]Window, len(s.Tasks))
	for k, placement := range p.expandPlacements(s.Tasks) {
		if placement.Absent || !breaks.pausingTasks[placement.Name] || placement.Start >= placement.End {
			continue
		}
		for _, b := range breaks.findBreaks(placement.Demand).Within(placement.Start, placement.End) {
			pauses[k] = append(pauses[k], Window{From: max(b.From, placement.Start), To: min(b.To, placement.End)})
		}
	}
	return pauses
}

func (c *checker) checkWork(durations Range, placement *Placement, demand map[string]int64) {
	work := placement.Duration
	if placement.Start < placement.End {
		for _, b := range c.breaks.findBreaks(demand).Within(placement.Start, placement.End) {
			work -= min(b.To, placement.End) - max(b.From, placement.Start)
			if b.From <= placement.Start {
				c.addTaskViolation(placement.Name, "starts at %d, in the break from %d to %d", placement.Start, b.From, b.To)
			} else if placement.End <= b.To {
				c.addTaskViolation(placement.Name, "ends at %d, but does no work after %d, when a break begins", placement.End, b.From)
			}
		}
	}
	if !durations.contains(work) {
		c.addTaskViolation(placement.Name, "works for %d between %d and %d, but its duration must be %s", work, placement.Start, placement.End, durations.formatRequirement())
	}
}

// A breakVariant holds a task's breaks for one mode and one subset of its optional demands.
type breakVariant struct {
	mode         int
	usesResource map[string]bool
	// breaks is the union of the lists in listIDs and, after expandVariants, of those of the
	// resources that are assigned if the literal assignment holds.
	breaks     model.Breaks
	listIDs    []int
	assignment model.Lit
}

// maxOptionalDemands limits a mode's demands that range from 0 on resources with breaks. Each
// subset of them is a breakVariant.
const maxOptionalDemands = 8

func (bp *boundedProject) findBreakVariants() error {
	table := newBreakTable(bp.Project)
	bp.breakTable = table
	if bp.hasRequirements && len(table.distinctLists) > 0 {
		bp.indexPoolBreaks()
		bp.allBreaks = table.mergeLists(slices.Collect(maps.Values(table.listIndex)))
	}
	bp.breakVariants = make(map[int][]breakVariant, len(table.pausingTasks))
	for i := 0; i < len(bp.Tasks) && len(table.distinctLists) > 0; i++ {
		if !bp.Tasks[i].Pauses || bp.computeModeHull(i, Mode.durations).hi == 0 {
			continue
		}
		var variants []breakVariant
		for _, k := range bp.modesOf(i) {
			modeVariants, err := table.listVariants(k, bp.Tasks[i].modeAt(k))
			if err != nil {
				return fmt.Errorf("task %q: %w", bp.Tasks[i].Name, err)
			}
			variants = append(variants, modeVariants...)
		}
		if slices.ContainsFunc(variants, func(r breakVariant) bool { return len(r.breaks) > 0 }) || bp.hasAssignedBreaks(i) {
			bp.breakVariants[i] = variants
		}
	}
	return nil
}

func (b *breakTable) listVariants(k int, mode Mode) (variants []breakVariant, err error) {
	var optionalDemands []string
	for name, demand := range mode.Demand {
		if b.resourceBreaks[name] != nil && demand.lo == 0 && demand.hi > 0 {
			optionalDemands = append(optionalDemands, name)
		}
	}
	slices.Sort(optionalDemands)
	if len(optionalDemands) > maxOptionalDemands {
		return nil, fmt.Errorf("it pauses, so at most %d of its demands on resources with breaks may range from 0", maxOptionalDemands)
	}
	for subset := range 1 << len(optionalDemands) {
		demand, uses := mode.minDemands(), map[string]bool{}
		for bit, name := range optionalDemands {
			demand[name] = int64(subset >> bit & 1)
			uses[name] = demand[name] > 0
		}
		listIDs := b.findLists(demand)
		variants = append(variants, breakVariant{mode: k, usesResource: uses, breaks: b.mergeLists(listIDs), listIDs: listIDs})
	}
	return variants, nil
}

// A durationKey identifies a working time on a shared list of breaks.
type durationKey struct {
	firstBreak *model.Break
	work       int64
}

// lookUpMaxDuration caches computeMaxDuration, which would otherwise scan all breaks for each task.
func (bp *boundedProject) lookUpMaxDuration(breaks model.Breaks, work int64) int64 {
	key := durationKey{work: work}
	if len(breaks) > 0 {
		key.firstBreak = &breaks[0]
	}
	if _, found := bp.maxDurations[key]; !found {
		bp.maxDurations[key] = computeMaxDuration(breaks, work)
	}
	return bp.maxDurations[key]
}

// computeMaxDuration returns the maximum elapsed time for an amount of work, which is reached by
// starting just before a break.
func computeMaxDuration(breaks model.Breaks, work int64) int64 {
	longest, last := work, 0
	for _, first := range breaks {
		// The work between two breaks is the difference of From - Before.
		for last+1 < len(breaks) && breaks[last+1].From-breaks[last+1].Before < first.From-first.Before+work-1 {
			last++
		}
		if work > 1 {
			longest = max(longest, work+breaks[last].Before+breaks[last].To-breaks[last].From-first.Before)
		}
	}
	return min(longest, infinity)
}

// addPauses adds one calendar constraint for task, or one per variant if their breaks differ.
func (c *compiler) addPauses(task int, variants []breakVariant) {
	vars := &c.tasks[task]
	calendar := model.Calendar{Name: c.Tasks[task].Name, Origin: c.Start(task), Duration: vars.duration, End: vars.end}
	calendar.Work = c.addModeVariable(task, "work", c.bounds[task].work, Mode.durations)
	sameBreaks := !slices.ContainsFunc(variants[1:], func(r breakVariant) bool { return !slices.Equal(r.breaks, variants[0].breaks) })
	if sameBreaks {
		variants = variants[:1]
	}
	first := len(c.Model.Calendars)
	for _, r := range variants {
		calendar.Breaks, calendar.If = r.breaks, vars.present
		if !sameBreaks {
			calendar.If = c.buildVariantLiteral(task, r)
		}
		c.Model.Calendars = append(c.Model.Calendars, calendar)
	}
	if !sameBreaks {
		// This propagates between start, duration and end before a variant is chosen.
		c.addEndEquation(task)
	}
	if !c.Model.Domain(calendar.Work).Fixed() {
		c.addPrecedence(vars.present, timeExpr{base: calendar.Work}, 0, timeExpr{base: vars.duration})
		c.deriveWork(c.Model.Calendars[first:])
	}
}

func (c *compiler) buildVariantLiteral(task int, r breakVariant) model.Lit {
	l := c.findModeLiteral(task, r.mode)
	for _, name := range slices.Sorted(maps.Keys(r.usesResource)) {
		demands := c.tasks[task].demands
		uses := demands[slices.IndexFunc(demands, func(d demandVar) bool { return d.resource == name })].amount.AtLeast(1)
		if !r.usesResource[name] {
			uses = uses.Not()
		}
		l = c.addConjunction(l, uses)
	}
	if r.assignment != trueLiteral {
		return c.addConjunction(l, r.assignment)
	}
	return l
}

func (c *compiler) deriveWork(calendars []model.Calendar) {
	calendars = slices.Clone(calendars)
	c.addDerivation(calendars[0].Work, func(a model.Assignment) int64 {
		for _, calendar := range calendars {
			if a.Holds(calendar.If) {
				return calendar.Breaks.Work(a[calendar.Origin], a[calendar.End])
			}
		}
		return 0
	})
}
