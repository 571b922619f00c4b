package engine_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

func TestLiteralsNegateAndSaturate(t *testing.T) {
	e := engine.New(1, engine.Limits{})
	x := e.NewInt(-500_000_000_000, 500_000_000_000)
	for _, value := range []int64{-500_000_000_000, -1, 0, 7, 500_000_000_000} {
		assert.Equal(t, x.AtMost(value-1), x.AtLeast(value).Not())
		assert.Equal(t, value, x.AtLeast(value).Value())
	}
	assert.True(t, e.IsTrue(x.AtLeast(-1<<62)) && e.IsTrue(x.AtMost(1<<62)) && e.IsTrue(engine.True))
	assert.True(t, e.IsFalse(x.AtLeast(1<<62)) && e.IsFalse(x.AtMost(-1<<62)) && e.IsFalse(engine.False))
}

// A randomFormula is a set of clauses over variables with the values 0..3 times a scale.
type randomFormula struct {
	views   []engine.View
	clauses [][]engine.Lit
	scale   int64
}

func (p *randomFormula) drawLiterals(rng *rand.Rand, count int) []engine.Lit {
	literals := make([]engine.Lit, count)
	for i := range literals {
		literals[i] = p.views[rng.IntN(len(p.views))].AtLeast((1 + rng.Int64N(3)) * p.scale)
		if rng.IntN(2) == 0 {
			literals[i] = literals[i].Not()
		}
	}
	return literals
}

func (p *randomFormula) isSatisfiable(units []engine.Lit) bool {
	for code := range 1 << (2 * len(p.views)) {
		isTrue := func(l engine.Lit) bool {
			value := int64(code>>(2*(l.View().Variable()-1))&3) * p.scale
			if l.View().IsNegated() {
				value = -value
			}
			return value >= l.Value()
		}
		isFalse := func(l engine.Lit) bool { return !isTrue(l) }
		isViolated := func(clause []engine.Lit) bool { return !slices.ContainsFunc(clause, isTrue) }
		if !slices.ContainsFunc(units, isFalse) && !slices.ContainsFunc(p.clauses, isViolated) {
			return true
		}
	}
	return false
}

func TestIncrementalClausesAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		e := engine.New(5, engine.Limits{LookAheadConflicts: 1})
		e.SetLookAheadBranching(seed%4 < 2)
		e.SetFailFirst(seed%2 == 0)
		p := randomFormula{scale: []int64{1, 1000, 100_000_000_000}[seed%3]}
		for range 5 {
			p.views = append(p.views, e.NewInt(0, 3*p.scale))
		}
		for range 8 {
			for range 6 {
				clause := p.drawLiterals(rng, 2+rng.IntN(3))
				p.clauses = append(p.clauses, clause)
				e.AddClause(clause...)
			}
			assumptions := p.drawLiterals(rng, rng.IntN(4))
			status := e.Solve(t.Context(), assumptions, engine.Unlimited)
			require.Equal(t, p.isSatisfiable(assumptions), status == engine.Satisfied, "seed %d", seed)
			if status == engine.Refuted {
				core := e.UnsatCore()
				require.Subset(t, assumptions, core)
				require.False(t, p.isSatisfiable(core), "seed %d", seed)
				continue
			}
			for _, clause := range p.clauses {
				require.True(t, slices.ContainsFunc(clause, e.IsTrue), "seed %d", seed)
			}
		}
	}
}

func newPigeonhole(pigeonCount, holeCount int) *engine.Engine {
	e := engine.New(0, engine.Limits{})
	occupants := make([][]engine.Lit, holeCount)
	for range pigeonCount {
		var assignments []engine.Lit
		for hole := range holeCount {
			isInHole := e.NewBool()
			for _, other := range occupants[hole] {
				e.AddClause(isInHole.Not(), other.Not())
			}
			assignments, occupants[hole] = append(assignments, isInHole), append(occupants[hole], isInHole)
		}
		e.AddClause(assignments...)
	}
	return e
}

func TestSearchResumesAfterItsBudget(t *testing.T) {
	e := newPigeonhole(9, 8)
	stopCount := 0
	for e.Solve(t.Context(), nil, 1_000_000) == engine.Stopped {
		stopCount++
	}
	assert.Equal(t, engine.Refuted, e.Solve(t.Context(), nil, 0))
	assert.Positive(t, stopCount)
}

func TestLookAheadChangesTheSearchButNotTheStatus(t *testing.T) {
	for pigeonCount, expected := range map[int]engine.Status{7: engine.Satisfied, 8: engine.Refuted} {
		baseline, withLookAhead := newPigeonhole(pigeonCount, 7), newPigeonhole(pigeonCount, 7)
		withLookAhead.SetLookAheadBranching(true)
		require.Equal(t, expected, baseline.Solve(t.Context(), nil, engine.Unlimited))
		require.Equal(t, expected, withLookAhead.Solve(t.Context(), nil, engine.Unlimited))
		assert.Equal(t, expected == engine.Refuted, baseline.ConflictCount() != withLookAhead.ConflictCount(), "look-ahead starts after 200 conflicts")
	}
}

func TestConflictDepthIsTheMeanNumberOfDecisions(t *testing.T) {
	// The first conflict is on level 1, and the second at the root.
	small := newPigeonhole(3, 2)
	require.Equal(t, engine.Refuted, small.Solve(t.Context(), nil, engine.Unlimited))
	require.EqualValues(t, 2, small.ConflictCount())
	assert.InDelta(t, 0.5, small.ConflictDepth(), 1e-9)

	large := newPigeonhole(8, 7)
	require.Equal(t, engine.Refuted, large.Solve(t.Context(), nil, engine.Unlimited))
	assert.Greater(t, large.ConflictDepth(), 5.0)
}

func TestCanceledContextStopsTheSearch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	e := newPigeonhole(6, 6)
	assert.Equal(t, engine.Stopped, e.Solve(ctx, nil, engine.Unlimited))
	assert.Equal(t, engine.Satisfied, e.Solve(t.Context(), nil, engine.Unlimited))
}

func TestPositiveCycleIsRefutedWithFewTicks(t *testing.T) {
	e := engine.New(3, engine.Limits{})
	x, y, z := e.NewInt(0, 1e11), e.NewInt(0, 1e11), e.NewInt(0, 1e11)
	guard := e.NewBool()
	e.AddDifference(x, 1, y, engine.True)
	e.AddDifference(y, 1, z, engine.True)
	e.AddDifference(z, -1, x, guard)
	assert.Equal(t, engine.Refuted, e.Solve(t.Context(), []engine.Lit{guard}, engine.Unlimited))
	assert.Less(t, e.ElapsedTicks(), int64(1_000_000))
	assert.Equal(t, engine.Satisfied, e.Solve(t.Context(), nil, engine.Unlimited))
}
