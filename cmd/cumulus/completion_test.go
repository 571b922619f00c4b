package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// listCompletions returns the shell completions for the last word of line.
func listCompletions(t *testing.T, line string) []string {
	t.Helper()
	fields := strings.Fields(runSuccessfully(t, append([]string{"__completeNoDesc"}, strings.Split(line, " ")...)...))
	return fields[:len(fields)-1] // The last field is a cobra directive.
}

func TestCompletion(t *testing.T) {
	for line, expected := range map[string][]string{
		"sol":                       {"solve"},
		"solve example:h":           {"example:house"},
		"solve x --method t":        {"time", "task"},
		"solve x --filter ttef,dis": {"ttef,disjunctive"},
		"report x --format l":       {"latex"},
		"solve some/file":           {},
	} {
		assert.Equal(t, expected, listCompletions(t, line), line)
	}
}

func TestCompletedFlagValuesParse(t *testing.T) {
	for _, cmd := range newRootCommand().Commands() {
		for name, values := range listFlagValues(cmd.Name()) {
			flag := cmd.Flag(name)
			for _, value := range values {
				needsProgram := value == "gini" || value == "exec:"
				if flag != nil && !needsProgram {
					assert.NoError(t, flag.Value.Set(value), "%s --%s", cmd.Name(), name)
				}
			}
		}
	}
}
