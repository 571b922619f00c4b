package encode_test

import (
	"context"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// A countingSink only counts variables and clauses.
type countingSink encode.Size

func (t *countingSink) NewVar() int {
	t.Variables++
	return int(t.Variables)
}

func (t *countingSink) AddClause(...int) { t.Clauses++ }

// An evenVariableSolver allocates only even variables, to detect an encoder that assumes
// consecutive numbers.
type evenVariableSolver struct{ backends.Numbered }

func (s *evenVariableSolver) NewVar() int { return 2 * s.Numbered.NewVar() }

func newSolver() *evenVariableSolver {
	return &evenVariableSolver{backends.Numbered{Solver: builtin.New()}}
}

func isSatisfiable(t *testing.T, s backends.Solver, assumptions ...int) bool {
	t.Helper()
	satisfiable, err := s.Solve(t.Context(), assumptions...)
	require.NoError(t, err)
	return satisfiable
}

// newProjectModel returns a model with four resources and chains of precedences.
func newProjectModel(taskCount int, horizon, limit int64) *model.Model {
	rng := rand.New(rand.NewPCG(1, 2))
	m := &model.Model{}
	tasks := make([]model.Task, taskCount)
	for i := range tasks {
		tasks[i] = model.Task{Origin: m.Int("", 0, horizon), Duration: m.Const(1 + rng.Int64N(10))}
		if predecessor := i - taskCount/4; predecessor >= 0 {
			m.AddPrecedence(tasks[predecessor].Origin, m.Domain(tasks[predecessor].Duration).Min, tasks[i].Origin)
		}
	}
	for range 4 {
		for i := range tasks {
			tasks[i].Height = m.Const(1 + rng.Int64N(10))
		}
		m.AddCumulative("", m.Const(limit), tasks...)
	}
	return m
}

func measureEncoding(t *testing.T, m *model.Model, options encode.Options) encode.Stats {
	t.Helper()
	var counter countingSink
	encoding, err := encode.New(t.Context(), &counter, m, options)
	require.NoError(t, err)
	require.Equal(t, encode.Size(counter), encoding.Stats().Size)
	return encoding.Stats()
}

func TestBoundLiteralsAreExactInEveryDomain(t *testing.T) {
	for _, d := range []model.Domain{{Min: 4, Max: 4}, {Min: -3, Max: 9}, {Min: -7, Max: 1e9}, {Min: -model.MaxValue, Max: model.MaxValue}} {
		var m model.Model
		x, s := m.Int("x", d.Min, d.Max), newSolver()
		encoding, err := encode.New(t.Context(), s, &m, encode.Options{})
		require.NoError(t, err)
		for _, v := range []int64{math.MinInt64 + 1, d.Min - 1, d.Min, d.Max / 2, d.Max - 1, d.Max, d.Max + 1, math.MaxInt64} {
			inDomain := d.Min <= v && v <= d.Max
			require.Equal(t, inDomain, isSatisfiable(t, s, encoding.AtMost(x, v), encoding.Literal(x.AtLeast(v))), "%d in %v", v, d)
			if inDomain {
				assert.Equal(t, v, encoding.Decode(s.Value)[x])
			}
		}
	}
}

func TestTieIsAnEquivalence(t *testing.T) {
	var m model.Model
	present, s := m.Bool("present"), newSolver()
	externalLiteral := s.NewVar()
	encoding, err := encode.New(t.Context(), s, &m, encode.Options{})
	require.NoError(t, err)
	encoding.Tie(present, -externalLiteral)
	assert.False(t, isSatisfiable(t, s, externalLiteral, encoding.Literal(present)))
	assert.False(t, isSatisfiable(t, s, -externalLiteral, encoding.Literal(present.Not())))
	assert.True(t, isSatisfiable(t, s, externalLiteral))
}

func TestObjectiveAtMostMatchesTheOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		m, s := oracle.RandomModel(rng), newSolver()
		optimum, feasible := oracle.FindOptimum(m)
		encoding, err := encode.New(t.Context(), s, m, encode.Options{PB: encode.PB(rng.IntN(5))})
		require.NoError(t, err)
		for _, bound := range []int64{math.MinInt64, optimum - 1, optimum, optimum + 1, math.MaxInt64} {
			require.Equal(t, feasible && bound >= optimum, isSatisfiable(t, s, encoding.ObjectiveAtMost(bound)), "%d: %+v", bound, m)
		}
	}
}

