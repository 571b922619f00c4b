package heuristic

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

const noBound = math.MinInt64

// A testSearch is the search of a project.
type testSearch struct {
	*Search
	project *project.Project
	indexed *project.Indexed
}

// newTestSearch returns nil where there is no search.
func newTestSearch(tb testing.TB, p *project.Project, seed uint64) *testSearch {
	tb.Helper()
	indexed, err := p.Index()
	require.NoError(tb, err)
	if indexed.Problem == nil {
		return nil
	}
	s := New(tb.Context(), indexed.Problem, seed)
	if s == nil {
		return nil
	}
	return &testSearch{s, p, indexed}
}

// checkSchedule returns the objective of a schedule, or an error if the project rejects it.
func (s *testSearch) checkSchedule(schedule problem.Schedule) (int64, error) {
	named := s.indexed.NameSchedule(schedule)
	return s.project.Value(named), s.project.Check(named)
}

// collectImprovements runs a search in slices, and returns the values of its schedules up to the
// first that is not valid.
func collectImprovements(t *testing.T, p *project.Project, slices int, work int64) (values []int64, err error) {
	t.Helper()
	s := newTestSearch(t, p, 1)
	if s == nil {
		return nil, nil
	}
	schedule, found := s.First()
	for slice := 0; ; slice++ {
		if found {
			value, err := s.checkSchedule(schedule)
			if err != nil {
				return values, err
			}
			values = append(values, value)
		}
		if slice == slices {
			return values, nil
		}
		schedule, found = s.Run(work, noBound)
	}
}

func TestTinyProjectsAgainstBruteForce(t *testing.T) {
	compareWithBruteForce(t, oracle.RandomProject, 2000)
}

func compareWithBruteForce(t *testing.T, generateProject func(*rand.Rand) *project.Project, projectCount uint64) {
	t.Helper()
	var feasible, solved, optimal int
	for seed := range projectCount {
		p := generateProject(rand.New(rand.NewPCG(seed, 0)))
		values, _ := collectImprovements(t, p, 3, 100)
		optimum, ok := oracle.FindProjectOptimum(p)
		if !ok {
			require.Empty(t, values, "seed %d", seed)
			continue
		}
		indexed, err := p.Index()
		require.NoError(t, err)
		require.LessOrEqual(t, indexed.LowerBound(), optimum, "seed %d", seed)
		feasible++
		if len(values) > 0 {
			solved++
			require.GreaterOrEqual(t, slices.Min(values), optimum, "seed %d", seed)
			if slices.Min(values) == optimum {
				optimal++
			}
		}
	}
	t.Logf("%d feasible, %d solved, %d optimal", feasible, solved, optimal)
	require.Greater(t, solved, feasible*7/10)
	require.Greater(t, optimal, solved*9/10)
}

func TestEveryFamilyIsSolvedAndImproved(t *testing.T) {
	for name, family := range listFamilies() {
		t.Run(name, func(t *testing.T) {
			improved := 0
			for seed := range uint64(8) {
				values, err := collectImprovements(t, family.generateProject(seed), 20, 500)
				require.NoError(t, err, "seed %d", seed)
				require.NotEmpty(t, values, "seed %d", seed)
				require.True(t, slices.IsSortedFunc(values, func(a, b int64) int { return int(min(max(b-a, -1), 1)) }))
				improved += len(values) - 1
			}
			require.Positive(t, improved)
		})
	}
}

// Only a list orders a task of no duration and its neighbours, as their times tie.
func TestListsKeepPrecedencesThroughZeroDurationTasks(t *testing.T) {
	for seed := range uint64(20) {
		p := listFamilies()["modes"].generateProject(seed)
		for j := range p.Tasks {
			if j%3 != 0 {
				p.Tasks[j].Modes, p.Tasks[j].Duration = nil, project.Fixed(0)
			}
		}
		p.Resources[len(p.Resources)-1].Capacity = project.Fixed(50)
		g := newTestSearch(t, p, seed).main.geneticSearch
		for range 500 {
			g.runStep()
			for _, m := range g.population.members {
				for dir, list := range m.lists {
					repaired := slices.Clone(list)
					g.repairList(direction(dir), repaired)
					require.Equal(t, repaired, list, "seed %d", seed)
				}
			}
		}
	}
}

func TestRunsAreDeterministic(t *testing.T) {
	for name, family := range listFamilies() {
		first, _ := newTestSearch(t, family.generateProject(3), 7).Run(5000, noBound)
		second, found := newTestSearch(t, family.generateProject(3), 7).Run(5000, noBound)
		require.True(t, found, name)
		require.Equal(t, first, second, name)
	}
}

