package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

// twoTaskProject has one optimal schedule, with makespan 5: "dig", then "=pour".
const twoTaskProject = `{"resources": [{"name": "crew", "capacity": 3}],
	"tasks": [{"name": "dig", "duration": 2, "demand": {"crew": 2}}, {"name": "=pour", "start": [1, 9], "duration": 3, "demand": {"crew": 2}}]}`

// writeHardProject writes a project that cannot be solved to optimality within a test, and returns
// its path.
func writeHardProject(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "hard.json")
	runSuccessfully(t, "generate", "--tasks", "120", "--resource-factor", "1", "--resource-strength", "0.15", "-o", path)
	return path
}

func parseResult(t *testing.T, text string) cumulus.Result {
	t.Helper()
	var result cumulus.Result
	require.NoError(t, json.Unmarshal([]byte(text), &result), text)
	return result
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestSolvePrintsTextSchedule(t *testing.T) {
	actual := runCommandWithInput(t, twoTaskProject, "solve", "-")
	assert.Equal(t, exitOK, actual.status)
	assert.Empty(t, actual.stderr)
	assert.Regexp(t, `^status     optimal
objective  5 \(makespan\)
bound      5
time       \d+\.\d{3} s

task   start  end  slack
dig        0    2      0  ████████
=pour      2    5      0          ████████████

resource  peak  capacity
crew         2         3
$`, actual.stdout)
}

func TestEveryMethodSolvesAndCounts(t *testing.T) {
	path := writeTempFile(t, "chores.json", twoTaskProject)
	for _, flags := range []string{"--method lcg", "--method time --pb adder", "--method task --backend gophersat", "--method lazy --seed 3"} {
		withFlags := func(args ...string) []string { return append(args, strings.Fields(flags)...) }
		result := parseResult(t, runSuccessfully(t, withFlags("solve", path, "--json")...))
		assert.Equal(t, cumulus.Optimal, result.Status, flags)
		assert.EqualValues(t, 5, result.Objective, flags)
		// By 6: dig at 0 and pour at 2 or 3, dig at 1 and pour at 3, or pour at 1 and dig at 4.
		assert.Equal(t, "4\n", runSuccessfully(t, withFlags("count", path, "--deadline", "6")...), flags)
	}
}

func TestInfeasiblePrintsReasonAndSuggestsExplain(t *testing.T) {
	path := writeTempFile(t, "my loop.json", `{"tasks": [{"name": "hen", "duration": 1}, {"name": "egg", "duration": 1}],
		"precedences": [{"from": "hen", "to": "egg"}, {"from": "egg", "to": "hen"}]}`)
	existingPath := writeTempFile(t, "kept.csv", "an earlier schedule")
	actual := runCommand(t, "solve", path, "--deadline", "9", "-o", existingPath)
	assert.Equal(t, exitInfeasible, actual.status)
	assert.Regexp(t, "^status +infeasible\nreason .*(hen.*egg|egg.*hen)", actual.stdout)
	assert.Contains(t, actual.stderr, "cumulus explain '"+path+"' --deadline 9\n")
	assert.Contains(t, actual.stderr, "kept.csv was not written")
	assert.Equal(t, "an earlier schedule", readFile(t, existingPath))

	actual = runCommand(t, "solve", path, "--json")
	assert.Equal(t, exitInfeasible, actual.status)
	assert.NotRegexp(t, `"(objective|tasks)"`, actual.stdout)
}

func TestSolveOutputRoundTrips(t *testing.T) {
	path := writeTempFile(t, "chores.json", twoTaskProject)
	t.Chdir(t.TempDir())
	for _, name := range []string{"s.json", "S.CSV", "s.csv.gz", "s"} {
		runSuccessfully(t, "solve", path, "-o", name)
		assert.Equal(t, "valid, makespan 5\n", runSuccessfully(t, "check", path, name), name)
		assert.Empty(t, runCommand(t, "solve", path, "--hint", name, "-o", name).stderr, name)
	}
	assert.Equal(t, "name,start,duration,end,crew\ndig,0,2,2,2\n'=pour,2,3,5,2\n", readFile(t, "S.CSV"))
	assert.EqualValues(t, 5, parseResult(t, runSuccessfully(t, "solve", path, "-o", "-")).Objective)
}

func TestAnInvalidHintIsAWarning(t *testing.T) {
	actual := runCommandWithInput(t, "name,start\ndig,1\n=pour,1\n", "solve", writeTempFile(t, "chores.json", twoTaskProject), "--hint", "-", "--json")
	assert.Equal(t, exitOK, actual.status)
	assert.Regexp(t, "warning: .*hint", actual.stderr)
	assert.EqualValues(t, 5, parseResult(t, actual.stdout).Objective)
}

func TestUnusedEncodingFlagGivesWarning(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, command := range []string{"solve", "count", "explain", "bench"} {
		args := []string{command, "example:bakery", "--pb", "adder"}
		assert.Contains(t, runCommand(t, args...).stderr, "--pb has no effect", command)
		assert.Empty(t, runCommand(t, append(args, "--method", "time")...).stderr, command)
	}
}

func TestOversizedEncodingSuggestsLCG(t *testing.T) {
	for _, args := range [][]string{{"solve", writeHardProject(t)}, {"count", "example:bakery"}} {
		actual := runCommand(t, append(args, "--method", "time", "--max-clauses", "1")...)
		assert.Equal(t, exitError, actual.status)
		assert.Contains(t, actual.stderr, "use --method lcg")
		assert.Empty(t, actual.stdout)
	}
}

func TestBackendFailureKeepsSchedule(t *testing.T) {
	requireProgram(t, "false")
	path, outputPath := writeHardProject(t), filepath.Join(t.TempDir(), "best.json")
	actual := runCommand(t, "solve", path, "--method", "lazy", "--backend", "exec:false", "--json", "-o", outputPath)
	assert.Equal(t, exitError, actual.status)
	assert.Contains(t, actual.stderr, "false")
	assert.Equal(t, cumulus.Feasible, parseResult(t, actual.stdout).Status)
	assert.JSONEq(t, actual.stdout, readFile(t, outputPath))
	runSuccessfully(t, "check", path, outputPath)
}

func TestLazyEncodingIsNotRejectedBeforeSearch(t *testing.T) {
	assert.True(t, isRejectedBeforeSearch(&encode.TooLargeError{}, cumulus.Time))
	assert.False(t, isRejectedBeforeSearch(&encode.TooLargeError{}, cumulus.Lazy))
}

func TestInvalidFlagsAreRejectedBeforeSearch(t *testing.T) {
	path := writeHardProject(t)
	for cause, c := range map[string]struct {
		status exitStatus
		args   []string
	}{
		"it is the input":   {exitError, []string{"-o", path}},
		"it is a directory": {exitError, []string{"-o", t.TempDir()}},
		"does not exist":    {exitError, []string{"--chart", filepath.Join(t.TempDir(), "gone", "a.svg")}},
		"gone.json":         {exitError, []string{"--hint", "gone.json"}},
		".svg or .html":     {exitUsage, []string{"--chart", "a.png"}},
		"--chart draws":     {exitUsage, []string{"-o", "a.ods"}},
		"--method":          {exitUsage, []string{"--method", "magic"}},
		"--backend":         {exitUsage, []string{"--backend", "magic"}},
		"--filter":          {exitUsage, []string{"--filter", "magic"}},
		"--workers":         {exitUsage, []string{"--workers", "-1"}},
	} {
		actual := runCommand(t, append([]string{"solve", path}, c.args...)...)
		assert.Equal(t, c.status, actual.status, cause)
		assert.Contains(t, actual.stderr, cause)
		assert.Equal(t, 1, strings.Count(actual.stderr, "\n"), actual.stderr)
	}
}

func TestASignalPrintsTheBestSchedule(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows sends no signals")
	}
	path := writeHardProject(t)
	for _, signal := range listStopSignals() {
		var stdout strings.Builder
		cmd := newSubprocess(t, "solve", path, "--json", "--progress", "--workers", "1")
		cmd.Stdout = &stdout
		stderr, err := cmd.StderrPipe()
		require.NoError(t, err)
		require.NoError(t, cmd.Start())
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			if strings.Contains(lines.Text(), "gap") && signal != nil {
				require.NoError(t, cmd.Process.Signal(signal))
				signal = nil
			}
		}
		require.NoError(t, cmd.Wait())
		assert.Equal(t, cumulus.Feasible, parseResult(t, stdout.String()).Status)
		assert.Equal(t, exitOK, runCommandWithInput(t, stdout.String(), "check", path, "-").status)
	}
}

