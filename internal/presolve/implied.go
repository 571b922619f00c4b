package presolve

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A retentionPolicy selects the implied resources that presolve returns.
type retentionPolicy struct {
	// maxCliques and maxLifted limit the number of each kind.
	maxCliques, maxLifted int
	// minLoad is the minimum load, as a fraction of the estimated schedule length.
	minLoad float64
}

// Each retained cumulative slows every search node, so Auto retains only a few nearly saturated
// ones.
var (
	explicitPolicy = retentionPolicy{maxCliques: 16, maxLifted: 6}
	autoPolicy     = retentionPolicy{maxCliques: 3, maxLifted: 3, minLoad: 0.8}
)

// selectImplied returns the implied resources that policy retains, by descending load.
func (r *reasoner) selectImplied(policy retentionPolicy) []resource {
	minLoad := policy.minLoad * r.estimateLength()
	var kept []resource
	for _, res := range r.sortByLoad(r.implied) {
		quota := &policy.maxLifted
		if res.limit == 1 {
			quota = &policy.maxCliques
		}
		implies := func(other resource) bool { return dominates(other, res) }
		switch {
		case res.essential || (res.rule == Disjunctive && minLoad == 0):
		case *quota == 0 || r.computeLoad(res) < minLoad || slices.ContainsFunc(kept, implies):
			continue
		case res.limit > 1 && slices.ContainsFunc(r.original, implies):
			continue
		default:
			*quota--
		}
		kept = append(kept, res)
	}
	return kept
}

// estimateLength estimates the length of a schedule from below.
func (r *reasoner) estimateLength() float64 {
	var span float64
	for _, res := range r.original {
		span = max(span, r.computeLoad(res))
	}
	if makespan, ok := r.makespanVariable(); ok {
		for i := range r.activities {
			span = max(span, float64(r.Domain(makespan).Min-r.head(i)))
		}
	}
	return span
}

// dominates reports whether height/limit is at least as large on a as on b for every activity. A
// rounding error here can only lose pruning.
func dominates(a, b resource) bool {
	remaining := a.demands
	for _, s := range b.demands {
		for len(remaining) > 0 && remaining[0].activity < s.activity {
			remaining = remaining[1:]
		}
		if len(remaining) == 0 || remaining[0].activity != s.activity ||
			float64(remaining[0].height)/float64(a.limit) < float64(s.height)/float64(b.limit) {
			return false
		}
	}
	return true
}

// toCumulatives converts resources to cumulatives, and adds their constants to the model.
func (r *reasoner) toCumulatives(resources []resource) (exclusive, lifted []model.Cumulative) {
	constants := map[int64]model.Var{}
	constant := func(value int64) model.Var {
		if constants[value] == 0 {
			constants[value] = r.Const(value)
		}
		return constants[value]
	}
	for _, res := range resources {
		c := model.Cumulative{Name: string(res.rule), Limit: constant(res.limit)}
		for _, s := range res.demands {
			task := r.activities[s.activity].Task
			task.Height = constant(s.height)
			if r.Domain(task.Duration).Fixed() {
				task.End = 0
			}
			c.Tasks = append(c.Tasks, task)
		}
		if res.limit == 1 {
			exclusive = append(exclusive, c)
		} else {
			lifted = append(lifted, c)
		}
	}
	return exclusive, lifted
}
