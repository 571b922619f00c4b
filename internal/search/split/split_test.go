package split

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// A short search decides any project that brute force can enumerate, so this test splits at random.
func TestEachScheduleLiesInExactlyOnePart(t *testing.T) {
	splitCount := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p := []func(*rand.Rand) *project.Project{oracle.RandomProject, oracle.RandomRichProject}[seed%2](rng)
		compiled, err := p.Compile()
		require.NoError(t, err)
		tasks := findSplittableTasks(p, compiled)
		cubes := buildCubes(1+rng.IntN(6), func(bounds []model.Lit) estimate { return newRandomEstimate(rng, compiled.Model, tasks, bounds) })
		var actual []string
		nonEmptyCount := 0
		for _, c := range cubes {
			schedules := listSchedules(roundTripJSON(t, restrictProject(p, c.bounds, tasks)))
			actual, nonEmptyCount = append(actual, schedules...), nonEmptyCount+min(len(schedules), 1)
		}
		slices.Sort(actual)
		require.Equal(t, listSchedules(p), actual, "seed %d", seed)
		if nonEmptyCount > 1 {
			splitCount++
		}
	}
	require.Greater(t, splitCount, 30)
}

func newRandomEstimate(rng *rand.Rand, m *model.Model, tasks map[model.Var]int, bounds []model.Lit) estimate {
	starts := slices.Sorted(maps.Keys(tasks))
	for _, i := range rng.Perm(len(starts)) {
		d := m.Domain(starts[i])
		for _, l := range bounds {
			if l.Var == starts[i] && l.Upper {
				d.Max = l.Value
			} else if l.Var == starts[i] {
				d.Min = l.Value
			}
		}
		if d.Min < d.Max {
			return estimate{1 + rng.Float64(), starts[i].AtMost(d.Min + rng.Int64N(d.Max-d.Min))}
		}
	}
	return estimate{}
}

func listSchedules(p *project.Project) (schedules []string) {
	for _, s := range oracle.ListSchedules(p) {
		schedules = append(schedules, oracle.FormatDecisions(s))
	}
	slices.Sort(schedules)
	return schedules
}

func roundTripJSON(t *testing.T, p *project.Project) *project.Project {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, instances.Write(&file, p, instances.JSON))
	read, err := instances.Read(&file, "part.json")
	require.NoError(t, err)
	return read
}
