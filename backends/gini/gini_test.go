package gini_test

import (
	"context"
	"os"
	osexec "os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/backendtest"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/backends/gini"
)

type lit uint32

// A mock has gini's methods and defects. It panics where gini would exit or return a wrong value.
type mock struct {
	solver            backends.Solver
	clause, assumed   []int
	seen              map[lit]bool
	failedAssumptions []lit
	tryCount          int
	hasModel          bool
	// hasConflict is set by a conflict until the next clause. isRefuted is permanent.
	hasConflict, isRefuted bool
}

// newMock uses a solver that keeps its learnt clauses after a timeout, as gini does. Otherwise a
// search longer than the adapter's poll interval would never end.
func newMock() backends.Solver {
	return gini.Wrap(&mock{solver: builtin.New(), seen: map[lit]bool{}})
}

func (m *mock) registerLiteral(l lit) int {
	m.seen[l/2] = true
	return int(l/2) * (1 - 2*int(l%2))
}

func (m *mock) Add(l lit) {
	m.hasModel = false
	if l != 0 {
		m.clause = append(m.clause, m.registerLiteral(l))
		return
	}
	m.solver.AddClause(m.clause...)
	m.clause, m.hasConflict = nil, false
}

func (m *mock) Assume(literals ...lit) {
	for _, l := range literals {
		m.assumed = append(m.assumed, m.registerLiteral(l))
	}
}

func (m *mock) Try(limit time.Duration) int {
	if m.hasConflict || m.isRefuted || limit <= 0 {
		panic("gini would exit, or never end")
	}
	assumed := m.assumed
	m.assumed, m.hasModel = nil, false
	m.tryCount++
	if m.tryCount%2 == 1 {
		return 0 // A timeout, which loses the assumptions.
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	satisfiable, err := m.solver.Solve(ctx, assumed...)
	switch {
	case err != nil:
		return 0
	case satisfiable:
		m.hasModel = true
		return 1
	}
	withoutAssumptions, _ := m.solver.Solve(context.Background())
	m.hasConflict, m.isRefuted, m.failedAssumptions = true, !withoutAssumptions, nil
	if withoutAssumptions {
		m.failedAssumptions = []lit{lit(2 * max(assumed[0], -assumed[0]))}
	}
	return -1
}

func (m *mock) Value(l lit) bool {
	if !m.hasModel || !m.seen[l/2] {
		panic("gini would panic or lie")
	}
	return m.solver.Value(m.registerLiteral(l))
}

func (m *mock) Why(buffer []lit) []lit { return append(buffer, m.failedAssumptions...) }

func TestWrapConforms(t *testing.T) {
	backendtest.Run(t, newMock)
	backendtest.Random(t, newMock, 2, 300)
}

func TestProgramConforms(t *testing.T) {
	if _, err := osexec.LookPath("gini"); err != nil {
		t.Skip(err)
	}
	backendtest.Run(t, gini.Program)
}

func TestProgramAsksForAModelAndALongTimeout(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the mock is a shell script")
	}
	const mockProgram = `#!/bin/sh
case "$*" in
"-satcomp -model -timeout "[1-9]?????h" "*.cnf) echo s SATISFIABLE; echo v -1 2 0; exit 10 ;;
esac
`
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "gini"), []byte(mockProgram), 0o700))
	t.Setenv("PATH", dir)
	s := gini.Program()
	s.AddClause(2, 3)
	satisfiable, err := s.Solve(t.Context())
	require.NoError(t, err)
	assert.True(t, satisfiable)
	assert.Equal(t, []bool{false, true, false}, []bool{s.Value(1), s.Value(2), s.Value(3)})
}
