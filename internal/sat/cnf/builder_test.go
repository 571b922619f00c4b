package cnf_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
)

type recordingSink struct {
	variableCount int
	clauses       [][]int
}

func (s *recordingSink) NewVar() int {
	s.variableCount++
	return s.variableCount
}

func (s *recordingSink) AddClause(literals ...int) {
	s.clauses = append(s.clauses, slices.Clone(literals))
}

// listModels returns the satisfying assignments, in which bit v-1 is the value of variable v.
func (s *recordingSink) listModels() (models []int) {
	for assignment := range 1 << s.variableCount {
		isViolated := func(clause []int) bool {
			return !slices.ContainsFunc(clause, func(literal int) bool { return isTrue(assignment, literal) })
		}
		if !slices.ContainsFunc(s.clauses, isViolated) {
			models = append(models, assignment)
		}
	}
	return models
}

func isTrue(assignment, literal int) bool {
	variable := max(literal, -literal)
	return (variable == cnf.True || assignment>>(variable-1)&1 == 1) == (literal > 0)
}

// listTriples returns every list of three operands over the variables 1 and 2 and the constants.
func listTriples() (triples [][]int) {
	operands := []int{1, -1, 2, -2, cnf.True, cnf.False}
	for i := range 6 * 6 * 6 {
		triples = append(triples, []int{operands[i%6], operands[i/6%6], operands[i/36]})
	}
	return triples
}

func isConjunctionTrue(assignment int, literals []int) bool {
	return !slices.ContainsFunc(literals, func(literal int) bool { return !isTrue(assignment, literal) })
}

func TestAndEqualsConjunction(t *testing.T) {
	for _, literals := range listTriples() {
		sink := &recordingSink{variableCount: 2}
		result := cnf.NewBuilder(t.Context(), sink, math.MaxInt64).And(literals...)
		models := sink.listModels()
		require.Len(t, models, 4, "expected one model per input assignment of %v", literals)
		for _, assignment := range models {
			require.Equal(t, isConjunctionTrue(assignment, literals), isTrue(assignment, result), literals)
		}
	}
}

func TestImpliedByAllCanBeFalseUnlessConjunctionIsTrue(t *testing.T) {
	for _, literals := range listTriples() {
		sink := &recordingSink{variableCount: 2}
		result := cnf.NewBuilder(t.Context(), sink, math.MaxInt64).ImpliedByAll(literals...)
		var canBeFalse [4]bool
		for _, assignment := range sink.listModels() {
			canBeFalse[assignment%4] = canBeFalse[assignment%4] || !isTrue(assignment, result)
		}
		for inputs, actual := range canBeFalse {
			require.Equal(t, !isConjunctionTrue(inputs, literals), actual, literals)
		}
	}
}

func TestAddRemovesConstants(t *testing.T) {
	sink := &recordingSink{variableCount: 2}
	b := cnf.NewBuilder(t.Context(), sink, math.MaxInt64)
	b.Add(1, cnf.True)
	b.Add(1, cnf.False, -2)
	assert.Equal(t, [][]int{{1, -2}}, sink.clauses)

	b.Add(cnf.False)
	b.Add()
	assert.Equal(t, [][]int{{1, -2}, {3}, {-3}}, sink.clauses, "expected one contradiction, without an empty clause")
	assert.Equal(t, []int{3, -3, 2}, []int{b.Materialize(cnf.True), b.Materialize(cnf.False), b.Materialize(2)})
}

func TestClauseLimitStopsBuilderUntilReset(t *testing.T) {
	sink := &recordingSink{variableCount: 4}
	b := cnf.NewBuilder(t.Context(), sink, 2)
	b.Add(1)
	b.Add(2)
	require.NoError(t, b.Err())
	b.Add(3)
	require.ErrorIs(t, b.Err(), cnf.ErrClauseLimit)
	b.ResetLimits()
	b.Add(4)
	require.NoError(t, b.Err())
	assert.Equal(t, [][]int{{1}, {2}, {4}}, sink.clauses)
}

func TestCancellationStopsBuilder(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, cnf.NewBuilder(ctx, nil, math.MaxInt64).PollContext(), context.Canceled)

	const clauseCount = 10_000
	sink := &recordingSink{variableCount: 1}
	b := cnf.NewBuilder(ctx, sink, math.MaxInt64)
	for range clauseCount {
		b.Add(1)
	}
	require.ErrorIs(t, b.Err(), context.Canceled)
	assert.Less(t, len(sink.clauses), clauseCount)
}

func TestDryRunCountsWithScale(t *testing.T) {
	b := cnf.NewBuilder(t.Context(), nil, math.MaxInt64)
	assert.Equal(t, 1, b.AddCounts(5, 4))
	b.Scale = 10
	assert.Equal(t, 6, b.And(1, 2))
	assert.EqualValues(t, 5+10, b.Variables)
	assert.EqualValues(t, 4+3*10, b.Clauses)
}