func TestASignalEndsTheWaitForInput(t *testing.T) {
	blockingInput, writer := io.Pipe()
	defer writer.Close()
	ctx, signal := context.WithCancel(t.Context())
	signal()
	assert.EqualValues(t, exitStopped, runCommandLine(ctx, []string{"solve", "-"}, blockingInput, io.Discard, io.Discard))
}

func TestTheTimeLimitEndsTheSearch(t *testing.T) {
	actual := runCommand(t, "solve", writeHardProject(t), "--time-limit", "50ms", "--json")
	expected := map[cumulus.Status]exitStatus{cumulus.Feasible: exitOK, cumulus.Unknown: exitStopped}
	status := parseResult(t, actual.stdout).Status
	require.Contains(t, expected, status)
	assert.Equal(t, expected[status], actual.status)
}

func TestBlockingBackendDoesNotDelayResult(t *testing.T) {
	p, err := instances.Load(writeHardProject(t))
	require.NoError(t, err)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	blockingBackend := func() backends.Solver {
		stop()
		select {}
	}
	options := cumulus.Options{Method: cumulus.Lazy, Backend: blockingBackend, Workers: 1, Hint: &project.Schedule{}}
	result, err := solveInterruptibly(ctx, p, options, &progressReporter{})
	require.NoError(t, err)
	assert.Len(t, result.Warnings, 1, "the hint is not valid")
	assert.Equal(t, cumulus.Feasible, result.Status)
	require.NoError(t, p.Check(result.Schedule))
	assert.Equal(t, p.Value(result.Schedule), result.Objective)
}

