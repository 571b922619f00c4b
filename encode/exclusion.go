package encode

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/model"
)

// An exclusionKind is the reason why two intervals cannot overlap.
type exclusionKind uint8

const (
	notExcluded exclusionKind = iota
	// excludedByCapacity means that the sum of the two heights exceeds the limit of a resource. The
	// encoding of that resource may itself assume the exclusion, so the exclusion needs explicit
	// clauses.
	excludedByCapacity
	// excludedByPrecedence means that a path of precedences separates the intervals.
	excludedByPrecedence
)

const (
	// maxExclusionIntervals limits the exclusion matrix to 4 MB.
	maxExclusionIntervals = 2000
	// pathTicksPerElement is the work budget of one longest-path search, per node and arc. It
	// allows about ten passes, which only graphs with adversarial cycles need.
	pathTicksPerElement = 60
)

// An exclusionMatrix holds the exclusionKind of each pair of intervals. A nil matrix has no
// exclusions.
type exclusionMatrix [][]exclusionKind

func (x exclusionMatrix) get(i, j int) exclusionKind {
	if x == nil {
		return notExcluded
	}
	return x[i][j]
}

func (x exclusionMatrix) set(i, j int, kind exclusionKind) {
	if i != j {
		x[i][j], x[j][i] = kind, kind
	}
}

func findExclusions(ctx context.Context, p *problem) exclusionMatrix {
	if len(p.intervals) > maxExclusionIntervals {
		return nil
	}
	x := make(exclusionMatrix, len(p.intervals))
	for i := range x {
		x[i] = make([]exclusionKind, len(x))
	}
	minHeight := func(u usage) int64 { return p.model.Domain(u.height).Min }
	for _, r := range p.resources {
		if ctx.Err() != nil {
			return nil
		}
		for a, b := range graph.DisjointPairs(r.usages, minHeight, p.model.Domain(r.limit).Max) {
			x.set(a.interval, b.interval, excludedByCapacity)
		}
	}
	arcs, budget, distance := extractLags(p.model), work.NewBudget(ctx), make([]int64, len(p.model.Domains)+1)
	lags := graph.New(len(distance), arcs, budget)
	for i := 0; i < len(x) && !budget.Cancelled(); i++ {
		for v := range distance {
			distance[v] = graph.NoPath
		}
		end := p.intervals[i].end
		distance[end.variable] = 0
		// Any path gives a valid bound, so the search may stop early.
		budget.SetRemaining(pathTicksPerElement * int64(len(distance)+len(arcs)))
		lags.ComputeLongestPaths(distance, graph.Forward)
		for j, other := range p.intervals {
			if distance[other.origin.variable] >= end.offset {
				x.set(i, j, excludedByPrecedence)
			}
		}
	}
	return x
}

// extractLags returns an arc x + lag ≤ y for each unconditional linear constraint of at most
// three terms. A third term is replaced by its minimum.
func extractLags(m *model.Model) (arcs []graph.Arc) {
	for _, l := range m.Linears {
		if l.If != (model.Lit{}) || len(l.Terms) > 3 {
			continue
		}
		minSum, _ := m.Range(l.Terms)
		for _, x := range l.Terms {
			for _, y := range l.Terms {
				if x.Coefficient == 1 && y.Coefficient == -1 {
					minThirdTerm := minSum - m.Domain(x.Var).Min + m.Domain(y.Var).Max
					arcs = append(arcs, graph.Arc{From: int32(x.Var), To: int32(y.Var), Lag: minThirdTerm - l.Bound})
				}
			}
		}
	}
	return arcs
}
