package product

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

var allMethods = []cumulus.Method{cumulus.LCG, cumulus.Time, cumulus.Task, cumulus.Lazy}

func TestDistinctSolutionsEqualBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 1))
	for i := range 200 {
		m := oracle.RandomModelWithin(rng, 200)
		distinct := []model.Var{}
		for range rng.IntN(4) {
			distinct = append(distinct, model.Var(rng.IntN(len(m.Domains)+1)))
		}
		key := func(a model.Assignment) (values string) {
			for _, v := range distinct {
				values += fmt.Sprint(a[v], " ")
			}
			return values
		}
		var expected, actual []string
		for _, a := range oracle.ListSolutions(m) {
			expected = append(expected, key(a))
		}
		for a, err := range cumulus.Solutions(t.Context(), m, cumulus.Options{Method: allMethods[i%4], Distinct: distinct}) {
			require.NoError(t, err)
			require.NoError(t, m.Check(a))
			actual = append(actual, key(a))
		}
		slices.Sort(expected)
		slices.Sort(actual)
		require.Equal(t, slices.Compact(expected), actual, "%v of %+v", distinct, m)
	}
}

func TestDistinctNamesVariablesOfTheModel(t *testing.T) {
	var errs []error
	for _, err := range cumulus.Solutions(t.Context(), &model.Model{}, cumulus.Options{Distinct: []model.Var{3}}) {
		errs = append(errs, err)
	}
	require.Len(t, errs, 1)
	assert.ErrorContains(t, errs[0], "variable 3")
}

func TestTheOptimumNeedsNoPresolve(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 2))
	for i := range 200 {
		p := oracle.RandomProject(rng)
		optimum, feasible := oracle.FindProjectOptimum(p)
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Method: allMethods[i%4], NoPresolve: true})
		require.NoError(t, err, "%+v", p)
		if !feasible {
			require.Equal(t, cumulus.Infeasible, result.Status, "%+v", p)
			continue
		}
		require.Equal(t, cumulus.Optimal, result.Status, "%+v", p)
		require.Equal(t, optimum, result.Objective, "%+v", p)
	}
}

// A blockingSolver calls onSolve and then blocks until the context is done.
type blockingSolver struct {
	backends.Solver
	onSolve func()
}

func (blockingSolver) AddClause(...int) {}

func (s blockingSolver) Solve(ctx context.Context, _ ...int) (bool, error) {
	s.onSolve()
	<-ctx.Done()
	return false, ctx.Err()
}

// A second call shows that the first was cancelled for a tighter deadline.
func TestTheHeuristicTightensTheDeadlineOfABusyBackend(t *testing.T) {
	p := newTightProject(100, 1)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	calls := 0
	solver := blockingSolver{onSolve: func() {
		calls++
		if calls == 2 {
			stop()
		}
	}}
	result, err := cumulus.Solve(ctx, p, cumulus.Options{Method: cumulus.Time, Workers: 2, Backend: func() backends.Solver { return solver }})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Feasible, result.Status)
	assert.Equal(t, 2, calls)
}

func TestSeveralSATSolversAgreeWithOne(t *testing.T) {
	p := newTightProject(18, 1)
	expected, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	// The factory is called once, so it may return a fixed solver.
	first := builtin.New()
	options := cumulus.Options{Method: cumulus.Time, Workers: 4, NoPresolve: true, Backend: func() backends.Solver { return first }}
	actual, err := cumulus.Solve(t.Context(), p, options)
	require.NoError(t, err)
	assert.Equal(t, cumulus.Optimal, actual.Status)
	assert.Equal(t, expected.Objective, actual.Objective)
	assert.Greater(t, actual.Stats.Conflicts, first.(interface{ Conflicts() int64 }).Conflicts(), "no other solver has run")
}
