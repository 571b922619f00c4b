package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// runAsProgramVariable names the environment variable that makes the test executable run main.
const runAsProgramVariable = "CUMULUS_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(runAsProgramVariable) != "" {
		main()
	}
	if err := os.Setenv(runAsProgramVariable, "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// newSubprocess returns the command as a subprocess that is killed when the test ends.
func newSubprocess(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	path, err := os.Executable()
	require.NoError(t, err)
	return exec.CommandContext(t.Context(), path, args...)
}

// requireProgram returns the path of the first installed program among names. If there is none, it
// skips the test, or fails it in CI.
func requireProgram(t *testing.T, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	require.NotEqual(t, "true", os.Getenv("CI"), "%s is not installed", names[0])
	t.Skipf("%s is not installed", names[0])
	return ""
}

// A commandResult is the output and exit status of one command line.
type commandResult struct {
	stdout, stderr string
	status         exitStatus
}

// runCommand runs a command line in this process.
func runCommand(t *testing.T, args ...string) commandResult {
	t.Helper()
	return runCommandWithInput(t, "", args...)
}

func runCommandWithInput(t *testing.T, stdin string, args ...string) commandResult {
	t.Helper()
	var stdout, stderr strings.Builder
	status := runCommandLine(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return commandResult{stdout: stdout.String(), stderr: stderr.String(), status: exitStatus(status)}
}

// runSuccessfully runs a command line that must exit with 0, and returns its standard output.
func runSuccessfully(t *testing.T, args ...string) string {
	t.Helper()
	actual := runCommand(t, args...)
	require.Equal(t, exitOK, actual.status, "cumulus %s: %s", strings.Join(args, " "), actual.stderr)
	return actual.stdout
}

// writeTempFile writes a file in the test's temporary directory, and returns its path.
func writeTempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestUsageErrorIsOneLineWithStatusTwo(t *testing.T) {
	for _, args := range [][]string{{"versoin"}, {"--nonsense"}, {"version", "extra"}, {"completion"}, {"completion", "csh"}} {
		actual := runCommand(t, args...)
		assert.Equal(t, exitUsage, actual.status, args)
		assert.Empty(t, actual.stdout)
		assert.Equal(t, 1, strings.Count(actual.stderr, "\n"), actual.stderr)
		assert.Contains(t, actual.stderr, "--help")
	}
}

func TestEveryCommandHasExamples(t *testing.T) {
	for _, cmd := range newRootCommand().Commands() {
		assert.Contains(t, cmd.Example, "cumulus "+cmd.Name())
	}
}

func TestVersionAndCompletion(t *testing.T) {
	assert.Equal(t, runSuccessfully(t, "--version"), runSuccessfully(t, "version"))
	assert.Contains(t, runSuccessfully(t, "completion", "bash"), "__start_cumulus")
}

func TestTimeLimitReadsDurationsAndSeconds(t *testing.T) {
	for text, expected := range map[string]time.Duration{"10": 10 * time.Second, "0.5": time.Second / 2, "2m": 2 * time.Minute} {
		var limit timeLimit
		require.NoError(t, limit.Set(text))
		assert.Equal(t, expected, time.Duration(limit))
	}
	for _, text := range []string{"-1s", "soon", "NaN", ""} {
		assert.Error(t, new(timeLimit).Set(text), text)
	}
}
