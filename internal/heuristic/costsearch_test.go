package heuristic

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

const placementExtensions = oracle.Baselines | oracle.CostRates | oracle.SetupTimes

func TestPlacementCostsAgainstBruteForce(t *testing.T) {
	compareWithBruteForce(t, placementExtensions.RandomProject, 1000)
}

// isApproximated reports whether the problem omits a constraint of p, or approximates its objective.
func isApproximated(p *project.Project) bool {
	hasStarted := slices.ContainsFunc(p.Tasks, func(t project.Task) bool { return t.HasStarted() })
	return slices.ContainsFunc(p.Precedences, func(link project.Precedence) bool { return link.From == link.To }) ||
		slices.ContainsFunc(p.Stocks, func(s project.Stock) bool { return s.Initial < s.Min || s.Max != nil && s.Initial > *s.Max }) ||
		slices.ContainsFunc(p.Resources, func(r project.Resource) bool {
			return !r.Capacity.IsFixed() && (r.NonRenewable || r.Overload != nil || hasStarted)
		})
}

func TestCostSearchValueEqualsProjectValue(t *testing.T) {
	validCount, invalidCount := 0, 0
	for seed := range uint64(1500) {
		p := placementExtensions.RandomProject(rand.New(rand.NewPCG(seed, 1)))
		s := newTestSearch(t, p, seed)
		if s == nil || s.costs == nil || isApproximated(p) {
			continue
		}
		c := s.costs
		s.First()
		for s.Run(200, noBound); c.bestScore.isValid(); c.bestScore = failedScore {
			if value, err := s.checkSchedule(c.bestSchedule); err != nil {
				invalidCount++ // the problem omits conflicts among fixed tasks
			} else if validCount++; value != 0 { // without a present task, the problem's makespan may be negative
				require.Equal(t, value, c.bestScore.value, "seed %d", seed)
			}
		}
	}
	require.Greater(t, validCount, 300)
	require.Less(t, invalidCount, validCount/20)
}

// addBaseline makes the first schedule of p its baseline, with the first quarter of the time in the past.
func addBaseline(t *testing.T, p *project.Project) {
	t.Helper()
	s := newTestSearch(t, p, 1)
	s.First()
	s.Run(500, noBound)
	schedule, found := s.First()
	require.True(t, found)
	named := s.indexed.NameSchedule(schedule)
	p.StatusTime = new(slices.MaxFunc(named.Tasks, func(a, b project.Placement) int { return cmp.Compare(a.End, b.End) }).End / 4)
	for j, placement := range named.Tasks {
		if !placement.Absent {
			p.Tasks[j].Baseline = &project.Baseline{Start: placement.Start, Mode: placement.Mode, Started: placement.Start < *p.StatusTime}
		}
	}
}

func TestCostSearchKeepsSchedulesValidAndImproves(t *testing.T) {
	projects := map[string]*project.Project{"workshop": generateWorkshop(1, project.Tardiness), "bookings": generateWorkshop(1, project.Cost)}
	for _, name := range []string{"plain", "many resources", "lags", "maximum lags", "calendars", "windows", "peak"} {
		projects[name] = listFamilies()[name].generateProject(1)
	}
	improvedCount := 0
	for name, p := range projects {
		addBaseline(t, p)
		p.Objective, p.Weights = project.Weighted, map[project.Objective]int64{
			project.Makespan: 1000, project.Tardiness: 1, project.Rescheduled: 3, project.StartDeviation: 1, project.Cost: 1, project.SetupTime: 1, project.Peak: 1,
		}
		if r := &p.Resources[0]; r.Capacity.IsFixed() && r.Setups == nil {
			r.Tariffs, r.Overload = []project.Tariff{{From: 20, To: 60, CostRate: 2}}, &project.Overload{Max: 5, CostRate: 3}
		}
		s := newTestSearch(t, p, 1)
		schedule, found := s.First()
		require.True(t, found, name)
		first, _ := s.checkSchedule(schedule)
		for range 20 {
			if schedule, found := s.Run(2000, noBound); found {
				value, err := s.checkSchedule(schedule)
				require.NoError(t, err, name)
				require.Equal(t, value, s.costs.knownValue, name)
			}
		}
		if s.costs.knownValue < first {
			improvedCount++
		}
	}
	require.Greater(t, improvedCount, len(projects)*2/3)
}

func TestTheFirstScheduleIsTheRepairedBaseline(t *testing.T) {
	// The baseline leaves two steps after each task. The first overruns by three, and d is new.
	p := &project.Project{Resources: []project.Resource{{Name: "r", Capacity: project.Fixed(1)}}, StatusTime: new(int64(1))}
	for j, duration := range []int64{6, 3, 3, 2} {
		task := project.Task{Name: string(rune('a' + j)), Duration: project.Fixed(duration), Demand: map[string]project.Range{"r": project.Fixed(1)}}
		if j < 3 {
			task.Baseline = &project.Baseline{Start: 5 * int64(j), Started: j == 0}
		}
		p.Tasks = append(p.Tasks, task)
	}
	schedule, found := newTestSearch(t, p, 1).First()
	require.True(t, found)
	require.Equal(t, []int64{0, 6, 10, 13}, schedule.Start)
}

func TestTheCheapestOfManyTariffsIsFound(t *testing.T) {
	const periodCount, length, cheapest = 2000, 1000, 1234
	grid := project.Resource{Name: "grid", Capacity: project.Fixed(1), Overload: &project.Overload{Max: 1, CostRate: 100}}
	for k := range int64(periodCount) {
		grid.Tariffs = append(grid.Tariffs, project.Tariff{From: k * length, To: (k + 1) * length, CostRate: 1 + max(k-cheapest, cheapest-k)})
	}
	p := &project.Project{Resources: []project.Resource{grid}, Objective: project.Cost, Deadline: new(int64(periodCount * length))}
	for _, name := range []string{"a", "b", "c"} {
		p.Tasks = append(p.Tasks, project.Task{Name: name, Duration: project.Fixed(length), Demand: map[string]project.Range{"grid": project.Fixed(1)}})
	}
	values, err := collectImprovements(t, p, 20, 1000)
	require.NoError(t, err)
	require.EqualValues(t, (2+1+2)*length, slices.Min(values))
}

func TestNewPredecessorShiftsTheBaselineInOrder(t *testing.T) {
	demand := map[string]project.Range{"r": project.Fixed(1)}
	p := &project.Project{
		Resources: []project.Resource{{Name: "r", Capacity: project.Fixed(1)}}, Objective: project.StartDeviation,
		Tasks:       []project.Task{{Name: "new", Duration: project.Fixed(1), Demand: demand}},
		Precedences: []project.Precedence{{From: "new", To: "a"}, {From: "a", To: "b"}},
	}
	for j, name := range []string{"a", "b", "c", "d"} {
		p.Tasks = append(p.Tasks, project.Task{Name: name, Duration: project.Fixed(5), Demand: demand, Baseline: &project.Baseline{Start: 5 * int64(j)}})
	}
	schedule, found := newTestSearch(t, p, 1).First()
	require.True(t, found)
	require.Equal(t, []int64{0, 1, 6, 11, 16}, schedule.Start)
}
