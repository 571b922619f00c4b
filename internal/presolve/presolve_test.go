package presolve

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/model"
)

// A builder builds a makespan minimisation model with fixed-size tasks.
type builder struct {
	model.Model
	makespan  model.Var
	starts    []model.Var
	durations []int64
}

func newBuilder(horizon int64, durations ...int64) *builder {
	s := &builder{durations: durations}
	s.makespan = s.Int("makespan", 0, horizon)
	s.Minimize(s.makespan.Times(1))
	for _, duration := range durations {
		start := s.Int("start", 0, horizon)
		s.starts = append(s.starts, start)
		s.AddPrecedence(start, duration, s.makespan)
	}
	return s
}

func (s *builder) addResource(limit int64, heights ...int64) *builder {
	var tasks []model.Task
	for i, height := range heights {
		tasks = append(tasks, model.Task{Origin: s.starts[i], Duration: s.Const(s.durations[i]), Height: s.Const(height)})
	}
	s.AddCumulative("resource", s.Const(limit), tasks...)
	return s
}

func (s *builder) addPrecedence(before, after int) *builder {
	s.AddPrecedence(s.starts[before], s.durations[before], s.starts[after])
	return s
}

func (s *builder) runPresolve(options Options) Result {
	return Run(context.Background(), &s.Model, options)
}

func generateProject(rng *rand.Rand, taskCount, resourceCount int, maxDuration, limit int64) *builder {
	generateValues := func(maxValue int64) []int64 {
		values := make([]int64, taskCount)
		for i := range values {
			values[i] = rng.Int64N(maxValue + 1)
		}
		return values
	}
	s := newBuilder(int64(taskCount)*maxDuration, generateValues(maxDuration)...)
	for range resourceCount {
		s.addResource(limit, generateValues(limit*2/3)...)
	}
	for range taskCount / 2 {
		after := 1 + rng.IntN(taskCount-1)
		s.addPrecedence(rng.IntN(after), after)
	}
	return s
}

func TestWindowsFollowLongestPaths(t *testing.T) {
	s := newBuilder(20, 3, 4, 5).addPrecedence(0, 1).addPrecedence(1, 2)
	actual := s.runPresolve(Options{Upper: new(int64(14))})
	assert.EqualValues(t, 12, actual.Bound)
	assert.Equal(t, model.Domain{Name: "start", Min: 3, Max: 5}, actual.Model.Domain(s.starts[1]))
	assert.EqualValues(t, 20, s.Domain(s.starts[1]).Max, "Run must not modify its input")
	assert.True(t, s.runPresolve(Options{Upper: new(int64(11))}).Infeasible)
}

func TestPositiveCycleIsFoundOnWideDomains(t *testing.T) {
	s := newBuilder(model.MaxValue, 1, 1, 1).addPrecedence(0, 1).addPrecedence(1, 2)
	s.AddPrecedence(s.starts[2], -2, s.starts[0])
	require.False(t, s.runPresolve(Options{}).Infeasible)
	s.AddPrecedence(s.starts[2], -1, s.starts[0])
	assert.True(t, s.runPresolve(Options{}).Infeasible)
}

func TestEnergyBoundCountsHeadsAndTails(t *testing.T) {
	s := newBuilder(100, 5, 4, 4, 4, 7).addResource(3, 0, 2, 2, 2, 0)
	for i := 1; i <= 3; i++ {
		s.addPrecedence(0, i).addPrecedence(i, 4)
	}
	assert.EqualValues(t, 5+8+7, s.runPresolve(Options{}).Bound)
}

func TestHugeEnergiesDoNotOverflow(t *testing.T) {
	const long, height = 1_000_000_000, 2_000_000_000
	s := newBuilder(10*long, long, long, long, long, long, long).addResource(height, height, height, height, height, height, height)
	for _, options := range []Options{{}, {Auto: true}} {
		assert.Equal(t, int64(6*long), s.runPresolve(options).Bound)
	}
}

func BenchmarkCheap30(b *testing.B)     { benchmarkRun(b, 30, Options{}) }
func BenchmarkCheap100000(b *testing.B) { benchmarkRun(b, 100_000, Options{}) }
func BenchmarkAuto30(b *testing.B)      { benchmarkRun(b, 30, Options{Auto: true}) }
func BenchmarkAuto100000(b *testing.B)  { benchmarkRun(b, 100_000, Options{Auto: true}) }

func benchmarkRun(b *testing.B, tasks int, options Options) {
	b.Helper()
	s := generateProject(rand.New(rand.NewPCG(1, 2)), tasks, 4, 10, 20)
	b.ReportAllocs()
	for b.Loop() {
		s.runPresolve(options)
	}
}
