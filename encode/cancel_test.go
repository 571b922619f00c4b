package encode_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/model"
)

// A cancelingSink cancels a context when it receives a clause.
type cancelingSink struct {
	countingSink
	cancel func()
}

func (s *cancelingSink) AddClause(...int) {
	s.Clauses++
	s.cancel()
}

// Tasks with disjoint windows need quadratic work but few clauses, so polling cannot depend on the
// clause count.
func TestCancellationIsDetectedWithFewClauses(t *testing.T) {
	var m model.Model
	var tasks []model.Task
	for i := range int64(100) {
		tasks = append(tasks, model.Task{Origin: m.Int("", 10*i, 10*i+2), Duration: m.Const(5), Height: m.Const(2)})
	}
	m.AddCumulative("", m.Const(3), tasks...)
	for _, decomposition := range []encode.Decomposition{encode.Time, encode.Task} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := encode.New(ctx, &cancelingSink{cancel: cancel}, &m, encode.Options{Decomposition: decomposition})
		assert.ErrorIs(t, err, context.Canceled, decomposition)
	}
}

// newLargeObjectiveModel returns a model with large objective coefficients and optimum 400.
func newLargeObjectiveModel() *model.Model {
	m := &model.Model{}
	for i := range int64(4) {
		m.Objective = append(m.Objective, m.Int("", 0, 1e6).Times(123_456_789+i), m.Const(100).Times(1))
	}
	return m
}

func TestAddObjectiveEnforcesTheSizeLimit(t *testing.T) {
	var counter countingSink
	encoding, err := encode.New(t.Context(), &counter, newLargeObjectiveModel(), encode.Options{MaxClauses: 1000})
	require.NoError(t, err)
	initialSize := counter
	require.ErrorAs(t, encoding.AddObjective(t.Context()), new(*encode.TooLargeError))
	assert.Equal(t, initialSize, counter)
}

// A cancelingSolver cancels a context when it receives a clause.
type cancelingSolver struct {
	*evenVariableSolver
	cancel func()
}

func (s cancelingSolver) AddClause(literals ...int) {
	s.evenVariableSolver.AddClause(literals...)
	s.cancel()
}

func TestAddObjectiveCanBeRetriedAfterCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := cancelingSolver{newSolver(), cancel}
	encoding, err := encode.New(t.Context(), s, newLargeObjectiveModel(), encode.Options{})
	require.NoError(t, err)
	require.ErrorIs(t, encoding.AddObjective(ctx), context.Canceled)
	partialClauseCount := encoding.Stats().Clauses

	require.NoError(t, encoding.AddObjective(t.Context()))
	assert.Less(t, 3*partialClauseCount, encoding.Stats().Clauses)
	assert.True(t, isSatisfiable(t, s, encoding.ObjectiveAtMost(400)))
	assert.False(t, isSatisfiable(t, s, encoding.ObjectiveAtMost(123_456_789+399), -encoding.AtMost(1, 0)))
}
