package heuristic

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A priorityRule gives each task a key on the scale of time. Lower keys are scheduled first.
type priorityRule []int64

// listPriorityRules returns the rules that suit the problem, the most general first.
func (in *instance) listPriorityRules() []priorityRule {
	rules := []priorityRule{in.latestStart}
	if in.source.HasSetups() {
		rules = append(rules, in.rankByFamily())
	}
	if slices.ContainsFunc(in.source.Terms, isLinearTerm) {
		rules = append(rules, in.rankByWeightDensity())
	}
	if in.hasAbsence {
		rules = append(rules, in.rankByPenaltyDensity())
	}
	if slices.ContainsFunc(in.options, func(o option) bool { return o.release > 0 }) {
		rules = append(rules, in.rankByRelease())
	}
	return rules
}

// rankTasks converts an order of the tasks to a rule. Ties go to the earlier latest start.
func (in *instance) rankTasks(compare func(a, b int32) int) priorityRule {
	order, keys := slices.Clone(in.order), make(priorityRule, in.taskCount())
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(compare(a, b), cmp.Compare(in.latestStart[a], in.latestStart[b]))
	})
	for rank, j := range order {
		keys[j] = int64(float64(rank) * in.meanDuration)
	}
	return keys
}

// rankByRelease orders the tasks by the latest release among them and their predecessors.
func (in *instance) rankByRelease() priorityRule {
	releases := make([]int64, in.taskCount())
	for _, j := range in.order {
		releases[j] = in.options[in.defaultOption(j)].release
		for _, a := range in.predecessors(forward, j) {
			releases[j] = max(releases[j], releases[a.other])
		}
	}
	return in.rankTasks(func(a, b int32) int { return cmp.Compare(releases[a], releases[b]) })
}

func isLinearTerm(t problem.Term) bool { return t.Floor == problem.NoFloor && len(t.Charges) == 1 }

// rankByWeightDensity puts first the tasks whose delay costs most per unit of duration (Smith's rule).
func (in *instance) rankByWeightDensity() priorityRule {
	densities := make([]float64, in.taskCount())
	for _, term := range in.source.Terms {
		if isLinearTerm(term) {
			c := term.Charges[0]
			densities[c.Task] += float64(term.Weight) * float64(c.Slope) / float64(max(in.options[in.defaultOption(c.Task)].duration, 1))
		}
	}
	return in.rankTasks(func(a, b int32) int { return cmp.Compare(densities[b], densities[a]) })
}

// rankByPenaltyDensity puts mandatory tasks first, and then those whose absence costs most per
// unit of duration.
func (in *instance) rankByPenaltyDensity() priorityRule {
	densities := make([]float64, in.taskCount())
	for j := range int32(in.taskCount()) {
		present := &in.options[in.defaultOption(j)]
		densities[j] = math.Inf(1)
		for _, o := range in.optionsOf(j) {
			if o.absent {
				densities[j] = float64(o.source.Price-present.source.Price) / float64(max(present.duration, 1))
			}
		}
	}
	return in.rankTasks(func(a, b int32) int { return cmp.Compare(densities[b], densities[a]) })
}

// rankByFamily groups the tasks by setup family, in an order of the families with short setups.
func (in *instance) rankByFamily() priorityRule {
	// A family's setups are read from one resource that a task of it uses.
	var representatives []*option
	var demands [][]problem.Amount
	indices, taskIndices := map[int32]int{}, make([]int, in.taskCount())
	for j := range int32(in.taskCount()) {
		o := &in.options[in.defaultOption(j)]
		if _, isKnown := indices[o.source.Family]; !isKnown {
			indices[o.source.Family], representatives = len(representatives), append(representatives, o)
			demands = append(demands, in.sampleDemands(in.defaultOption(j)))
		}
		taskIndices[j] = indices[o.source.Family]
	}
	positions := findShortPath(len(representatives), func(from, to int) (time int64) {
		for _, demand := range demands[from] {
			if setups := in.source.Resources[demand.Index].Setups; setups != nil {
				time += setups.Time(representatives[from].source.Family, representatives[to].source.Family)
			}
		}
		return time
	})
	return in.rankTasks(func(a, b int32) int { return cmp.Compare(positions[taskIndices[a]], positions[taskIndices[b]]) })
}

// findShortPath returns each node's position in a short path through all nodes. It inserts each
// node at its cheapest position, and repeats that for as many rounds as a fixed amount of work allows.
func findShortPath(nodeCount int, measure func(from, to int) int64) (positions []int) {
	const maxSteps, maxRounds = 2_000_000, 5
	var path []int
	for range min(maxRounds, maxSteps/nodeCount/nodeCount) {
		for node := range nodeCount {
			path = slices.DeleteFunc(path, func(other int) bool { return other == node })
			path = slices.Insert(path, findCheapestPosition(path, node, measure), node)
		}
	}
	positions = make([]int, nodeCount)
	for position, node := range path {
		positions[node] = position
	}
	return positions
}

func findCheapestPosition(path []int, node int, measure func(from, to int) int64) (cheapest int) {
	minIncrease := int64(math.MaxInt64)
	for i := range len(path) + 1 {
		var increase int64
		if i > 0 {
			increase += measure(path[i-1], node)
		}
		if i < len(path) {
			increase += measure(node, path[i])
		}
		if i > 0 && i < len(path) {
			increase -= measure(path[i-1], path[i])
		}
		if increase < minIncrease {
			cheapest, minIncrease = i, increase
		}
	}
	return cheapest
}
