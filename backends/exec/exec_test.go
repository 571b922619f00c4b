//go:build unix

package exec_test

import (
	"context"
	"io"
	"os"
	osexec "os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/backendtest"
	"github.com/cumulus-solver/cumulus/backends/exec"
)

// requireNoTemporaryFiles fails the test if its solvers leave a temporary file.
func requireNoTemporaryFiles(t *testing.T) {
	t.Helper()
	directory := t.TempDir()
	t.Setenv("TMPDIR", directory)
	t.Cleanup(func() {
		entries, err := os.ReadDir(directory)
		require.NoError(t, err)
		assert.Empty(t, entries)
	})
}

// newScriptSolver returns a solver with the clauses [1 2] and [-1] that runs shell commands, with
// the formula's path in $1.
func newScriptSolver(t *testing.T, commands string, arguments ...string) backends.Solver {
	t.Helper()
	requireNoTemporaryFiles(t)
	s := exec.Command("sh", append([]string{"-c", commands, "solver"}, arguments...)...)()
	s.AddClause(1, 2)
	s.AddClause(-1)
	return s
}

func TestRealSolversConform(t *testing.T) {
	for _, program := range []string{"cadical", "minisat"} {
		t.Run(program, func(t *testing.T) {
			if _, err := osexec.LookPath(program); err != nil {
				t.Skip(err)
			}
			requireNoTemporaryFiles(t)
			backendtest.Run(t, exec.Command(program))
		})
	}
}

func TestTheFileIsStrictDIMACS(t *testing.T) {
	copyPath := filepath.Join(t.TempDir(), "kept")
	s := newScriptSolver(t, `case $2 in *.cnf) cp "$2" "$1";; esac; echo s UNSATISFIABLE`, copyPath)
	s.AddClause(4, -4)
	s.AddClause(3, 3, -2)
	satisfiable, err := s.Solve(t.Context(), -7, -7)
	require.NoError(t, err)
	assert.False(t, satisfiable)
	text, err := os.ReadFile(copyPath)
	require.NoError(t, err)
	assert.Equal(t, "p cnf 7 4\n1 2 0\n-1 0\n-2 3 0\n-7 0\n", string(text))
}

func TestStatusLineOverridesExitStatus(t *testing.T) {
	for _, s := range []backends.Solver{
		newScriptSolver(t, "echo v 2; echo v 0; echo s SATISFIABLE; exit 20"),
		newScriptSolver(t, `echo s UNSATISFIABLE; printf 'SAT\n-1 2 0\n' >"${1#-o=}"`, "-o={out}", "{cnf}"),
		newScriptSolver(t, `echo s SATISFIABLE; echo SAT; echo -1 2 0 >"$2"`, "{cnf}", "{out}"), // as Glucose does
	} {
		satisfiable, err := s.Solve(t.Context())
		require.NoError(t, err)
		assert.True(t, satisfiable)
		assert.True(t, s.Value(2))
	}
}

func TestSolverFailuresAreErrors(t *testing.T) {
	for commands, expected := range map[string]string{
		"echo cannot parse >&2":              `(exit status 0, after "cannot parse")`,
		"seq 100000 >&2":                     `after "100000"`,
		"seq 100000 | sed s/^/c/":            `after "c100000"`,
		"exit 20":                            "exit status 20",
		"kill -9 $$":                         "signal: killed",
		"echo s UNKNOWN":                     "unknown status",
		"echo s SATISFIABLE":                 `no "v" line`,
		"echo s SATISFIABLE; echo v 1 2 3 0": "violates clause [-1]",
		"echo s SATISFIABLE; echo v -1 2 0":  "violates assumption 3",
	} {
		_, err := newScriptSolver(t, commands).Solve(t.Context(), 3)
		assert.ErrorContains(t, err, expected, commands)
	}
}

func TestMissingProgramAndMissingResult(t *testing.T) {
	_, err := newScriptSolver(t, "true", "{out}").Solve(t.Context())
	require.ErrorContains(t, err, "wrote no result")
	_, err = newScriptSolver(t, `echo s INDETERMINATE; : >"$1"`, "{out}").Solve(t.Context())
	require.ErrorContains(t, err, "unknown status")
	_, err = exec.Command("cumulus-no-such-solver")().Solve(t.Context())
	require.ErrorIs(t, err, osexec.ErrNotFound)
}

// The script and its child hold a named pipe open, so the reader gets EOF only when both have
// exited.
func TestChildProcessesAreKilled(t *testing.T) {
	for lastCommand, expected := range map[string]error{"wait": context.Canceled, "echo s UNSATISFIABLE": nil} {
		path := filepath.Join(t.TempDir(), "pipe")
		require.NoError(t, syscall.Mkfifo(path, 0o600))
		s := newScriptSolver(t, `trap "" TERM INT; exec 3>"$1"; sleep 60 & echo >&3; `+lastCommand, path)
		ctx, cancel := context.WithCancel(t.Context())
		exited := make(chan error, 1)
		go func() {
			exited <- drainPipe(path, func() {
				if expected != nil {
					cancel()
				}
			})
		}()
		_, err := s.Solve(ctx)
		cancel()
		require.ErrorIs(t, err, expected)
		select {
		case err := <-exited:
			require.NoError(t, err)
		case <-time.After(30 * time.Second):
			t.Fatal("the solver's child still runs")
		}
	}
}

// drainPipe reads a pipe to its end, and calls started after the first byte.
func drainPipe(path string, onFirstByte func()) error {
	pipe, err := os.Open(path)
	if err != nil {
		return err
	}
	defer pipe.Close()
	if _, err := pipe.Read(make([]byte, 1)); err != nil {
		return err
	}
	onFirstByte()
	_, err = io.Copy(io.Discard, pipe)
	return err
}
