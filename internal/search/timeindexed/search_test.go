package timeindexed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// A testJob has its times in working time. Its cost is a weighted sum of its end, tardiness and lateness.
type testJob struct {
	duration, release, deadline, due           int64
	endWeight, tardinessWeight, latenessWeight int64
	// lags holds the minimum time after the end of each predecessor, which has a lower index.
	lags map[int]int64
}

type testInstance struct {
	jobs         []testJob
	machineCount int
	breaks       model.Breaks
}

// generateInstance returns jobs with durations up to maxDuration and weights up to maxWeight.
func generateInstance(rng *rand.Rand, maxDuration, maxWeight int64) *testInstance {
	in := &testInstance{jobs: make([]testJob, 3+rng.IntN(4)), machineCount: max(1, rng.IntN(5)-1)}
	in.jobs = append(in.jobs, make([]testJob, in.machineCount/3)...)
	span := maxDuration * int64(len(in.jobs)) / int64(in.machineCount)
	hasReleases, hasDeadlines, hasLags, costKinds := rng.IntN(2) == 0, rng.IntN(4) == 0, rng.IntN(2) == 0, 1+rng.IntN(7)
	for from := int64(1); from < 2*span && maxDuration < 10 && rng.IntN(8) > 0 && costKinds%3 == 1; from += 3 + rng.Int64N(5) {
		in.breaks = in.breaks.Add(from, from+1+rng.Int64N(2))
	}
	drawWeight := func(kind int) int64 { return int64(costKinds>>kind&1) * (1 + rng.Int64N(maxWeight)) }
	for i := range in.jobs {
		j := &in.jobs[i]
		*j = testJob{duration: 1 + rng.Int64N(maxDuration), deadline: 5 * maxDuration * int64(len(in.jobs)), due: rng.Int64N(span), lags: map[int]int64{}}
		j.endWeight, j.tardinessWeight, j.latenessWeight = drawWeight(0), drawWeight(1), drawWeight(2)
		if hasReleases {
			j.release = rng.Int64N(span/2 + 1)
		}
		if hasDeadlines && rng.IntN(3) == 0 {
			j.deadline = j.release + j.duration + rng.Int64N(span)
		}
		for k := range i {
			if hasLags && rng.IntN(5) == 0 {
				j.lags[k] = rng.Int64N(6) / 4 * int64(1-min(len(in.breaks), 1))
			}
		}
	}
	return in
}

// findOptimum tries every order of starts. It returns math.MaxInt64 if no schedule exists.
func (in *testInstance) findOptimum(ends, machineEnds []int64) int64 {
	if !slices.Contains(ends, 0) {
		return 0
	}
	optimum, machine := int64(math.MaxInt64), slices.Index(machineEnds, slices.Min(machineEnds))
	idleTime := machineEnds[machine]
	for i, j := range in.jobs {
		start, isReady := max(idleTime, j.release), ends[i] == 0
		for k, distance := range j.lags {
			start, isReady = max(start, ends[k]+distance), isReady && ends[k] > 0
		}
		if !isReady || start+j.duration > j.deadline {
			continue
		}
		ends[i], machineEnds[machine] = start+j.duration, start+j.duration
		if rest := in.findOptimum(ends, machineEnds); rest < math.MaxInt64 {
			end := in.breaks.End(0, ends[i])
			tardiness := max(end-j.due, 0)
			optimum = min(optimum, rest+j.endWeight*end+j.tardinessWeight*tardiness+j.latenessWeight*min(tardiness, 1))
		}
		ends[i], machineEnds[machine] = 0, idleTime
	}
	return optimum
}

// buildModel draws among equivalent formulations.
func (in *testInstance) buildModel(rng *rand.Rand) *model.Model {
	m := &model.Model{}
	var tasks []model.Task
	for _, j := range in.jobs {
		earliest, latest := in.breaks.End(0, j.release+1)-1, in.breaks.End(0, j.deadline)
		t := model.Task{Origin: m.Int("", earliest, latest), Duration: m.Const(j.duration), End: m.Int("", 0, latest), Height: m.Const(2)}
		if len(in.breaks) > 0 {
			t.Duration = m.Int("", j.duration, latest)
			m.Calendars = append(m.Calendars, model.Calendar{Origin: t.Origin, Duration: t.Duration, End: t.End, Work: m.Const(j.duration), Breaks: in.breaks})
		}
		for k := range tasks {
			if distance, found := j.lags[k]; found {
				m.AddPrecedence(tasks[k].End, distance, t.Origin)
			}
		}
		tardiness, isLate := m.Int("", 0, latest), m.Bool("")
		m.AddPrecedence(t.End, -j.due, tardiness)
		switch rng.IntN(3) {
		case 0:
			m.AddClause(t.End.AtMost(j.due), isLate)
		case 1:
			m.AddLinearIf(isLate.Not(), 0, tardiness.Times(1))
		default:
			m.AddLinear(j.due, t.End.Times(1), isLate.Var.Times(-latest))
		}
		tasks = append(tasks, t)
		m.Objective = append(m.Objective, t.End.Times(j.endWeight), tardiness.Times(j.tardinessWeight), isLate.Var.Times(j.latenessWeight))
	}
	m.AddCumulative("", m.Const(int64(2*in.machineCount+rng.IntN(2))), tasks...)
	m.Objective = slices.DeleteFunc(m.Objective, func(t model.Term) bool { return t.Coefficient == 0 })
	if _, hi := m.Range(m.Objective); hi < model.MaxValue && rng.IntN(3) == 0 {
		total := m.Int("", 0, hi)
		m.AddLinear(0, append(m.Objective, total.Times(-1))...)
		m.Minimize(total.Times(1))
	}
	return m
}

