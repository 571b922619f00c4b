package main

import (
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
)

func TestFlagErrorsHideStrconv(t *testing.T) {
	for _, cmd := range newRootCommand().Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			for _, value := range []string{"crew=1..8", "99999999999999999999", "1/x"} {
				actual := runCommand(t, cmd.Name(), "--"+flag.Name+"="+value, "--help")
				assert.NotRegexp(t, "strconv|invalid syntax", actual.stderr)
			}
		})
	}
	actual := runCommand(t, "solve", "example:house", "--capacity", "crew=1..8")
	assert.Equal(t, exitUsage, actual.status)
	assert.Contains(t, actual.stderr, `"--capacity" flag: expected an integer, got "1..8"`)
}
