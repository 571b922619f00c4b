package main

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseBackendReturnsSolver(t *testing.T) {
	names := []string{"builtin", "gophersat"}
	if runtime.GOOS != "windows" {
		names = append(names, `exec:sh -c 'echo "s SATISFIABLE"; echo v -1 2 0'`)
	}
	for _, name := range names {
		factory, err := parseBackend(name)
		require.NoError(t, err)
		s := factory()
		s.AddClause(1, 2)
		satisfiable, err := s.Solve(t.Context(), -1)
		require.NoError(t, err)
		assert.True(t, satisfiable && s.Value(2), name)
	}
}

func TestParseBackendRejectsInvalidNames(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for name, expected := range map[string]string{
		"":              backendNames,
		"cadical":       `unknown backend "cadical"`,
		"exec:":         "needs a command",
		"exec:'cadical": "Unterminated",
		"exec:cadical":  `"cadical": executable file not found`,
		"gini":          "must be on PATH",
	} {
		_, err := parseBackend(name)
		assert.ErrorContains(t, err, expected, name)
	}
}
