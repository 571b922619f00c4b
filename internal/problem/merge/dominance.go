package merge

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// findDominators returns, for each task with a dominated option, the option that replaces each of its options.
func findDominators(p *problem.Problem) map[int32][]int32 {
	const maxOptions = 32 // the comparison is quadratic
	// A longer option can be better if the end has a lower bound, or if an arc names an option.
	prefersLonger := make([]bool, len(p.Tasks))
	for _, a := range p.Arcs {
		prefersLonger[a.To] = prefersLonger[a.To] || a.ToEnd || a.ToOption != 0
		prefersLonger[a.From] = prefersLonger[a.From] || a.FromOption != 0
	}
	for _, term := range p.Terms {
		for _, c := range term.Charges {
			prefersLonger[c.Task] = prefersLonger[c.Task] || c.Slope < 0
		}
	}
	dominators := map[int32][]int32{}
	for j, t := range p.Tasks {
		if len(t.Options) == 1 || len(t.Options) > maxOptions || prefersLonger[j] {
			continue
		}
		replacements := make([]int32, len(t.Options))
		for k := range t.Options {
			// Dominance is transitive, so the first dominating option is not dominated itself.
			replacements[k] = int32(k)
			if i := slices.IndexFunc(t.Options[:k], func(o problem.Option) bool { return dominates(&o, &t.Options[k]) }); i >= 0 {
				replacements[k], dominators[int32(j)] = int32(i), replacements
			}
		}
	}
	return dominators
}

// dominates reports whether a, which is not longer than b, can replace it at every start.
func dominates(a, b *problem.Option) bool {
	isCovered := func(demand problem.Amount) bool {
		return slices.ContainsFunc(b.Demands, func(other problem.Amount) bool {
			return other.Index == demand.Index && other.Quantity >= demand.Quantity
		})
	}
	isCheaper := func(x, y problem.Amount) bool { return x.Index == y.Index && x.Quantity <= y.Quantity }
	return !a.Absent && !b.Absent && a.Price <= b.Price && a.Earliest <= b.Earliest && a.Latest >= b.Latest && a.Family == b.Family &&
		len(a.Changes)+len(b.Changes)+len(a.Breaks)+len(b.Breaks)+len(a.Requirements) == 0 && slices.EqualFunc(a.Costs, b.Costs, isCheaper) &&
		!slices.ContainsFunc(a.Demands, func(demand problem.Amount) bool { return !isCovered(demand) })
}

// addTask adds a task that is not merged with others. replacements is nil if it keeps all its options.
func (m *Merged) addTask(task int32, replacements []int32) {
	member, options := &m.members[task], slices.Clone(m.original.Tasks[task].Options)
	for k, replacement := range replacements {
		if int(replacement) < k {
			member.toMerged = append(member.toMerged, member.toMerged[replacement])
			continue
		}
		options[len(member.toOriginal)] = options[k]
		member.toMerged, member.toOriginal = append(member.toMerged, int32(len(member.toOriginal))), append(member.toOriginal, int32(k))
	}
	if replacements != nil {
		options = options[:len(member.toOriginal)]
	}
	member.task = m.appendTask(options)
}
