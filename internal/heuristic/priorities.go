package heuristic

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// priorities determine the initial task lists.
type priorities struct {
	// latestStart is indexed by task.
	latestStart []int64
	// component is set if the network is cyclic. It numbers the strongly connected components so
	// that no arc leads to a higher number. Among unrelated components, earlier latest starts tend
	// to get higher numbers.
	component []int64
	rules     []priorityRule
}

func (in *instance) computePriorities(workBudget *work.Budget) {
	in.latestStart = in.computeDueSteps()
	in.propagateLatest(in.latestStart)
	for j := range in.latestStart {
		in.latestStart[j] -= in.options[in.defaultOption(int32(j))].duration
	}
	in.rules = in.listPriorityRules()
	if !in.cyclic {
		return
	}
	// Components are numbered in node order where the arcs allow, so the nodes are numbered by
	// latest start.
	byLatestStart, number := slices.Clone(in.order), make([]int32, in.taskCount())
	slices.SortStableFunc(byLatestStart, func(i, j int32) int { return cmp.Compare(in.latestStart[i], in.latestStart[j]) })
	for index, j := range byLatestStart {
		number[j] = int32(index)
	}
	reversed := make([]graph.Arc, len(in.source.Arcs))
	for i, a := range in.source.Arcs {
		reversed[i] = graph.Arc{From: number[a.To], To: number[a.From]}
	}
	g := graph.New(in.taskCount(), reversed, workBudget)
	in.component = make([]int64, in.taskCount())
	for j := range in.component {
		in.component[j] = int64(g.Component(number[j]))
	}
}

// computeDueSteps returns each task's latest finish that meets its deadline and has no cost. If
// every step has a cost, it returns a priority on the scale of time instead.
func (in *instance) computeDueSteps() []int64 {
	due := make([]int64, in.taskCount())
	for j := range due {
		due[j] = in.options[in.defaultOption(int32(j))].deadline
	}
	for _, term := range in.source.Terms {
		for _, c := range term.Charges {
			o := &in.options[in.defaultOption(c.Task)]
			switch {
			case c.Slope <= 0:
			case term.Floor == problem.NoFloor:
				// Smith's rule: ascending duration divided by weight.
				const durationFactor = 16 // so that the rule outweighs the releases
				due[c.Task] = min(due[c.Task], o.release+durationFactor*o.duration/max(term.Weight*c.Slope, 1))
			case c.AtEnd:
				due[c.Task] = min(due[c.Task], in.toStep(arith.FloorDiv(term.Floor-c.Offset, c.Slope)))
			default:
				due[c.Task] = min(due[c.Task], in.toStep(arith.FloorDiv(term.Floor-c.Offset, c.Slope))+o.duration)
			}
		}
	}
	return due
}
