package branching_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/branching"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func listViews(m *model.Model, scale int64) (views []branching.View) {
	for _, v := range normal.Variables(m) {
		views = append(views, branching.View{Var: v, Scale: scale})
	}
	return views
}

// findFirstSolution returns nil if m is infeasible.
func findFirstSolution(t *testing.T, m *model.Model, strategy branching.Strategy, rng *rand.Rand) model.Assignment {
	t.Helper()
	solver := loader.Model(normal.Form(m), loader.Options{})
	solver.SetDecisionCallback(strategy.NewBrancher(solver.Engine, rng).Decide)
	if solver.Solve(t.Context(), nil, engine.Unlimited) != engine.Satisfied {
		return nil
	}
	return solver.Assignment()[:len(m.Domains)+1]
}

func TestInputOrderFindsLexicographicExtreme(t *testing.T) {
	feasibleCount := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := oracle.RandomModel(rng)
		solutions := oracle.ListSolutions(m)
		if len(solutions) == 0 {
			continue
		}
		feasibleCount++
		smallest, largest := slices.MinFunc(solutions, slices.Compare), slices.MaxFunc(solutions, slices.Compare)
		for _, c := range []struct {
			choice   branching.Choice
			scale    int64
			expected model.Assignment
		}{
			{branching.MinValue, 1, smallest},
			{branching.LowerHalf, 2, smallest},
			{branching.MaxValue, -1, smallest},
			{branching.MaxValue, 1, largest},
			{branching.UpperHalf, 1, largest},
			{branching.LowerHalf, -3, largest},
		} {
			views := listViews(m, c.scale)
			cut := rng.IntN(len(views) + 1)
			strategy := branching.Strategy{{Views: views[:cut], Choice: c.choice}, {Views: views[cut:], Choice: c.choice}}
			require.Equal(t, c.expected, findFirstSolution(t, m, strategy, rng), "seed %d, choice %d", seed, c.choice)
		}
	}
	assert.Greater(t, feasibleCount, 50)
}

func TestSelectionPicksExpectedVariable(t *testing.T) {
	m := &model.Model{}
	m.Const(-100)
	expected := map[branching.Selection]model.Var{
		branching.InputOrder:     m.Int("", 5, 9),
		branching.SmallestDomain: m.Int("", 5, 6),
		branching.LargestDomain:  m.Int("", 2, 20),
		branching.SmallestMin:    m.Int("", 0, 4),
		branching.LargestMax:     m.Int("", 25, 30),
	}
	m.Const(100)
	for selection, v := range expected {
		strategy := branching.Strategy{{Views: listViews(m, 1), Selection: selection}}
		decision := strategy.NewBrancher(loader.Model(m, loader.Options{}).Engine, nil).Decide(0)
		assert.Equal(t, v.AtMost(m.Domain(v).Min), loader.ModelLit(decision), "selection %d", selection)
	}
}

func TestChoicesAssignInteriorValues(t *testing.T) {
	m := &model.Model{}
	x := m.Int("x", 2, 6)
	rng := rand.New(rand.NewPCG(1, 0))
	collectValues := func(choice branching.Choice) (values []int64) {
		for range 100 {
			values = append(values, findFirstSolution(t, m, branching.Strategy{{Views: listViews(m, 1), Choice: choice}}, rng)[x])
		}
		slices.Sort(values)
		return slices.Compact(values)
	}
	assert.Equal(t, []int64{4}, collectValues(branching.Middle))
	assert.Equal(t, []int64{2, 3, 4, 5, 6}, collectValues(branching.Random))
}

func TestFixVariablesRelaxesFraction(t *testing.T) {
	const variableCount, fraction = 1000, 0.2
	rng := rand.New(rand.NewPCG(1, 0))
	m, solution := &model.Model{}, model.Assignment{0}
	for _, value := range rng.Perm(variableCount) {
		m.Int("", 0, variableCount)
		solution = append(solution, int64(value))
	}
	strategy := branching.Strategy{{Views: listViews(m, 1)}}
	for neighbourhood := range branching.NeighbourhoodCount {
		var fixedKeys []int64 // the indices of the fixed variables or, for SimilarValue, their values
		for bounds := range slices.Chunk(strategy.FixVariables(neighbourhood, solution, fraction, rng), 2) {
			v := loader.ModelLit(bounds[0]).Var
			require.Equal(t, []engine.Lit{loader.Lit(v.AtLeast(solution[v])), loader.Lit(v.AtMost(solution[v]))}, bounds)
			key := int64(v)
			if neighbourhood == branching.SimilarValue {
				key = solution[v]
			}
			fixedKeys = append(fixedKeys, key)
		}
		// Two ranges of fraction/2 each may overlap, and Scattered has a sampling error.
		relaxedCount := variableCount - len(fixedKeys)
		assert.True(t, 99 <= relaxedCount && relaxedCount <= 240, "neighbourhood %d relaxes %d variables", neighbourhood, relaxedCount)
		gapCount := 0
		for i := 1; i < len(fixedKeys); i++ {
			if fixedKeys[i] != fixedKeys[i-1]+1 {
				gapCount++
			}
		}
		assert.Equal(t, neighbourhood == branching.Scattered, gapCount > 2, "neighbourhood %d has %d gaps", neighbourhood, gapCount)
	}
}
