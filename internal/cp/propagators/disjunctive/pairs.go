package disjunctive

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// maxPairScanTasks bounds the quadratic search for disjoint pairs.
const maxPairScanTasks = 400

// PostDisjointPairs creates order literals for the pairs of present fixed-size tasks whose heights
// exceed the limit of some resource and that no precedence orders. They are redundant with
// time-tabling, but a nogood over orders holds at all times.
func (o *Orders) PostDisjointPairs(resources []resource.Resource) {
	e := o.engine
	successors := map[interval][]bool{}
	precedes := func(a, b interval) bool {
		if successors[a] == nil {
			successors[a] = make([]bool, e.VariableCount()+1)
			e.MarkSuccessors(a.end.View, a.end.Offset, successors[a])
		}
		return successors[a][b.origin.View.Variable()] || a.end.Max(e) <= b.origin.Min(e)
	}
	for _, r := range resources {
		if len(r.Tasks) > maxPairScanTasks {
			continue
		}
		movable := slices.DeleteFunc(slices.Clone(r.Tasks), func(t resource.Task) bool { return !t.IsMandatoryFixedSize(e) || e.IsFixed(t.Origin.View) })
		for t, other := range graph.DisjointPairs(movable, func(t resource.Task) int64 { return e.Min(t.Height) }, e.Max(r.Limit)) {
			a, b := interval{other.Origin, other.End, other.Duration, other.Presence}, interval{t.Origin, t.End, t.Duration, t.Presence}
			if _, known := o.before[[2]interval{a, b}]; !known && o.remainingPairs > 0 && !precedes(a, b) && !precedes(b, a) {
				o.remainingPairs--
				o.getOrderLiterals(a, b)
			}
		}
	}
}
