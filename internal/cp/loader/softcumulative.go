package loader

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/loadcost"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/softcumulative"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/model"
)

// postSoftCumulatives adds the Lagrangian propagator too, unless filters is only time-tabling.
func (s *Solver) postSoftCumulatives(m *model.Model, filters filter.Set) {
	for _, c := range m.SoftCumulatives {
		constraint := softcumulative.Constraint{Capacity: View(c.Capacity), Periods: c.Periods, Budget: Terms(c.Budget)}
		constraint.Tasks, constraint.Groups = groupAlternatives(s.Engine, c.Tasks, m.Clauses)
		softcumulative.Post(s.Engine, constraint, filters != filter.Timetable)
	}
}

// groupAlternatives reorders the tasks into groups of which one is present: those whose presences are
// complementary, or in one clause. The clause's other literals become tasks without a load.
func groupAlternatives(e *engine.Engine, tasks []model.Task, clauses []model.Clause) (converted []resource.Task, groups []loadcost.Group) {
	ungrouped, isGrouped := map[model.Lit]int{}, make([]bool, len(tasks))
	addGroup := func(presences []model.Lit) {
		first := len(converted)
		for _, l := range presences {
			task := resource.Task{Presence: Lit(l)}
			if i, found := ungrouped[l]; found {
				task, isGrouped[i] = convertTask(tasks[i]), true
				delete(ungrouped, l)
			}
			converted = append(converted, task)
		}
		groups = append(groups, loadcost.Group{From: first, To: len(converted), IsExhaustive: true})
	}
	isUngrouped := func(l model.Lit) bool {
		_, found := ungrouped[l]
		return found
	}
	for i, t := range tasks {
		if !e.IsTrue(Lit(t.Presence)) && !e.IsFalse(Lit(t.Presence)) {
			ungrouped[t.Presence] = i
		}
		if isUngrouped(t.Presence) && isUngrouped(t.Presence.Not()) {
			addGroup([]model.Lit{t.Presence, t.Presence.Not()})
		}
	}
	for k := 0; k < len(clauses) && len(ungrouped) > 1; k++ {
		if first := slices.IndexFunc(clauses[k], isUngrouped); first >= 0 && slices.ContainsFunc(clauses[k][first+1:], isUngrouped) {
			addGroup(clauses[k])
		}
	}
	for i, t := range tasks {
		if !isGrouped[i] && !e.IsFalse(Lit(t.Presence)) {
			task := convertTask(t)
			converted, groups = append(converted, task), append(groups, loadcost.Group{From: len(converted), To: len(converted) + 1})
		}
	}
	return converted, groups
}

// convertTask leaves End unset if t has none.
func convertTask(t model.Task) resource.Task {
	return resource.Task{
		Origin: resource.Point{View: View(t.Origin)}, End: resource.Point{View: View(t.End)},
		Duration: View(t.Duration), Height: View(t.Height), Presence: Lit(t.Presence),
	}
}
