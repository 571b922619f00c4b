package linear_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// generateInequality returns a model of one inequality, with up to seven terms so that long sums
// occur. Its last variable may be the guard.
func generateInequality(rng *rand.Rand) *model.Model {
	m := &model.Model{}
	terms := make([]model.Term, 1+rng.IntN(7))
	for i := range terms {
		lowerBound := rng.Int64N(7) - 3
		terms[i] = m.Int("", lowerBound, lowerBound+(2+rng.Int64N(8))/3).Times((1 + rng.Int64N(6)) * (1 - 2*rng.Int64N(2)))
	}
	var guard model.Lit
	if rng.IntN(4) == 0 {
		guard = m.Bool("")
	}
	minSum, _ := m.Range(terms)
	m.AddLinearIf(guard, minSum+rng.Int64N(12)-2, terms...)
	return m
}

func TestPropagationIsBoundsConsistent(t *testing.T) {
	prunedCount := 0
	for seed := range uint64(600) {
		m := generateInequality(rand.New(rand.NewPCG(seed, 0)))
		e := engine.New(len(m.Domains), engine.Limits{})
		for _, d := range m.Domains {
			e.NewInt(d.Min, d.Max)
		}
		l := m.Linears[0]
		linear.NewSystem(e).Post(loader.Terms(l.Terms), l.Bound, loader.Lit(l.If))
		solutions := oracle.ListSolutions(m)
		require.Equal(t, len(solutions) > 0, e.Propagate(t.Context()), "seed %d", seed)
		for v := model.Var(1); len(solutions) > 0 && int(v) <= len(m.Domains); v++ {
			expected := model.Domain{Min: solutions[0][v], Max: solutions[0][v]}
			for _, a := range solutions {
				expected.Min, expected.Max = min(expected.Min, a[v]), max(expected.Max, a[v])
			}
			require.Equal(t, expected, model.Domain{Min: e.Min(loader.View(v)), Max: e.Max(loader.View(v))}, "seed %d, variable %d", seed, v)
			if expected != m.Domain(v) {
				prunedCount++
			}
		}
	}
	assert.Greater(t, prunedCount, 300)
}

// The three constraints x[i] + x[i+1] ≥ 7 sum to 2·total ≥ 21, which no single one implies.
func TestRelaxationBoundsObjective(t *testing.T) {
	for hasRelaxation, expected := range map[bool]int64{false: 0, true: 11} {
		e := engine.New(4, engine.Limits{})
		system := linear.NewSystem(e)
		x, total := []engine.View{e.NewInt(0, 10), e.NewInt(0, 10), e.NewInt(0, 10)}, e.NewInt(0, 30)
		var objective []linear.Term
		for i, v := range x {
			system.Post([]linear.Term{{Coefficient: 1, View: v.Neg()}, {Coefficient: 1, View: x[(i+1)%3].Neg()}}, -7, engine.True)
			objective = append(objective, linear.Term{Coefficient: 1, View: v})
		}
		system.PostObjectiveBound(append(objective, linear.Term{Coefficient: 1, View: total.Neg()}), 0, engine.True)
		if hasRelaxation {
			system.PostRelaxation(objective, resource.Budget{})
		}
		require.True(t, e.Propagate(t.Context()))
		assert.Equal(t, expected, e.Min(total))
	}
}

// The rows sum to 0 ≤ bound, which bounds propagation alone refutes only in about 10⁹ steps.
func TestRelaxationRefutesOnlyContradictoryRows(t *testing.T) {
	for bound, expected := range map[int64]engine.Status{-1: engine.Refuted, 0: engine.Satisfied} {
		e := engine.New(3, engine.Limits{})
		system := linear.NewSystem(e)
		x, y, z := e.NewInt(0, 1e9), e.NewInt(0, 1e9), e.NewInt(0, 1e9)
		system.Post([]linear.Term{{Coefficient: 2, View: x}, {Coefficient: 3, View: y.Neg()}}, bound, engine.True)
		system.Post([]linear.Term{{Coefficient: 3, View: y}, {Coefficient: 5, View: z.Neg()}}, 0, engine.True)
		system.Post([]linear.Term{{Coefficient: 5, View: z}, {Coefficient: 2, View: x.Neg()}}, 0, engine.True)
		require.True(t, system.MayConvergeSlowly())
		system.PostRelaxation(nil, resource.Budget{})
		assert.Equal(t, expected, e.Solve(t.Context(), nil, 200e6))
	}
}