func TestCheckNamesEachViolation(t *testing.T) {
	path := writeTempFile(t, "chores.json", twoTaskProject)
	actual := runCommandWithInput(t, `{"tasks": [{"name": "dig", "start": 0}, {"name": "=pour", "start": 0}]}`, "check", path, "-")
	assert.Equal(t, exitError, actual.status)
	assert.Len(t, strings.Split(strings.TrimSpace(actual.stdout), "\n"), 3, "the status, the early start and the overload")
	assert.Regexp(t, `(?s)^invalid\n.*crew.*dig`, actual.stdout)

	wrongDuration := `{"tasks": [{"name": "dig", "start": 0, "duration": 0, "end": 0}, {"name": "=pour", "start": 2}]}`
	assert.Equal(t, exitError, runCommandWithInput(t, wrongDuration, "check", path, "-").status)

	wrongObjective := `{"objective": 5, "tasks": [{"name": "dig", "start": 0}, {"name": "=pour", "start": 4}]}`
	actual = runCommandWithInput(t, wrongObjective, "check", path, "-")
	assert.Equal(t, commandResult{"invalid\nthe file states the objective 5, but the schedule has the objective 7\n", "", exitError}, actual)
	for objective, expected := range map[string]exitStatus{"7": exitOK, "7.0": exitOK, "null": exitOK, "7.5": exitError, `"5"`: exitError} {
		assert.Equal(t, expected, runCommandWithInput(t, strings.Replace(wrongObjective, "5", objective, 1), "check", path, "-").status, objective)
	}
	assert.Equal(t, exitError, runCommandWithInput(t, strings.Replace(wrongObjective, "5", "7", 1), "check", path, "-", "--deadline", "6").status)
	assert.Equal(t, exitUsage, runCommandWithInput(t, twoTaskProject, "check", "-", "-").status)
}

