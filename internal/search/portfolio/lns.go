package portfolio

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/search/branching"
	"github.com/cumulus-solver/cumulus/internal/search/neighbourhood"
	"github.com/cumulus-solver/cumulus/model"
)

// neighbourhoodSearch is large neighbourhood search. It frees part of a solution, and solves the
// result on a new engine. It accepts solutions of equal objective, to cross plateaus.
type neighbourhoodSearch struct {
	stallDetector
	shared *sharedState
	rank   int
	rng    *rand.Rand
	// isAssisted is set while the heuristic knows the whole problem. It then makes the local changes
	// itself, and only the partial order neighbourhoods are searched.
	isAssisted bool
	// presolved contains the solutions that equal current, which a [presolvedModel] may exclude. It
	// is nil until a neighbourhood needs it.
	presolved *model.Model
	current   model.Assignment
	value     int64
	// kinds starts with the partial order neighbourhoods.
	kinds []*neighbourhoodKind
}

// A neighbourhoodKind is one way to free part of a solution, with its statistics.
type neighbourhoodKind struct {
	// search solves one neighbourhood of the given size.
	search func(ctx context.Context, size float64) (isExhausted bool, ticks int64)
	// size adapts, up to maxSize, so that about half of the searches finish.
	size, maxSize float64
	// recentGain and recentTicks are exponentially decaying sums over the searches.
	recentGain, recentTicks float64
	// virtualTime is the work so far, divided by the weight. The lowest is searched next.
	virtualTime float64
}

func newNeighbourhoodSearch(shared *sharedState, rank int) *neighbourhoodSearch {
	const graceTicks = 200e6 // ticks: about forty neighbourhoods
	n := &neighbourhoodSearch{stallDetector: stallDetector{graceTicks: graceTicks}, shared: shared, rank: rank, rng: newRandom(shared.config.Seed, 1000+rank)}
	for selection := range neighbourhood.SelectionCount {
		n.kinds = append(n.kinds, &neighbourhoodKind{
			search: func(ctx context.Context, size float64) (bool, int64) {
				return n.searchPartialOrder(ctx, selection, size)
			},
			size: min(0.2, 50/float64(measureSize(shared.model)+1)), maxSize: 1,
			// These searches load the whole model, so the other kinds go first.
			virtualTime: float64(10 * estimateLoadTicks(shared.model) * int64(1+selection)),
		})
	}
	return n
}

func (n *neighbourhoodSearch) addLocalKinds() {
	const initialSize = 5 // task groups
	groupCount := len(n.shared.getGroupIndex().Groups)
	if groupCount == 0 {
		return
	}
	for _, local := range neighbourhood.LocalKinds {
		n.kinds = append(n.kinds, &neighbourhoodKind{
			search: func(ctx context.Context, size float64) (bool, int64) { return n.searchLocal(ctx, local, size) },
			size:   initialSize, maxSize: float64(groupCount),
		})
	}
}

func (n *neighbourhoodSearch) addBranchingKinds() {
	const initialFraction = 0.15
	if len(n.shared.config.Branching) == 0 {
		return
	}
	for relaxation := range branching.NeighbourhoodCount {
		for _, fixesAllPhases := range []bool{false, true} {
			n.kinds = append(n.kinds, &neighbourhoodKind{
				search: func(ctx context.Context, size float64) (bool, int64) {
					return n.searchBranching(ctx, relaxation, fixesAllPhases, size)
				},
				size: initialFraction, maxSize: 1,
			})
		}
	}
}

func (n *neighbourhoodSearch) selectPolicy(s snapshot) *policy {
	n.isAssisted = s.hasHeuristic && !n.shared.config.IsCustomModel
	switch {
	case !s.hasHeuristic && s.Best != nil && s.isHuge():
		return mediumPolicy // no other strategy runs
	case !s.hasHeuristic && n.isStalled(0):
		return stalledUnassistedLNSPolicy
	case !s.hasHeuristic, !n.isAssisted && !s.isHuge() && !n.isStalled(0):
		return unassistedLNSPolicy
	case n.rank%3 != 0, n.shared.usesPlateauSearch(s):
		return disabledPolicy
	case n.isStalled(0):
		return stalledLNSPolicy
	default:
		return lnsPolicy
	}
}

func (n *neighbourhoodSearch) runSlice(ctx context.Context, budget int64) (ticks int64) {
	if state := n.shared.readState(); n.current == nil || state.Objective < n.value {
		n.current, n.value, n.presolved = state.Best, state.Objective, nil
	}
	if n.isAssisted {
		ticks += n.ensurePresolved(ctx)
	} else if len(n.kinds) == int(neighbourhood.SelectionCount) {
		n.addLocalKinds()
		n.addBranchingKinds()
	}
	before := n.value
	for ticks < budget && ctx.Err() == nil {
		ticks += n.searchNeighbourhood(ctx)
	}
	n.shared.submitSolution(n.current[:len(n.shared.model.Domains)+1])
	n.recordSlice(ticks, n.value < before)
	return ticks
}

// searchNeighbourhood searches one neighbourhood. Each kind gets work in proportion to its recent
// gain per tick.
func (n *neighbourhoodSearch) searchNeighbourhood(ctx context.Context) (ticks int64) {
	const adaptationFactor = 1.08 // the size doubles in nine searches
	const decayFactor, minWeight = 0.97, 0.1
	kind := slices.MinFunc(n.kinds, func(a, b *neighbourhoodKind) int { return cmp.Compare(a.virtualTime, b.virtualTime) })
	if n.isAssisted {
		kind = n.kinds[n.rng.IntN(int(neighbourhood.SelectionCount))]
	}
	before := n.value
	isExhausted, ticks := kind.search(ctx, kind.size)
	if isExhausted {
		kind.size = min(kind.size*adaptationFactor, kind.maxSize)
	} else {
		kind.size /= adaptationFactor
	}
	kind.recentGain, kind.recentTicks = decayFactor*kind.recentGain+float64(before-n.value), decayFactor*kind.recentTicks+float64(ticks)
	var maxRate float64
	for _, other := range n.kinds {
		maxRate = max(maxRate, other.computeGainRate())
	}
	kind.virtualTime += float64(ticks) / (minWeight + kind.computeGainRate()/cmp.Or(maxRate, 1))
	return ticks
}

func (k *neighbourhoodKind) computeGainRate() float64 { return k.recentGain / (k.recentTicks + 1) }
