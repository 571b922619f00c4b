package presolve

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

func computeProjectBound(t *testing.T, p *project.Project) int64 {
	t.Helper()
	compiled, err := p.Compile()
	require.NoError(t, err)
	if result := Run(t.Context(), normal.Native(compiled.Model), Options{}); !result.Infeasible {
		return result.Bound
	}
	return math.MaxInt64
}

// generateCalendarProject returns tasks on two resources with breaks and reduced capacities.
func generateCalendarProject(rng *rand.Rand) *project.Project {
	p := &project.Project{Deadline: new(int64(12))}
	for _, name := range []string{"a", "b"} {
		r := project.Resource{Name: name, Capacity: project.Fixed(1 + rng.Int64N(2))}
		for from := rng.Int64N(4); from < 9; from += 2 + rng.Int64N(4) {
			r.Calendar = append(r.Calendar, project.Window{From: from, To: from + 1 + rng.Int64N(2), Capacity: rng.Int64N(4) / 3})
		}
		p.Resources = append(p.Resources, r)
	}
	for _, name := range []string{"x", "y", "z"} {
		task := project.Task{Name: name, Pauses: rng.IntN(4) > 0, Start: project.Between(rng.Int64N(5)/3, 12)}
		task.Duration, task.Demand = project.Fixed(1+rng.Int64N(3)), map[string]project.Range{"a": project.Fixed(1), "b": project.Fixed(rng.Int64N(3) / 2)}
		p.Tasks = append(p.Tasks, task)
	}
	if rng.IntN(3) == 0 {
		p.Precedences = []project.Precedence{{From: "x", To: "y", Min: rng.Int64N(3)}}
	}
	return p
}

func TestEnergyWithBreaksMatchesBruteForce(t *testing.T) {
	var tightCount int
	for seed := range uint64(1200) {
		rng := rand.New(rand.NewPCG(seed, 4))
		p := []func(*rand.Rand) *project.Project{generateCalendarProject, oracle.RandomRichProject}[seed%2](rng)
		p.Objective, p.Weights = project.Makespan, nil
		if optimum, isFeasible := oracle.FindProjectOptimum(p); isFeasible {
			bound := computeProjectBound(t, p)
			require.LessOrEqual(t, bound, optimum, "seed %d", seed)
			if seed%2 == 0 && bound == optimum {
				tightCount++
			}
		}
	}
	assert.Greater(t, tightCount, 200)
}

func TestEnergyBoundAddsBlocks(t *testing.T) {
	const large = 100_000_000_000
	for name, c := range map[string]struct {
		jobs            []job
		blocks          []block
		limit, expected int64
	}{
		"work ends at a break": {[]job{{0, 4, 0, 1}, {0, 4, 0, 1}}, []block{{8, 24, 1}}, 1, 8},
		"work spans a break":   {[]job{{0, 4, 0, 1}, {0, 5, 0, 1}}, []block{{8, 24, 1}}, 1, 25},
		"tail within a break":  {[]job{{0, 4, 3, 1}, {0, 4, 3, 1}}, []block{{8, 24, 1}}, 1, 11},
		"overlapping blocks":   {[]job{{0, 5, 0, 1}, {0, 5, 0, 1}}, []block{{1, 5, 1}, {2, 4, 2}}, 2, 8},
		"large values":         {[]job{{0, 2, 0, 1 << 30}, {0, 2, 0, 1 << 30}}, []block{{3, large, 1 << 30}}, 1 << 30, large + 1},
	} {
		assert.Equal(t, c.expected, computeEnergyBound(c.jobs, c.limit, c.blocks...), name)
	}
}

// generateSpans returns two tasks of variable duration on one machine, with random lags among their
// times and a milestone.
func generateSpans(rng *rand.Rand) *model.Model {
	m := &model.Model{}
	times := []model.Var{m.Int("milestone", 0, 4)}
	tasks := make([]model.Task, 2)
	for i := range tasks {
		tasks[i] = model.Task{Origin: m.Int("", rng.Int64N(2), 3), Duration: m.Int("", rng.Int64N(3)/2, 3), End: m.Int("", rng.Int64N(4), 4), Height: m.Const(1)}
		times = append(times, tasks[i].Origin, tasks[i].End)
	}
	if rng.IntN(4) == 0 {
		tasks[0].Presence = m.Bool("")
	}
	m.AddPrecedence(tasks[0].Origin, rng.Int64N(3), times[0])
	for range 1 + rng.IntN(3) {
		m.AddPrecedence(times[rng.IntN(2)*rng.IntN(len(times))], rng.Int64N(3)-1, times[1+rng.IntN(len(times)-1)])
	}
	m.AddCumulative("", m.Const(1+rng.Int64N(2)), tasks...)
	return m
}

func TestSpansKeepEverySolution(t *testing.T) {
	var spanCount int
	for seed := range uint64(400) {
		m := normal.Form(generateSpans(rand.New(rand.NewPCG(seed, 5))))
		requireSolutions(t, oracle.ListSolutions(m), Run(t.Context(), m, Options{Observe: func(inference Inference) {
			if inference.Rule == Span {
				spanCount++
			}
		}}), seed)
	}
	assert.Greater(t, spanCount, 30)
}