func TestCountListsSchedulesThatCheckAccepts(t *testing.T) {
	path := writeTempFile(t, "chores.json", twoTaskProject)
	lines := strings.Split(strings.TrimSpace(runSuccessfully(t, "count", path, "--deadline", "6", "--list")), "\n")
	require.Len(t, lines, 5)
	assert.Equal(t, "4", lines[4])
	for i, line := range lines[:4] {
		assert.NotContains(t, lines[:i], line)
		assert.Equal(t, exitOK, runCommandWithInput(t, line, "check", path, "-", "--deadline", "6").status, line)
	}
}

func TestCountReportsIncompleteEnumeration(t *testing.T) {
	actual := runCommand(t, "count", writeTempFile(t, "chores.json", twoTaskProject))
	assert.Equal(t, exitError, actual.status)
	assert.Contains(t, actual.stderr, "dig")

	actual = runCommand(t, "count", "example:house", "--deadline", "100", "--time-limit", "20ms")
	assert.Equal(t, exitStopped, actual.status)
	assert.Regexp(t, `^at least \d+\n$`, actual.stdout)
}

func TestBackendWithoutMethodSelectsTime(t *testing.T) {
	requireProgram(t, "false")
	path := writeHardProject(t)
	t.Chdir(t.TempDir())
	assert.Contains(t, runCommand(t, "solve", path, "--backend", "exec:false").stderr, "exit status 1")
	runSuccessfully(t, "bench", "example:bakery", "--backend", "gophersat")
	assert.Contains(t, readFile(t, "results.jsonl"), `"method":"time"`)
	for _, command := range []string{"solve", "count", "explain", "certify", "fzn", "bench"} {
		actual := runCommand(t, command, "example:bakery", "--backend", "gophersat", "--method", "lcg")
		assert.Equal(t, exitUsage, actual.status, command)
		assert.Contains(t, actual.stderr, "--backend requires", command)
	}
}

func TestRunWithoutScheduleKeepsEarlierSchedule(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"r.json", "r.json.gz", "r", "r.csv", "r.xlsx"} {
		runSuccessfully(t, "solve", "example:house", "-o", name, "--chart", "r.svg")
		expected := readFile(t, name) + readFile(t, "r.svg")
		actual := runCommand(t, "solve", "example:house", "--deadline", "5", "--hint", name, "-o", name, "--chart", "r.svg")
		assert.Equal(t, exitInfeasible, actual.status, name)
		assert.Contains(t, actual.stderr, name+" was not written")
		assert.Equal(t, expected, readFile(t, name)+readFile(t, "r.svg"), name)
	}
}

func TestRunWithoutScheduleWritesStatusIfNothingIsLost(t *testing.T) {
	for _, path := range []string{
		filepath.Join(t.TempDir(), "new.json"), writeTempFile(t, "empty", ""), writeTempFile(t, "old.json", `{"status": "unknown", "bound": 3}`),
	} {
		runCommand(t, "solve", "example:house", "--deadline", "5", "-o", path)
		assert.Equal(t, cumulus.Infeasible, parseResult(t, readFile(t, path)).Status, path)
	}
}

func TestJSONProgressIncludesNotes(t *testing.T) {
	actual := runCommandWithInput(t, "Name,Duration,Resource Names\ndig,2,Ann\n", "solve", "-", "--progress=json")
	assert.Regexp(t, `^\{"seconds":[^,]+,"note":".*Ann`, actual.stderr)
	for line := range strings.Lines(actual.stderr) {
		assert.True(t, json.Valid([]byte(line)), line)
	}
}