// extractFrom returns nil if presolve refutes m.
func extractFrom(t *testing.T, m *model.Model) *Relaxation {
	t.Helper()
	presolved := presolve.Run(t.Context(), normal.Native(m), presolve.Options{})
	if presolved.Infeasible {
		return nil
	}
	return Extract(t.Context(), presolved.Model)
}

// runSearch returns the final bound, and the objective of the last schedule or else cutoff.
func runSearch(ctx context.Context, r *Relaxation, cutoff int64) (bound, objective int64) {
	s, objective := r.NewSearch(ctx), cutoff
	for !s.IsFinished() {
		if schedule := s.Step(cutoff, nil); schedule != nil {
			objective = schedule.Objective
		}
		bound = s.Bound()
	}
	return bound, objective
}

func TestBoundEqualsBruteForceOptimum(t *testing.T) {
	var searchCount int
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		in := generateInstance(rng, 2+rng.Int64N(8), []int64{1, 3, 9, 1e9}[seed%4])
		optimum := in.findOptimum(make([]int64, len(in.jobs)), make([]int64, in.machineCount))
		m := in.buildModel(rng)
		require.NoError(t, m.Validate(), "seed %d", seed)
		r := extractFrom(t, m)
		if r == nil || optimum == math.MaxInt64 {
			continue
		}
		bound, objective := runSearch(t.Context(), r, optimum+1+rng.Int64N(2)*rng.Int64N(optimum+1))
		require.Equal(t, optimum, bound, "seed %d", seed)
		require.Equal(t, optimum, objective, "seed %d", seed)
		searchCount++
	}
	assert.Greater(t, searchCount, 1000)
}

func TestWindowsAreRefutedOnlyIfInfeasible(t *testing.T) {
	countsByBound := map[int64]int{}
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 4))
		in, deadline := generateInstance(rng, 9, 1), rng.Int64N(4)
		for _, j := range in.jobs {
			deadline += j.duration
		}
		for i := range in.jobs {
			j := &in.jobs[i]
			j.deadline = max(min(j.deadline, deadline/int64(in.machineCount)), j.release+j.duration)
		}
		isFeasible := in.findOptimum(make([]int64, len(in.jobs)), make([]int64, in.machineCount)) < math.MaxInt64
		if r := extractFrom(t, in.buildModel(rng)); r != nil {
			bound, objective := runSearch(t.Context(), ExtractWindows(t.Context(), r.Model), 1)
			require.Equal(t, isFeasible, bound == 0, "seed %d", seed)
			require.Equal(t, bound, objective, "seed %d", seed)
			countsByBound[bound]++
		}
	}
	assert.Greater(t, min(countsByBound[0], countsByBound[1]), 100)
}

func TestLongHorizonsGetCoarseStepsAndValidBounds(t *testing.T) {
	var coarseCount int
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 1))
		in := generateInstance(rng, 2e9, 1+int64(seed)*30)
		optimum := in.findOptimum(make([]int64, len(in.jobs)), make([]int64, in.machineCount))
		if r := extractFrom(t, in.buildModel(rng)); r != nil && optimum < math.MaxInt64 {
			s := r.NewSearch(t.Context())
			s.Step(optimum+1, nil)
			require.LessOrEqual(t, s.Bound(), optimum, "seed %d", seed)
			require.Greater(t, r.stepLength, int64(1000))
			coarseCount++
		}
	}
	assert.Positive(t, coarseCount)
}

// generateMixedModel returns a model with arbitrary constraints, whose objective is a sum.
func generateMixedModel(t *testing.T, rng *rand.Rand) (m *model.Model, optimum int64, isFeasible bool) {
	t.Helper()
	if rng.IntN(2) == 0 {
		p := oracle.RandomProjectOfEitherKind(rng)
		if p.Objective != project.Weighted {
			p.Objective = []project.Objective{project.Completion, project.Tardiness, project.Late}[rng.IntN(3)]
		}
		compiled, err := p.Compile()
		require.NoError(t, err)
		optimum, isFeasible = oracle.FindProjectOptimum(p)
		return compiled.Model, optimum, isFeasible
	}
	m = []func(*rand.Rand) *model.Model{oracle.RandomModel, oracle.RandomJobs, func(rng *rand.Rand) *model.Model { return oracle.RandomPacking(rng, 2000) }}[rng.IntN(3)](rng)
	m.Objective = nil
	for v := range m.Domains {
		m.Objective = append(m.Objective, model.Var(v+1).Times([]int64{-1, 1, 2, 5}[rng.IntN(4)]))
	}
	optimum, isFeasible = oracle.FindOptimum(m)
	return m, optimum, isFeasible
}

func TestBoundIsValidWithAllFeatures(t *testing.T) {
	var raisedCount int
	for seed := range uint64(2500) {
		m, optimum, isFeasible := generateMixedModel(t, rand.New(rand.NewPCG(seed, 2)))
		if r := extractFrom(t, m); r != nil && isFeasible {
			bound, _ := runSearch(t.Context(), r, optimum+1+int64(seed%5))
			require.LessOrEqual(t, bound, optimum, "seed %d", seed)
			if bound > r.constant {
				raisedCount++
			}
		}
	}
	assert.Greater(t, raisedCount, 60)
}

func TestCancelledSearchClaimsNoBound(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	rng := rand.New(rand.NewPCG(1, 3))
	in := &testInstance{jobs: slices.Repeat([]testJob{{duration: 2, deadline: 20, endWeight: 1}}, 4), machineCount: 1}
	r := extractFrom(t, in.buildModel(rng))
	bound, _ := runSearch(ctx, r, 100)
	assert.EqualValues(t, 4*2, bound)
	bound, _ = runSearch(t.Context(), r, 100)
	assert.EqualValues(t, 2+4+6+8, bound)
}