func TestSmallBudgetsAccumulate(t *testing.T) {
	s := newTestSearch(t, benchmarkFamily.generateProject(1), 1)
	for range 1000 {
		s.Run(1, noBound)
	}
	require.InDelta(t, 1000, s.workBudget.UsedSteps()/ticksPerUnit, 50)
}

func TestRunStopsAtTheBound(t *testing.T) {
	s := newTestSearch(t, benchmarkFamily.generateProject(1), 1)
	s.First()
	bound := s.value - 1
	schedule, _ := s.Run(math.MaxInt64, bound)
	value, err := s.checkSchedule(schedule)
	require.NoError(t, err)
	require.LessOrEqual(t, value, bound)
	_, found := s.Run(math.MaxInt64, bound)
	require.False(t, found)
}

func TestAnEndedContextStopsTheSearch(t *testing.T) {
	for name, family := range listFamilies() {
		ctx, cancel := context.WithCancel(t.Context())
		s := New(ctx, newTestSearch(t, family.generateProject(1), 1).source, 1)
		s.Run(3000, noBound)
		cancel()
		s.Run(math.MaxInt64, noBound)
		require.Less(t, s.workBudget.UsedSteps(), int64(5000*ticksPerUnit), name)
	}
}

func TestImportSetsIncumbent(t *testing.T) {
	p := benchmarkFamily.generateProject(1)
	long, s := newTestSearch(t, p, 1), newTestSearch(t, p, 2)
	importedSchedule, _ := long.Run(50_000, noBound)
	s.First()
	require.Greater(t, s.value, long.value)
	s.Import(importedSchedule, long.value)
	_, found := s.Run(1, long.value)
	require.False(t, found)
	s.Run(1, noBound)
	require.LessOrEqual(t, s.main.best.value, long.main.best.value, "the imported schedule joins the population")
}

func TestLargeProjects(t *testing.T) {
	for name, family := range map[string]family{
		"saturated": benchmarkFamily.with(func(f *family) { f.tasks, f.capacity, f.calendars = 10_000, 4, true }),
		"sparse":    benchmarkFamily.with(func(f *family) { f.tasks, f.resources, f.capacity = 10_000, 6, 1e9 }),
	} {
		p := family.generateProject(1)
		p.Precedences = p.Precedences[:100]
		values, err := collectImprovements(t, p, 0, 0)
		require.NoError(t, err, name)
		require.NotEmpty(t, values, name)
	}
}

func TestAFinerUnitOfTimeGivesTheSameSearch(t *testing.T) {
	const factor = 1000
	days, minutes := benchmarkFamily.generateProject(1), benchmarkFamily.generateProject(1)
	for j := range minutes.Tasks {
		minutes.Tasks[j].Duration = project.Fixed(factor * days.Tasks[j].Duration.Min())
	}
	expected, _ := collectImprovements(t, days, 10, 1000)
	for i := range expected {
		expected[i] *= factor
	}
	actual, _ := collectImprovements(t, minutes, 10, 1000)
	require.NotEmpty(t, actual)
	require.Equal(t, expected, actual)
}

func TestMinimumCapacityIsTriedFirst(t *testing.T) {
	p := benchmarkFamily.with(func(f *family) { f.tasks, f.resources, f.capacity = 2000, 1, 8 }).generateProject(1)
	var energy int64
	for _, task := range p.Tasks {
		energy += task.Duration.Min() * task.Demand["r0"].Min()
	}
	p.Precedences, p.Objective, p.Resources[0].Capacity = nil, project.Peak, project.Between(0, 1000)
	p.Deadline = new(energy * 2 / 21) // enough for a mean load of 10.5
	values, err := collectImprovements(t, p, 1, 1000)
	require.NoError(t, err)
	require.EqualValues(t, 11, slices.Min(values))
}

func TestComponentsFollowTheArcs(t *testing.T) {
	p := &project.Project{Precedences: []project.Precedence{
		{From: "d", To: "b", Max: new(int64(1))},
		{From: "b", To: "e"},
		{From: "e", To: "a", Max: new(int64(1))},
		{From: "a", To: "c", Max: new(int64(1))},
	}}
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		p.Tasks = append(p.Tasks, project.Task{Name: name, Duration: project.Fixed(1)})
	}
	c := newTestSearch(t, p, 1).component[:5]
	require.Equal(t, []int64{c[0], c[1], c[0], c[1], c[0]}, c)
	require.Greater(t, c[1], c[0])
}

func TestOnlyNearlyRoundDurationsAreRounded(t *testing.T) {
	for name, expected := range map[string]int64{"nearly round": 60, "plain": 0, "long and huge": 0} {
		s := newTestSearch(t, listFamilies()[name].generateProject(1), 1)
		require.Equal(t, expected, findRoundingUnit(s.instance), name)
		s.Run(5000, noBound)
		require.Equal(t, expected != 0, s.auxiliary != nil && s.auxiliary.best.isValid(), name)
	}
}
