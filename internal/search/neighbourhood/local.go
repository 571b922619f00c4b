package neighbourhood

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/model"
)

// A Local neighbourhood frees some present task groups, and some absent ones that could replace
// them.
type Local struct {
	// ResourceCount, if positive, limits the groups to those on that many related resources.
	ResourceCount int
	Selection     Selection
}

// LocalKinds lists the local neighbourhoods that are worth searching.
var LocalKinds = []Local{{0, Window}, {0, TwoWindows}, {0, RandomSubset}, {1, Window}, {1, TwoWindows}, {2, Window}, {3, Window}, {2, TwoWindows}}

// Build returns a subproblem around solution with about size present groups.
func (n Local) Build(index *taskgroup.Index, solution model.Assignment, size int, rng *rand.Rand) *Subproblem {
	isSelected := n.selectResources(index, rng)
	type timedGroup struct {
		*taskgroup.Group
		start int64
	}
	var present, absent []timedGroup
	for i := range index.Groups {
		g := &index.Groups[i]
		isActive := func(entry taskgroup.Entry) bool { return taskgroup.IsActive(entry.Task, solution) }
		first := slices.IndexFunc(g.Entries, func(entry taskgroup.Entry) bool { return isSelected[entry.Resource] && isActive(entry) })
		if first >= 0 {
			present = append(present, timedGroup{g, solution[g.Entries[first].Origin]})
		} else if !slices.ContainsFunc(g.Entries, isActive) && slices.ContainsFunc(g.Entries, func(entry taskgroup.Entry) bool { return isSelected[entry.Resource] }) {
			absent = append(absent, timedGroup{Group: g})
		}
	}
	slices.SortFunc(present, func(a, b timedGroup) int { return cmp.Compare(a.start, b.start) })
	present = selectItems(n.Selection, present, size, rng)
	absent = selectItems(RandomSubset, absent, 1+rng.IntN(size), rng)

	free, isComponentFree := slices.Clone(index.Global), map[int]bool{}
	window := interval{unbounded.to, unbounded.from}
	for _, g := range slices.Concat(present, absent) {
		free = append(free, g.Variables...)
		for _, component := range g.Components {
			if !isComponentFree[component] {
				free, isComponentFree[component] = append(free, index.Components[component]...), true
			}
		}
	}
	for _, g := range present {
		window = extendWindow(window, g.Entries, solution)
	}
	if n.Selection != Window || len(present) == 0 {
		window = unbounded
	} else {
		margin := (window.to - window.from) / 4
		window = interval{window.from - margin, window.to + margin}
	}
	p := project(index, solution, free, window)
	p.Ticks += int64(150 * len(index.Groups))
	return p
}

// selectResources returns, by resource, whether its groups may be freed. Each further resource is
// an alternative or a second resource of a task on the previous one.
func (n Local) selectResources(index *taskgroup.Index, rng *rand.Rand) []bool {
	cumulatives := index.Model.Cumulatives
	isSelected := slices.Repeat([]bool{n.ResourceCount == 0}, len(cumulatives))
	group := rng.IntN(len(index.Groups))
	for range n.ResourceCount {
		entries := index.Groups[group].Entries
		resource := entries[rng.IntN(len(entries))].Resource
		isSelected[resource] = true
		tasks := cumulatives[resource].Tasks
		if next := index.GroupOf[tasks[rng.IntN(len(tasks))].Origin]; next != taskgroup.None {
			group = next
		}
	}
	return isSelected
}

// extendWindow returns the hull of window and the entries that are present in solution.
func extendWindow(window interval, entries []taskgroup.Entry, solution model.Assignment) interval {
	for _, entry := range entries {
		if origin := solution[entry.Origin]; solution.Holds(entry.Presence) {
			window = interval{min(window.from, origin), max(window.to, origin+solution[entry.Duration])}
		}
	}
	return window
}
