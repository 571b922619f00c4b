package merge

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A choice is a set of optional tasks of which exactly one is present. The budget atMost allows
// one of them, and the budget atLeast requires one.
type choice struct {
	tasks           []int32
	atMost, atLeast int32
}

// findChoices returns the choices whose tasks are interchangeable in the arcs and the objective.
func findChoices(p *problem.Problem) []choice {
	choices := findExactlyOneBudgets(p)
	if len(choices) == 0 {
		return nil
	}
	roles := listRoles(p, choices)
	return slices.DeleteFunc(choices, func(c choice) bool {
		return slices.ContainsFunc(c.tasks, func(task int32) bool {
			return !maps.Equal(roles[task], roles[c.tasks[0]]) || roles[task][role{isUnique: true}] > 0
		})
	})
}

// findExactlyOneBudgets pairs each budget of 1 with a budget of -1 over the same optional tasks.
// No task is in two of the results.
func findExactlyOneBudgets(p *problem.Problem) (choices []choice) {
	// users lists the tasks that pay the whole budget just if they are present.
	users, hasOtherUsers := make([][]int32, len(p.Budgets)), make([]bool, len(p.Budgets))
	for j, t := range p.Tasks {
		counts := map[int32]int{}
		for _, o := range t.Options {
			for _, cost := range o.Costs {
				counts[cost.Index]++
				hasOtherUsers[cost.Index] = hasOtherUsers[cost.Index] || o.Absent || cost.Quantity != p.Budgets[cost.Index]
			}
		}
		for budget, count := range counts {
			users[budget] = append(users[budget], int32(j))
			hasOtherUsers[budget] = hasOtherUsers[budget] || findAbsence(t) < 0 || count != len(t.Options)-1
		}
	}
	isTaken := make([]bool, len(p.Tasks))
	for budget, tasks := range users {
		if p.Budgets[budget] != 1 || hasOtherUsers[budget] || len(tasks) < 2 || slices.ContainsFunc(tasks, func(j int32) bool { return isTaken[j] }) {
			continue
		}
		first := p.Tasks[tasks[0]]
		costs := first.Options[(findAbsence(first)+1)%len(first.Options)].Costs
		i := slices.IndexFunc(costs, func(c problem.Amount) bool {
			return p.Budgets[c.Index] == -1 && !hasOtherUsers[c.Index] && slices.Equal(users[c.Index], tasks)
		})
		if i >= 0 {
			choices = append(choices, choice{tasks, int32(budget), costs[i].Index})
			for _, j := range tasks {
				isTaken[j] = true
			}
		}
	}
	return choices
}

func findAbsence(t problem.Task) int {
	return slices.IndexFunc(t.Options, func(o problem.Option) bool { return o.Absent })
}

// A role is an arc or a charge of a task, in a form that is equal for interchangeable tasks.
type role struct {
	arc           problem.Arc
	charge        problem.Charge
	weight, floor int64
	// sharedTerm is the index plus 1 of a term with several charges.
	sharedTerm int
	// isUnique marks a role that prevents merging.
	isUnique bool
}

// listRoles counts the roles of each task of the choices.
func listRoles(p *problem.Problem, choices []choice) map[int32]map[role]int {
	const self = -1
	roles, representatives := map[int32]map[role]int{}, map[int32]int32{}
	for _, c := range choices {
		for _, task := range c.tasks {
			roles[task], representatives[task] = map[role]int{}, c.tasks[0]
		}
	}
	findRepresentative := func(task int32) int32 {
		if representative, inChoice := representatives[task]; inChoice {
			return representative
		}
		return task
	}
	for _, a := range p.Arcs {
		outgoing, incoming := a, a
		outgoing.From, outgoing.To, incoming.From, incoming.To = self, findRepresentative(a.To), findRepresentative(a.From), self
		for task, arc := range map[int32]problem.Arc{a.From: outgoing, a.To: incoming} {
			if own := roles[task]; own != nil && a.FromOption|a.ToOption != 0 {
				own[role{isUnique: true}] = 1
			} else if own != nil {
				own[role{arc: arc}] = 1
			}
		}
	}
	for index, term := range p.Terms {
		// The ends that a makespan omits are implied by the arcs, so its charges need not be equal.
		isMakespan := len(term.Charges) > 1 && !slices.ContainsFunc(term.Charges, func(c problem.Charge) bool { return c.Slope != 1 || c.Offset != 0 })
		for _, c := range term.Charges {
			own := roles[c.Task]
			c.Task = self
			switch {
			case own == nil || isMakespan:
			case len(term.Charges) > 1:
				own[role{charge: c, sharedTerm: index + 1}] = 1
			default:
				own[role{charge: c, weight: term.Weight, floor: term.Floor, isUnique: !c.Present || term.Floor != 0}]++
			}
		}
	}
	return roles
}

// addChoice adds one task with the distinct present options of all alternatives.
func (m *Merged) addChoice(c choice) {
	type alternative struct {
		task, index int32
		option      problem.Option
	}
	var alternatives []alternative
	var absencePrices int64
	for _, j := range c.tasks {
		t := m.original.Tasks[j]
		absencePrice := t.Options[findAbsence(t)].Price
		absencePrices += absencePrice
		for k, o := range t.Options {
			o.Price -= absencePrice
			o.Costs = slices.DeleteFunc(slices.Clone(o.Costs), func(cost problem.Amount) bool { return cost.Index == c.atMost || cost.Index == c.atLeast })
			if !o.Absent {
				alternatives = append(alternatives, alternative{j, int32(k), o})
			}
		}
		m.members[j] = member{kind: laterAlternative, task: int32(len(m.Problem.Tasks)), toMerged: slices.Repeat([]int32{-1}, len(t.Options))}
	}
	m.members[c.tasks[0]].kind = firstAlternative
	m.Problem.Constant, m.Problem.Budgets[c.atLeast] = m.Problem.Constant+absencePrices, 0
	slices.SortStableFunc(alternatives, func(a, b alternative) int { return cmp.Compare(a.option.Duration, b.option.Duration) })
	var options []problem.Option
	for _, a := range alternatives {
		if len(options) == 0 || !reflect.DeepEqual(options[len(options)-1], a.option) {
			options = append(options, a.option)
			for _, j := range c.tasks {
				m.members[j].toOriginal = append(m.members[j].toOriginal, int32(findAbsence(m.original.Tasks[j])))
			}
			m.members[a.task].toOriginal[len(options)-1] = a.index
		}
		m.members[a.task].toMerged[a.index] = int32(len(options) - 1)
	}
	m.appendTask(options)
}
