package components_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/components"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

func TestPartsPreserveSolutions(t *testing.T) {
	splits := map[bool]int{}
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := normal.Form([]func(*rand.Rand) *model.Model{oracle.RandomJobs, oracle.RandomModel}[seed%2](rng))
		if split := components.SplitModel(m, seed%4 < 2); split != nil {
			splits[split.ObjectiveIsMax]++
			checkSplit(t, m, split, rng, seed)
		}
	}
	assert.Greater(t, splits[false], 60)
	assert.Greater(t, splits[true], 20)
}

func combineObjectives(split *components.Split, objectives []int64) (sum int64) {
	if split.ObjectiveIsMax {
		return slices.Max(objectives)
	}
	for _, objective := range objectives {
		sum += objective
	}
	return sum
}

func checkSplit(t *testing.T, m *model.Model, split *components.Split, rng *rand.Rand, seed uint64) {
	t.Helper()
	original := oracle.ListSolutions(m)
	var solutions [][]model.Assignment
	for _, part := range split.Parts {
		require.NoError(t, part.Model.Validate(), seed)
		solutions = append(solutions, oracle.ListSolutions(part.Model))
		for _, a := range original {
			require.NoError(t, part.Model.Check(part.Restrict(a)), seed)
		}
	}
	feasible := !slices.ContainsFunc(solutions, func(local []model.Assignment) bool { return local == nil })
	require.True(t, feasible == (original != nil) || feasible && split.Relaxed, seed)
	if optimum, found := oracle.FindOptimum(m); found {
		var optima []int64
		for _, part := range split.Parts {
			local, _ := oracle.FindOptimum(part.Model)
			optima = append(optima, local)
		}
		require.LessOrEqual(t, combineObjectives(split, optima), optimum, seed)
	}
	for attempt := 0; feasible && !split.Relaxed && attempt < 100; attempt++ {
		var picked []model.Assignment
		var values []int64
		for k, local := range solutions {
			picked = append(picked, local[rng.IntN(len(local))])
			values = append(values, picked[k].Sum(split.Parts[k].Model.Objective))
		}
		joined := split.Join(picked)
		require.NoError(t, m.Check(joined), seed)
		require.Equal(t, combineObjectives(split, values), joined.Sum(m.Objective), seed)
	}
}
