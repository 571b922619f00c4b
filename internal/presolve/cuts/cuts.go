package cuts

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// Generate returns cuts that hold in every solution of m, which must be in normal form, and that
// its domains do not imply: a few sums of origins per cumulative and, last, objective ≥
// [BoundObjective] if that improves on the domains.
func Generate(m *model.Model) []model.Linear {
	var cuts []model.Linear
	for _, r := range buildResources(m, func(task model.Task) model.Var { return task.Origin }) {
		if jobs, gain := r.findMaxDelaySuffix(); gain > 0 {
			origins := sliceutil.Map(jobs, func(j job) model.Term { return j.variable.Times(1) })
			cuts = appendCut(cuts, m, origins, gain)
		}
	}
	return appendCut(cuts, m, m.Objective, computeObjectiveGain(m))
}

// BoundObjective returns a lower bound on the objective of m, which must be in normal form. It can
// improve on the domains if the objective has positive weights on origins or ends.
func BoundObjective(m *model.Model) int64 {
	minValue, maxValue := m.Range(m.Objective)
	return minValue + min(computeObjectiveGain(m), maxValue-minValue)
}

// appendCut appends the cut sum ≥ min(sum) + gain, unless it could overflow.
func appendCut(cuts []model.Linear, m *model.Model, sum []model.Term, gain int64) []model.Linear {
	if gain <= 0 {
		return cuts
	}
	minValue, _ := m.Range(sum)
	cut := model.Linear{Name: "linear-cuts", Bound: -(minValue + gain)}
	for _, term := range normal.MergeTerms(slices.Clone(sum)) {
		cut.Terms = append(cut.Terms, term.Var.Times(-term.Coefficient))
	}
	if singleton := (model.Model{Domains: m.Domains, Linears: []model.Linear{cut}}); singleton.Validate() != nil {
		return cuts
	}
	return append(cuts, cut)
}

// findMaxDelaySuffix tries a few suffixes of the jobs by release, and returns the one with the
// largest bound on its total delay.
func (r resource) findMaxDelaySuffix() (best []job, gain int64) {
	const suffixCount = 8 // each suffix needs a sort
	ones := slices.Repeat([]float64{1}, len(r.jobs))
	delays := make([]float64, len(r.jobs))
	for first := 0; first < len(r.jobs)-1; first += 1 + len(r.jobs)/suffixCount {
		suffix := resource{limit: r.limit, jobs: r.jobs[first:]}
		if bound := max(roundUp(suffix.boundByMeanBusyTime(ones, delays)), suffix.boundByShortestFirst()); bound > gain {
			best, gain = suffix.jobs, bound
		}
	}
	return best, gain
}

// roundUp rounds a lower bound up to an integer in 0..2⁶¹.
func roundUp(bound float64) int64 { return int64(math.Ceil(min(max(bound, 0), 1<<61))) }
