package neighbourhood

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// KeepPartialOrder returns m restricted to a neighbourhood of solution, in which about fraction of the
// tasks are free. The other tasks keep their durations, heights and a partial order, but may still
// shift in time.
func KeepPartialOrder(m *model.Model, solution model.Assignment, selection Selection, fraction float64, rng *rand.Rand) *model.Model {
	restricted := m.Fork()
	fixVariable := func(v model.Var) {
		if v != 0 {
			restricted.Domains[v-1].Min, restricted.Domains[v-1].Max = solution[v], solution[v]
		}
	}
	origins := sortOrigins(m, solution)
	if len(origins) == 0 {
		for v := range model.Var(len(m.Domains)) {
			if isObjective := len(m.Objective) == 1 && m.Objective[0].Var == v+1; !isObjective && rng.Float64() >= fraction {
				fixVariable(v + 1)
			}
		}
		return restricted
	}
	free := make([]bool, len(solution))
	for _, v := range selectItems(selection, origins, max(int(fraction*float64(len(origins))), 2), rng) {
		free[v] = true
	}
	for _, c := range m.Cumulatives {
		var kept []model.Task
		for _, t := range c.Tasks {
			if free[t.Origin] {
				continue
			}
			fixVariable(t.Duration)
			fixVariable(t.Height)
			if !solution.Holds(t.Presence) {
				restricted.AddClause(t.Presence.Not())
			} else if solution[t.Duration] > 0 && solution[t.Height] > 0 {
				kept = append(kept, t)
			}
		}
		addResourceFlow(restricted, kept, solution[c.Limit], solution, rng)
	}
	return restricted
}

func sortOrigins(m *model.Model, solution model.Assignment) []model.Var {
	var origins []model.Var
	for _, c := range m.Cumulatives {
		for _, t := range c.Tasks {
			if !m.Domain(t.Origin).Fixed() {
				origins = append(origins, t.Origin)
			}
		}
	}
	slices.SortFunc(origins, func(a, b model.Var) int { return cmp.Or(cmp.Compare(solution[a], solution[b]), cmp.Compare(a, b)) })
	return slices.Compact(origins)
}

// addResourceFlow adds the precedences of a resource flow through solution: each task takes its
// units from tasks that have already ended, and must follow them.
func addResourceFlow(m *model.Model, tasks []model.Task, limit int64, solution model.Assignment, rng *rand.Rand) {
	type holder struct {
		origin          model.Var
		duration, units int64
	}
	slices.SortStableFunc(tasks, func(a, b model.Task) int { return cmp.Compare(solution[a.Origin], solution[b.Origin]) })
	holders := []holder{{units: limit}}
	for _, t := range tasks {
		remaining := solution[t.Height]
		for k, first := 0, rng.IntN(len(holders)); k < len(holders) && remaining > 0; k++ {
			h := &holders[(first+k)%len(holders)]
			if h.origin != 0 {
				if solution[h.origin]+h.duration > solution[t.Origin] {
					continue
				}
				m.AddPrecedence(h.origin, h.duration, t.Origin)
			}
			taken := min(remaining, h.units)
			h.units, remaining = h.units-taken, remaining-taken
		}
		holders = slices.DeleteFunc(holders, func(h holder) bool { return h.units == 0 })
		holders = append(holders, holder{t.Origin, solution[t.Duration], solution[t.Height]})
	}
}