func TestRefineForbidsAnOverloadAtEveryTime(t *testing.T) {
	var m model.Model
	var tasks []model.Task
	for _, height := range []int64{1, 3, 3} {
		tasks = append(tasks, model.Task{Origin: m.Int("", 0, 50), Duration: m.Const(4), Height: m.Const(height)})
	}
	m.AddCumulative("", m.Const(5), tasks...)
	s := newSolver()
	encoding, err := encode.New(t.Context(), s, &m, encode.Options{Decomposition: encode.Lazy})
	require.NoError(t, err)
	fixOrigins := func(times ...int64) (literals []int) {
		for i, time := range times {
			literals = append(literals, encoding.AtMost(tasks[i].Origin, time), -encoding.AtMost(tasks[i].Origin, time-1))
		}
		return literals
	}
	require.True(t, isSatisfiable(t, s, fixOrigins(0, 0, 0)...))
	overloaded, err := encoding.Refine(t.Context(), s.Value)
	require.NoError(t, err)
	assert.True(t, overloaded)
	assert.False(t, isSatisfiable(t, s, fixOrigins(10, 43, 40)...), "the task of height 1 is not in the minimal cover")
	assert.True(t, isSatisfiable(t, s, fixOrigins(40, 44, 40)...))
}

func TestRefineEnforcesTheSizeLimit(t *testing.T) {
	m, options := newProjectModel(20, 100, 12), encode.Options{Decomposition: encode.Lazy}
	options.MaxClauses = measureEncoding(t, m, options).Clauses + 100
	s := newSolver()
	encoding, err := encode.New(t.Context(), s, m, options)
	require.NoError(t, err)
	for overloaded := true; overloaded && err == nil; {
		require.True(t, isSatisfiable(t, s))
		overloaded, err = encoding.Refine(t.Context(), s.Value)
	}
	assert.ErrorAs(t, err, new(*encode.TooLargeError))
}

func TestTooLargeModelLeavesTheSinkUnchanged(t *testing.T) {
	for m, options := range map[*model.Model]encode.Options{
		newProjectModel(30, 1e9, 20):    {},
		newProjectModel(300, 5000, 40):  {},
		newProjectModel(30, 100, 20):    {MaxClauses: 10_000},
		newProjectModel(2000, 1e9, 100): {Decomposition: encode.Task},
	} {
		var counter countingSink
		_, err := encode.New(t.Context(), &counter, m, options)
		require.ErrorAs(t, err, new(*encode.TooLargeError))
		assert.ErrorContains(t, err, "lcg")
		assert.Zero(t, counter)
	}
}

func TestEstimateIsClose(t *testing.T) {
	m := newProjectModel(30, 80, 25)
	for _, options := range []encode.Options{{}, {Plain: true}, {PB: encode.Adder}, {Decomposition: encode.Task}} {
		estimate, err := encode.Estimate(t.Context(), m, options)
		require.NoError(t, err)
		assert.InEpsilon(t, measureEncoding(t, m, options).Clauses, estimate.Clauses, 0.3, "%+v", options)
	}
}

func TestTaskGrowsWithTheHorizonOnlyInItsIntegers(t *testing.T) {
	options := encode.Options{Decomposition: encode.Task}
	short, long := measureEncoding(t, newProjectModel(20, 200, 20), options), measureEncoding(t, newProjectModel(20, 1e9, 20), options)
	assert.Equal(t, findPart(short, "resources"), findPart(long, "resources"))
	assert.Less(t, long.Clauses, 5*short.Clauses)
}

func TestEachInferenceShrinksATightModel(t *testing.T) {
	m := newProjectModel(24, 60, 14)
	countLimitClauses := func(options encode.Options) int64 {
		stats := measureEncoding(t, m, options)
		return stats.Clauses - findPart(stats, "order").Clauses
	}
	grouped := countLimitClauses(encode.Options{PB: encode.Diagram})
	assert.Less(t, grouped, countLimitClauses(encode.Options{Plain: true, PB: encode.Diagram}))
	assert.Less(t, countLimitClauses(encode.Options{}), grouped)
}

func findPart(stats encode.Stats, origin string) encode.Size {
	for _, part := range stats.Parts {
		if part.Origin == origin {
			return part.Size
		}
	}
	return encode.Size{}
}

func TestDisjointPairGetsOneOrderLiteral(t *testing.T) {
	var m model.Model
	var tasks []model.Task
	for _, height := range []int64{3, 3, 3, 1} {
		tasks = append(tasks, model.Task{Origin: m.Int("", 0, 50), Duration: m.Const(4), Height: m.Const(height)})
	}
	m.AddPrecedence(tasks[0].Origin, 4, tasks[1].Origin)
	m.AddCumulative("", m.Const(5), tasks...)
	stats := measureEncoding(t, &m, encode.Options{})
	assert.EqualValues(t, 2, findPart(stats, "order").Variables)
	assert.Zero(t, findPart(measureEncoding(t, &m, encode.Options{Plain: true}), "order"))
	assert.Zero(t, findPart(measureEncoding(t, &m, encode.Options{MaxClauses: stats.Clauses - 1}), "order"), "redundant clauses must not exceed the limit")
}

