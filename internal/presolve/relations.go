package presolve

// Pairwise relations between activities. Two activities are exclusive if together they overload a
// resource, if a path of lags leads from the end of one to the origin of the other, or if their
// windows are disjoint. It takes one longest-path search per activity, and quadratic memory.

import (
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// maxRelatedActivities is the maximum number of activities for pairwise reasoning; their lags take 12 MB.
const maxRelatedActivities = 1200

type relations struct {
	// lags[i][j] is the minimum time from the end of i to the origin of j, or noPath.
	lags [][]int64
	// resourceConflicts[i] holds the activities that overload a resource together with i, and
	// excludes[i] all activities that never overlap i.
	resourceConflicts, excludes []bitset
}

// computeRelations sets r.relations, unless that would exceed the budget.
func (r *reasoner) computeRelations() {
	n := len(r.activities)
	if n > maxRelatedActivities || !r.budget.CanConsume(int64(n)*int64(4*n+8*len(r.Domains)+4*len(r.Linears))) {
		return
	}
	rel := &relations{lags: make([][]int64, n), resourceConflicts: newBitsets(n, n), excludes: newBitsets(n, n)}
	for _, res := range r.original {
		if !r.budget.Consume(len(res.demands) * len(res.demands) / 2) {
			return
		}
		for a, b := range graph.DisjointPairs(res.demands, func(s demand) int64 { return s.height }, res.limit) {
			rel.resourceConflicts[a.activity].add(b.activity)
			rel.resourceConflicts[b.activity].add(a.activity)
		}
	}
	for i := range n {
		rel.lags[i] = r.computeLags(i)
		if !r.canContinue() {
			return
		}
	}
	for i := range n {
		latest := normal.LatestEnd(r.Model, r.activities[i].Task)
		for j := range n {
			if i != j && (rel.resourceConflicts[i].has(j) || rel.lags[i][j] >= 0 || latest <= r.head(j)) {
				rel.excludes[i].add(j)
				rel.excludes[j].add(i)
			}
		}
	}
	r.budget.Consume(3 * n * n)
	r.relations = rel
}

func (r *reasoner) computeLags(i int) []int64 {
	end, offset := r.activities[i].endTerm()
	distances := r.computeDistances(end, graph.Forward)
	lags := make([]int64, len(r.activities))
	for j := range lags {
		lags[j] = distances[r.activities[j].Origin]
		if lags[j] != noPath {
			lags[j] -= offset
		}
	}
	return lags
}

// cannotFollow reports whether the lags force i to start before j ends.
func (r *reasoner) cannotFollow(i, j int) bool {
	return r.relations.lags[i][j]+r.activities[i].duration+r.activities[j].duration > 0
}

// orderDisjointPairs orders two activities with a resource conflict if the lags or the windows
// exclude the other order. It reports whether it added a precedence.
func (r *reasoner) orderDisjointPairs() bool {
	before := len(r.Linears)
	for i := range r.activities {
		first := &r.activities[i]
		if !r.isMandatory(first.Task) || !r.budget.Consume(4*len(r.activities)) {
			continue
		}
		for j := range r.relations.resourceConflicts[i].all() {
			second, lag := &r.activities[j], r.relations.lags[i][j]
			switch {
			case lag >= 0 || !r.isMandatory(second.Task):
			case r.cannotFollow(i, j):
				r.addOrder(i, j)
			case r.head(j)+second.duration > r.Domain(first.Origin).Max:
				end, offset := first.endTerm()
				r.inferBound(second.Origin.AtLeast(r.Domain(end).Min+offset), Order, r.justifyByPair(i, j))
				r.inferBound(end.AtMost(r.Domain(second.Origin).Max-offset), Order, r.justifyByPair(i, j))
			}
		}
	}
	return len(r.Linears) > before
}

func (r *reasoner) addOrder(i, j int) {
	end, offset := r.activities[i].endTerm()
	r.inferLag(end, offset, r.activities[j].Origin, Order, r.justifyByPair(i, j))
}

func (r *reasoner) justifyByPair(i, j int) justifyFunc {
	return func() Inference {
		return Inference{Tasks: []model.Task{r.activities[i].Task, r.activities[j].Task}}
	}
}
