package cumulus_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/model"
)

// newPermutationModel returns a model whose variables 1 to 4 are a permutation of 0 to 3.
func newPermutationModel() *model.Model {
	m := &model.Model{}
	a, b, c, d := m.Int("a", 0, 3), m.Int("b", 0, 3), m.Int("c", 0, 3), m.Int("d", 0, 3)
	m.AddAllDifferent("permutation", a, b, c, d)
	m.Maximize(a.Times(1), b.Times(2), c.Times(3), d.Times(4))
	return m
}

func TestPartialHintGivesTheFirstSolution(t *testing.T) {
	for _, c := range []struct {
		hint             map[model.Var]int64
		expectedValues   model.Assignment
		expectedWarnings []string
	}{
		{map[model.Var]int64{1: 2, 2: 3, 4: 0}, model.Assignment{2, 3, 1, 0}, nil},
		{map[model.Var]int64{1: 2, 2: 1 << 62, 3: 2, 4: 0}, model.Assignment{2, 3, 1, 0}, []string{
			`the partial hint is infeasible, so 2 of its values changed, starting with variable 2 ("b") from 4611686018427387904 to 3`,
		}},
	} {
		for _, method := range []cumulus.Method{cumulus.LCG, cumulus.Time, cumulus.Task, cumulus.Lazy} {
			var first model.Assignment
			options := cumulus.Options{Method: method, PartialHint: c.hint, Progress: func(p cumulus.Progress) {
				if first == nil {
					first = p.Assignment
				}
			}}
			result, err := cumulus.SolveModel(t.Context(), newPermutationModel(), options)
			require.NoError(t, err)
			assert.Equal(t, c.expectedValues, first[1:5])
			assert.Equal(t, c.expectedWarnings, result.Warnings)
			assert.EqualValues(t, 20, result.Objective)
		}
	}
}

func TestPartialHintOfAnInfeasibleModel(t *testing.T) {
	m := newPermutationModel()
	m.AddEquality("", 0, model.Var(1).Times(1), model.Var(2).Times(-1))
	result, err := cumulus.SolveModel(t.Context(), m, cumulus.Options{PartialHint: map[model.Var]int64{1: 2}})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Infeasible, result.Status)
}

func TestInvalidPartialHintIsAnError(t *testing.T) {
	for expected, options := range map[string]cumulus.Options{
		"PartialHint contains variable 99": {PartialHint: map[model.Var]int64{99: 0}},
		"PartialHint contains variable 0":  {PartialHint: map[model.Var]int64{0: 0}},
		"got both":                         {PartialHint: map[model.Var]int64{1: 0}, ModelHint: model.Assignment{0}},
	} {
		_, err := cumulus.SolveModel(t.Context(), newPermutationModel(), options)
		assert.ErrorContains(t, err, expected)
	}
}
