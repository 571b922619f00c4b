package project

// Tasks that pause during the breaks of the resources that are assigned to them. Each set of lists of
// breaks that an assignment can select gets a calendar constraint.

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// indexPoolBreaks fills in the lists of breaks of every pool.
func (bp *boundedProject) indexPoolBreaks() {
	for _, p := range bp.poolList {
		p.alwaysHasBreaks = true
		for _, c := range p.candidates {
			if listID, hasBreaks := bp.findBreakList(c.demands); hasBreaks {
				p.breakLists = append(p.breakLists, listID)
			} else {
				p.alwaysHasBreaks = false
			}
		}
		slices.Sort(p.breakLists)
		p.breakLists = slices.Compact(p.breakLists)
	}
}

// findBreakList returns the list of breaks that the demands of one assignment impose, if any.
func (bp *boundedProject) findBreakList(demands []resourceDemand) (listID int, hasBreaks bool) {
	if len(demands) > 0 {
		listID, hasBreaks = bp.breakTable.listIndex[bp.Resources[demands[0].resource].Name]
	}
	return listID, hasBreaks
}

// hasAssignedBreaks reports whether some assignment gives task a resource with breaks.
func (bp *boundedProject) hasAssignedBreaks(task int) bool {
	for p := range bp.iterateTaskPools(task) {
		if len(p.breakLists) > 0 {
			return true
		}
	}
	return false
}

// assignedBreaks describes the lists of breaks of a mode's assigned resources: all those in certain,
// and at most maxCount of those in possible.
type assignedBreaks struct {
	certain, possible []int
	maxCount          int
}

func (bp *boundedProject) findAssignedBreaks(mode Mode) (b assignedBreaks) {
	for q, p := range bp.iteratePools(mode) {
		if len(p.breakLists) == 1 && p.alwaysHasBreaks && q.count() > 0 {
			b.certain = append(b.certain, p.breakLists[0])
		} else {
			b.possible, b.maxCount = append(b.possible, p.breakLists...), b.maxCount+int(min(q.count(), int64(len(p.breakLists))))
		}
	}
	slices.Sort(b.possible)
	b.possible = slices.DeleteFunc(slices.Compact(b.possible), func(listID int) bool { return slices.Contains(b.certain, listID) })
	b.maxCount = min(b.maxCount, len(b.possible))
	return b
}

// countSubsets returns the number of subsets of b.possible with at most b.maxCount lists, or
// MaxModelSize if that is smaller.
func (b assignedBreaks) countSubsets() int64 {
	total, binomial := int64(1), int64(1)
	for size := 1; size <= b.maxCount && total < MaxModelSize; size++ {
		binomial = binomial * int64(len(b.possible)-size+1) / int64(size)
		total += binomial
	}
	return min(total, MaxModelSize)
}

// expandVariants splits each variant of task by the lists of breaks that its assigned resources have.
func (c *compiler) expandVariants(task int, occupancies []occupancy) (variants []breakVariant) {
	if !c.hasAssignedBreaks(task) {
		return c.breakVariants[task]
	}
	name, isUnused := c.Tasks[task].Name, map[int]model.Lit{}
	vacancies := map[int][]model.Lit{}
	for _, o := range occupancies {
		if listID, hasBreaks := c.findBreakList(o.demands); hasBreaks {
			vacancies[listID] = append(vacancies[listID], o.literal.Not())
		}
	}
	for _, listID := range slices.Sorted(maps.Keys(vacancies)) {
		isUnused[listID] = c.addNamedConjunction(fmt.Sprintf("%s.free of breaks %d", name, listID+1), vacancies[listID])
	}
	for _, variant := range c.breakVariants[task] {
		b := c.findAssignedBreaks(c.Tasks[task].modeAt(variant.mode))
		var visit func(next int, chosen []int, conditions []model.Lit)
		visit = func(next int, chosen []int, conditions []model.Lit) {
			if next < len(b.possible) && len(chosen) < b.maxCount && c.ctx.Err() == nil {
				listID := b.possible[next]
				visit(next+1, chosen, append(conditions, isUnused[listID]))
				visit(next+1, append(chosen, listID), append(conditions, isUnused[listID].Not()))
				return
			}
			expanded := variant
			expanded.breaks = c.breakTable.mergeLists(slices.Concat(variant.listIDs, b.certain, chosen))
			expanded.assignment = c.addNamedConjunction(fmt.Sprintf("%s.assigned breaks %d", name, len(variants)+1), conditions)
			variants = append(variants, expanded)
		}
		visit(0, nil, nil)
	}
	return variants
}