func TestAutoLimitsTheClausesOfEverySum(t *testing.T) {
	const maxClauses = 60_000
	var m model.Model
	var terms []model.Term
	for i := range int64(9) {
		terms = append(terms, m.Int("", 0, 25).Times(1+i))
	}
	m.Minimize(terms...)
	countObjectiveClauses := func(pb encode.PB) int64 {
		encoding, err := encode.New(t.Context(), new(countingSink), &m, encode.Options{PB: pb})
		require.NoError(t, err)
		require.NoError(t, encoding.AddObjective(t.Context()))
		return findPart(encoding.Stats(), "objective").Clauses
	}
	assert.Greater(t, countObjectiveClauses(encode.Totalizer), int64(maxClauses))
	assert.Equal(t, countObjectiveClauses(encode.Adder), countObjectiveClauses(encode.Auto))

	var twoTerms model.Model
	twoTerms.AddLinear(1<<38, twoTerms.Int("", 0, 1<<19).Times(1_000_003), twoTerms.Int("", 0, 1<<19).Times(618_031))
	diagramClauses := measureEncoding(t, &twoTerms, encode.Options{PB: encode.Diagram}).Clauses
	assert.Less(t, measureEncoding(t, &twoTerms, encode.Options{}).Clauses, diagramClauses/4)
}

func TestNormalFormHasTheSameSize(t *testing.T) {
	var m model.Model
	m.AddCumulative("", m.Const(1), model.Task{Origin: m.Int("", 0, 9), Duration: m.Int("", 1, 5), Height: m.Const(1)})
	assert.Equal(t, measureEncoding(t, &m, encode.Options{}), measureEncoding(t, normal.Form(&m), encode.Options{}))
}

func TestInvalidInputIsAnError(t *testing.T) {
	m := newProjectModel(4, 10, 10)
	for expected, options := range map[string]encode.Options{"decomposition": {Decomposition: 7}, "pseudo-Boolean": {PB: -1}, "negative": {MaxClauses: -1}} {
		_, err := encode.New(t.Context(), new(countingSink), m, options)
		require.ErrorContains(t, err, expected)
	}
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := encode.New(canceled, new(countingSink), m, encode.Options{})
	require.ErrorIs(t, err, context.Canceled)

	m.Int("empty domain", 1, 0)
	_, err = encode.New(t.Context(), new(countingSink), m, encode.Options{})
	require.ErrorContains(t, err, "empty domain")
}

func TestPBNamesRoundTrip(t *testing.T) {
	for pb := encode.Auto; pb <= encode.Adder; pb++ {
		parsed, err := encode.ParsePB(pb.String())
		require.NoError(t, err)
		assert.Equal(t, pb, parsed)
	}
	_, err := encode.ParsePB("sorter")
	assert.ErrorContains(t, err, "totalizer")
}

func BenchmarkEncode(b *testing.B) {
	for _, c := range []struct {
		name    string
		model   *model.Model
		options encode.Options
	}{
		{"time/sets", newProjectModel(30, 80, 16), encode.Options{}},
		{"time/auto", newProjectModel(60, 120, 30), encode.Options{}},
		{"time/totalizer", newProjectModel(60, 120, 30), encode.Options{PB: encode.Totalizer}},
		{"time/sequential", newProjectModel(60, 120, 30), encode.Options{PB: encode.Sequential}},
		{"time/adder", newProjectModel(60, 120, 30), encode.Options{PB: encode.Adder}},
		{"task/auto", newProjectModel(60, 120, 30), encode.Options{Decomposition: encode.Task}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var clauses int64
			for b.Loop() {
				var counter countingSink
				if _, err := encode.New(b.Context(), &counter, c.model, c.options); err != nil {
					b.Fatal(err)
				}
				clauses += counter.Clauses
			}
			b.ReportMetric(float64(clauses)/b.Elapsed().Seconds()/1e6, "Mclauses/s")
		})
	}
}

func TestLaterVariableIsReported(t *testing.T) {
	m := newThreeTaskModel(9)
	encoding, err := encode.New(t.Context(), dimacs.NewWriter(io.Discard, dimacs.CNF, nil), m, encode.Options{})
	require.NoError(t, err)
	later := m.Int("y", 0, 9)
	defer func() { assert.Contains(t, recover(), "variable 11 is not among the 10 variables") }()
	encoding.AtMost(later, 3)
}
