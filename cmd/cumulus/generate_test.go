package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestGenerateFollowsItsFlags(t *testing.T) {
	args := []string{"generate", "--tasks", "12", "--resources", "3", "--format", "rcp"}
	first := runSuccessfully(t, args...)
	assert.True(t, strings.HasPrefix(first, "14 3\n"), first)
	assert.Equal(t, first, runSuccessfully(t, args...))
	for _, flag := range []string{"--seed=2", "--complexity=1.2", "--resource-factor=1", "--resource-strength=0", "--max-duration=99", "--max-demand=99"} {
		assert.NotEqual(t, first, runSuccessfully(t, append(args, flag)...), flag)
	}
}

func TestGenerateNamesAFlagOutOfRange(t *testing.T) {
	actual := runCommand(t, "generate", "--resource-strength", "2")
	assert.Equal(t, exitUsage, actual.status)
	assert.Contains(t, actual.stderr, "the resource strength is 2, but must be from 0 to 1")
}
