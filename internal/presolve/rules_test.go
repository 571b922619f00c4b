package presolve

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/model"
)

// With wideHorizon no task has a compulsory part, so time-tabling deduces nothing.
const wideHorizon = 1000

func listOrigins(c model.Cumulative) []model.Var {
	var vars []model.Var
	for _, task := range c.Tasks {
		vars = append(vars, task.Origin)
	}
	return vars
}

func TestDisjunctiveHasHighDemandTasksAndOneMore(t *testing.T) {
	s := newBuilder(wideHorizon, 3, 4, 2, 5, 9).addResource(10, 7, 8, 4, 4, 3)
	actual := s.runPresolve(Options{Disjunctive: true})
	require.Len(t, actual.Exclusive, 1)
	assert.Equal(t, []model.Var{s.starts[0], s.starts[1], s.starts[3]}, listOrigins(actual.Exclusive[0]))
	assert.EqualValues(t, 3+4+5, actual.Bound)
	assert.Less(t, s.runPresolve(Options{}).Bound, actual.Bound)
}

func TestAutoKeepsEveryMachine(t *testing.T) {
	s := newBuilder(wideHorizon, 90, 90, 1, 1).addResource(1, 1, 1, 0, 0).addResource(1, 0, 0, 1, 1)
	assert.Len(t, s.runPresolve(Options{Auto: true}).Exclusive, 2)
}

func TestCliquesCrossResourcesAndPrecedences(t *testing.T) {
	s := newBuilder(wideHorizon, 3, 4, 5, 2).addResource(1, 1, 1, 0, 0).addResource(1, 0, 1, 1, 0).addResource(5, 1, 1, 1, 1)
	s.addPrecedence(0, 2).addPrecedence(1, 3).addPrecedence(2, 3)
	actual := s.runPresolve(Options{Cliques: true})
	require.Len(t, actual.Exclusive, 1)
	assert.Equal(t, s.starts, listOrigins(actual.Exclusive[0]))
	assert.EqualValues(t, 12, actual.Model.Domain(s.starts[3]).Min)
	assert.EqualValues(t, 14, actual.Bound)
	assert.Less(t, s.runPresolve(Options{Disjunctive: true}).Bound, actual.Bound)
}

func TestMaximumLagOrdersDisjointTasks(t *testing.T) {
	s := newBuilder(wideHorizon, 5, 4).addResource(1, 1, 1)
	s.AddPrecedence(s.starts[0], -3, s.starts[1])
	assert.EqualValues(t, 5, s.runPresolve(Options{Cliques: true}).Model.Domain(s.starts[1]).Min)
	s.AddPrecedence(s.starts[1], -4, s.starts[0])
	assert.False(t, s.runPresolve(Options{}).Infeasible)
	assert.True(t, s.runPresolve(Options{Cliques: true}).Infeasible)
}

func TestForcedOverlapsMustFitLimit(t *testing.T) {
	// The last two tasks start within lag of the first, so their starts differ by up to 2·lag.
	buildLinked := func(lag int64) *builder {
		s := newBuilder(1e9, 4, 4, 4).addResource(8, 2, 3, 4)
		for _, other := range s.starts[1:] {
			s.AddPrecedence(s.starts[0], -lag, other)
			s.AddPrecedence(other, -lag, s.starts[0])
		}
		return s
	}
	assert.False(t, buildLinked(1).runPresolve(Options{}).Infeasible)
	assert.True(t, buildLinked(1).runPresolve(Options{Cliques: true}).Infeasible)
	assert.False(t, buildLinked(2).runPresolve(Options{Cliques: true}).Infeasible)

	for lag, minValue := range map[int64]int64{1: 9, 2: 6, 4: 4} {
		s := buildLinked(lag)
		limit := s.Int("limit", 0, 20)
		s.Cumulatives[0].Limit = limit
		assert.Equal(t, minValue, s.runPresolve(Options{Cliques: true}).Model.Domain(limit).Min, "lag %d", lag)
	}
}

func TestLiftingInfersLimitOfTwo(t *testing.T) {
	s := newBuilder(wideHorizon, 4, 4, 4, 4, 4, 6).addResource(11, 4, 4, 4, 4, 4, 1).addResource(9, 2, 2, 2, 2, 2, 8)
	actual := s.runPresolve(Options{Lifting: true})
	require.NotEmpty(t, actual.Lifted)
	best := actual.Lifted[0]
	assert.EqualValues(t, 2, actual.Model.Domain(best.Limit).Max)
	assert.EqualValues(t, 2, actual.Model.Domain(best.Tasks[5].Height).Min, "lifted by the other resource")
	assert.EqualValues(t, 16, actual.Bound)
	assert.Less(t, s.runPresolve(Options{Disjunctive: true, Cliques: true}).Bound, actual.Bound)
}

func TestPreemptiveBoundOnOddConflictCycle(t *testing.T) {
	s := newBuilder(wideHorizon, 10, 10, 10, 10, 10)
	for i := range 5 {
		heights := make([]int64, 5)
		heights[i], heights[(i+1)%5] = 1, 1
		s.addResource(1, heights...)
	}
	assert.EqualValues(t, 20, s.runPresolve(Options{Disjunctive: true, Cliques: true}).Bound)
	assert.EqualValues(t, 25, s.runPresolve(Options{Lifting: true}).Bound)
}

func TestEnergyOfPredecessorsDelaysATask(t *testing.T) {
	s := newBuilder(wideHorizon, 4, 4, 4, 4, 1).addResource(2, 1, 1, 1, 1, 1)
	for i := range 4 {
		s.addPrecedence(i, 4)
	}
	assert.EqualValues(t, 8, s.runPresolve(Options{Lifting: true}).Model.Domain(s.starts[4]).Min)
}

func TestDualFunctionsKeepEveryFullSet(t *testing.T) {
	r := &reasoner{presolver: newPresolver(t.Context(), &model.Model{})}
	for limit := int64(1); limit <= 30; limit++ {
		res := resource{limit: limit}
		for height := range limit {
			res.demands = append(res.demands, demand{int(height + 1), height + 1})
		}
		for _, image := range r.computeDualImages(res) {
			maxImageHeight := make([]int64, limit+1)
			for residual := range maxImageHeight {
				for _, s := range image.demands {
					if s.activity <= residual {
						maxImageHeight[residual] = max(maxImageHeight[residual], maxImageHeight[residual-s.activity]+s.height)
					}
				}
			}
			require.LessOrEqual(t, maxImageHeight[limit], image.limit, "%v", image)
		}
	}
}
