package builtin_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends/backendtest"
	"github.com/cumulus-solver/cumulus/backends/builtin"
)

func TestConformance(t *testing.T) { backendtest.Run(t, builtin.New) }

func TestMoreRandomSessions(t *testing.T) { backendtest.Random(t, builtin.New, 2, 3000) }

func TestConflictsAreCounted(t *testing.T) {
	s := builtin.New()
	for _, clause := range [][]int{{1, 2}, {1, -2}, {-1, 2}, {-1, -2}} {
		s.AddClause(clause...)
	}
	satisfiable, err := s.Solve(t.Context())
	require.NoError(t, err)
	assert.False(t, satisfiable)
	assert.Positive(t, s.(interface{ Conflicts() int64 }).Conflicts())
}

func TestTooManyVariablesAreAnError(t *testing.T) {
	s := builtin.New()
	s.AddClause(-8_388_608)
	_, err := s.Solve(t.Context())
	assert.ErrorContains(t, err, "8388607")
}

func ExampleNew() {
	solver := builtin.New()
	solver.AddClause(1, 2)
	solver.AddClause(-1, 3)
	satisfiable, err := solver.Solve(context.Background(), -3)
	fmt.Println(satisfiable, err, solver.Value(1), solver.Value(2))
	// Output: true <nil> false true
}
