package encode_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// runOnFile runs program in a temporary directory that contains one file. It skips the test if
// program is not installed.
func runOnFile(t *testing.T, name string, content []byte, program string, arguments ...string) (dir, stdout string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skip(err)
	}
	dir = t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	cmd := exec.CommandContext(t.Context(), program, append([]string{name}, arguments...)...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	require.NoError(t, err, "%s%s\n%.3000s", out, &stderr, content)
	return dir, string(out)
}

// solveWithCBC returns an optimal solution of m, or nil if there is none.
func solveWithCBC(t *testing.T, m *model.Model) model.Assignment {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, encode.WriteLP(t.Context(), &file, m, encode.Options{}))
	dir, log := runOnFile(t, "m.lp", file.Bytes(), "cbc", "solve", "solution", "solution")
	require.NotContains(t, log, "###", "CBC reports a syntax error")
	text, err := os.ReadFile(filepath.Join(dir, "solution"))
	require.NoError(t, err, log)
	status, columns, _ := strings.Cut(string(text), "\n")
	if strings.Contains(strings.ToLower(status), "infeasible") {
		return nil
	}
	require.Contains(t, status, "Optimal")
	solution := make(model.Assignment, len(m.Domains)+1)
	for line := range strings.Lines(columns) {
		fields := strings.Fields(line)
		if v, err := strconv.Atoi(strings.TrimPrefix(fields[1], "x")); err == nil && v < len(solution) {
			value, err := strconv.ParseFloat(fields[2], 64)
			require.NoError(t, err)
			solution[v] = int64(math.Round(value))
		}
	}
	require.NoError(t, m.Check(solution), "%s", &file)
	return solution
}

func TestCBCReachesTheOptimumOfRandomModels(t *testing.T) {
	for seed := range uint64(80) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 5))
			m := oracle.RandomModel(rng)
			if seed%4 == 0 {
				m = oracle.RandomPacking(rng, 5000)
			}
			optimum, feasible := oracle.FindOptimum(m)
			solution := solveWithCBC(t, m)
			require.Equal(t, feasible, solution != nil)
			if feasible {
				assert.Equal(t, optimum, solution.Sum(m.Objective))
			}
		})
	}
}

// loadJ30Instance returns the model of j301_1, whose published optimum is 43.
func loadJ30Instance(t *testing.T) *model.Model {
	t.Helper()
	if os.Getenv("CUMULUS_DATA") == "" {
		t.Skip("CUMULUS_DATA is not set")
	}
	p, err := instances.Load(filepath.Join(os.Getenv("CUMULUS_DATA"), "j30", "j301_1.sm"))
	require.NoError(t, err)
	p.Deadline = new(int64(46))
	compiled, err := p.Compile()
	require.NoError(t, err)
	return compiled.Model
}

func TestCBCReachesAPublishedOptimum(t *testing.T) {
	m := loadJ30Instance(t)
	assert.EqualValues(t, 43, solveWithCBC(t, m).Sum(m.Objective))
}

// newThreeTaskModel returns three tasks that cannot overlap, with names that would end a comment if
// unquoted.
func newThreeTaskModel(horizon int64) *model.Model {
	m := new(model.Model)
	var tasks []model.Task
	for range 3 {
		origin := m.Int("a\nEnd\r*/ \"é", -2, horizon)
		tasks = append(tasks, model.Task{Origin: origin, Duration: m.Const(2), Height: m.Const(2)})
		m.Objective = append(m.Objective, origin.Times(1))
	}
	m.AddCumulative("b\nsolve", m.Const(3), tasks...)
	return m
}

func TestLPHasCutsUnlessPlain(t *testing.T) {
	const cut = ": - x1 - x4 - x7 <= 0\n"
	for _, plain := range []bool{false, true} {
		var file strings.Builder
		require.NoError(t, encode.WriteLP(t.Context(), &file, newThreeTaskModel(9), encode.Options{Plain: plain}))
		assert.Equal(t, !plain, strings.Contains(file.String(), cut))
	}
	m := newThreeTaskModel(9)
	assert.EqualValues(t, -2+0+2, solveWithCBC(t, m).Sum(m.Objective))
	assert.Len(t, solveWithCBC(t, new(model.Model)), 1)
}

func TestLPFailsBeforeWriting(t *testing.T) {
	var file bytes.Buffer
	var tooLarge *encode.TooLargeError
	require.ErrorAs(t, encode.WriteLP(t.Context(), &file, newThreeTaskModel(model.MaxValue), encode.Options{}), &tooLarge)
	require.ErrorAs(t, encode.WriteLP(t.Context(), &file, newThreeTaskModel(9), encode.Options{MaxClauses: 10}), &tooLarge)
	require.ErrorContains(t, encode.WriteLP(t.Context(), &file, newThreeTaskModel(-9), encode.Options{}), "empty")
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, encode.WriteLP(canceled, &file, newThreeTaskModel(9), encode.Options{}), context.Canceled)
	assert.Zero(t, file.Len())
}

func TestLPLinesStayWithin255Bytes(t *testing.T) {
	var m model.Model
	for _, character := range []string{"語", "🏗", "\U000e0001", "\x00"} {
		m.Int(strings.Repeat(character, 300), 0, 1)
	}
	var text strings.Builder
	require.NoError(t, encode.WriteLP(t.Context(), &text, &m, encode.Options{}))
	assert.Contains(t, text.String(), `x1 is "語語`)
	for line := range strings.Lines(text.String()) {
		assert.LessOrEqual(t, len(line), 255, line)
	}
}

// BenchmarkWriteLP uses narrow windows, so the time per task should not grow with the task count.
func BenchmarkWriteLP(b *testing.B) {
	for _, count := range []int64{10_000, 100_000} {
		var m model.Model
		var tasks []model.Task
		for i := range count {
			tasks = append(tasks, model.Task{Origin: m.Int("", 2*i, 2*i+3), Duration: m.Const(2), Height: m.Const(1)})
		}
		m.AddCumulative("", m.Const(1), tasks...)
		b.Run(strconv.FormatInt(count, 10), func(b *testing.B) {
			for b.Loop() {
				require.NoError(b, encode.WriteLP(b.Context(), io.Discard, &m, encode.Options{}))
			}
		})
	}
}

func TestLPRejectsUnresolvableCoefficients(t *testing.T) {
	newKnapsack := func(secondWeight int64) *model.Model {
		m := new(model.Model)
		x, y := m.Int("x", 0, 1), m.Int("y", 0, 1)
		m.AddLinear(1_999_999_999, x.Times(1_000_000_000), y.Times(secondWeight))
		m.Objective = []model.Term{x.Times(-1), y.Times(-1)}
		return m
	}
	var file bytes.Buffer
	require.ErrorContains(t, encode.WriteLP(t.Context(), &file, newKnapsack(1_000_000_001), encode.Options{}), "coefficient 1000000001 of x2")
	assert.Zero(t, file.Len())

	scalable := newKnapsack(1_000_000_000)
	assert.EqualValues(t, -1, solveWithCBC(t, scalable).Sum(scalable.Objective))
}
