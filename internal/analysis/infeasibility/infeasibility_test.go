package infeasibility

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func solveByBruteForce(_ context.Context, p *project.Project) (SolveResult, error) {
	if p.Objective == project.None {
		return SolveResult{Found: oracle.IsFeasible(p), Proven: true}, p.Validate()
	}
	optimum, feasible := oracle.FindProjectOptimum(p)
	return SolveResult{Found: feasible, Objective: optimum, Proven: true}, p.Validate()
}

// newTightProject returns a random project. If it is feasible, its deadline is set to the optimum
// minus 1.
func newTightProject(seed uint64) *project.Project {
	p := oracle.RandomProject(rand.New(rand.NewPCG(seed, 0)))
	p.Objective = project.Makespan
	if optimum, feasible := oracle.FindProjectOptimum(p); feasible && len(p.Tasks) > 0 {
		p.Deadline = new(optimum - 1)
	}
	return p
}

func TestConflictsAreInfeasibleAndMinimal(t *testing.T) {
	for seed := range uint64(400) {
		p := newTightProject(seed)
		report, err := Explain(t.Context(), p, solveByBruteForce)
		require.NoError(t, err, seed)
		require.Equal(t, newTightProject(seed), p, "seed %d: the project was changed", seed)
		require.Equal(t, oracle.IsFeasible(p), report.Feasible, seed)
		if report.Feasible {
			continue
		}
		require.True(t, report.Minimal, seed)
		require.NotEmpty(t, report.Summary(), seed)
		require.NoError(t, oracle.CheckConflict(p, report.Conflict), seed)
		require.Equal(t, oracle.ListSchedules(removeLastTask(report.Conflict)), oracle.ListSchedules(FoldDeadline(removeLastTask(report.Conflict))), seed)

		require.False(t, oracle.IsFeasible(keepWindows(report.Conflict, report.Windows, report.NeedsDeadline)), seed)
		require.True(t, !report.NeedsDeadline || oracle.IsFeasible(keepWindows(report.Conflict, report.Windows, false)), seed)
		for k, name := range report.Windows {
			otherWindows := slices.Delete(slices.Clone(report.Windows), k, k+1)
			if relaxed := keepWindows(report.Conflict, otherWindows, report.NeedsDeadline); relaxed.Validate() == nil {
				require.True(t, oracle.IsFeasible(relaxed), "seed %d: the window of %s is needless", seed, name)
			}
		}
	}
}

func removeLastTask(p *project.Project) *project.Project {
	return oracle.RemoveTask(p, len(p.Tasks)-1)
}

func keepWindows(p *project.Project, names []string, deadline bool) *project.Project {
	relaxed := *p
	relaxed.Tasks = slices.Clone(p.Tasks)
	for i, t := range p.Tasks {
		if !slices.Contains(names, t.Name) {
			relaxed.Tasks[i] = removeWindows(t)
		}
	}
	if !deadline {
		relaxed.Deadline = nil
	}
	return &relaxed
}

func TestRepairsAreMinimal(t *testing.T) {
	for seed := range uint64(400) {
		p := newTightProject(seed)
		report, err := Explain(t.Context(), p, solveByBruteForce)
		require.NoError(t, err, seed)
		for _, repair := range report.Repairs {
			isFeasible := func(value int64) bool {
				if r := slices.IndexFunc(p.Resources, func(r project.Resource) bool { return r.Name == repair.Resource }); r >= 0 {
					return oracle.IsFeasible(AddCapacity(*p, r, value, false))
				}
				later := *p
				later.Deadline = &value
				return oracle.IsFeasible(&later)
			}
			require.True(t, repair.Proven, seed)
			if repair.Feasible {
				require.True(t, isFeasible(repair.Value) && !isFeasible(repair.Value-1), "seed %d: %v", seed, repair)
			} else {
				require.False(t, isFeasible(24), "seed %d: %v", seed, repair)
			}
		}
	}
}

func TestFeasibleProjectHasNoSimpleReason(t *testing.T) {
	for seed := range uint64(4000) {
		p := oracle.RandomProject(rand.New(rand.NewPCG(seed, 1)))
		if reason := findSimpleReason(p); reason != "" {
			require.False(t, oracle.IsFeasible(p), "seed %d: %s", seed, reason)
		}
	}
}

// newCrewProject returns a project with one task for each (duration, demand) pair, all within [2,
// 5].
func newCrewProject(capacity int64, sizes ...[2]int64) *project.Project {
	p := &project.Project{Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(capacity)}}, Deadline: new(int64(5))}
	for i, size := range sizes {
		p.Tasks = append(p.Tasks, project.Task{
			Name: string(rune('a' + i)), Start: project.AtLeast(2),
			Duration: project.Fixed(size[0]), Demand: map[string]project.Range{"crew": project.Fixed(size[1])},
		})
	}
	return p
}

func TestSummaries(t *testing.T) {
	for expected, p := range map[string]*project.Project{
		`tasks "a", "b" and "c" need 14 units of crew-time between time 2 and time 5, where crew has 12`: newCrewProject(4,
			[2]int64{3, 2}, [2]int64{2, 2}, [2]int64{2, 2}, [2]int64{0, 9}),
		`no two of tasks "a", "b", "c" and "d" can run at once, and together they take 4 between time 2 and time 5, where there is room for 3`: newCrewProject(5,
			[2]int64{1, 3}, [2]int64{1, 3}, [2]int64{1, 3}, [2]int64{1, 3}),
		`tasks "a", "b", "c", "d" and "e" cannot be scheduled by time 5 under 1 resource and 5 windows`: newCrewProject(8,
			[2]int64{1, 6}, [2]int64{1, 6}, [2]int64{1, 3}, [2]int64{1, 3}, [2]int64{1, 3}),
		`task "a" needs 2 of resource "crew", whose capacity is at most 1`: newCrewProject(1, [2]int64{1, 2}),
	} {
		report, err := Explain(t.Context(), p, solveByBruteForce)
		require.NoError(t, err)
		assert.Equal(t, expected, report.Summary())
	}
}

func TestEnergyBeyondSixtyFourBits(t *testing.T) {
	p := newCrewProject(2e9, slices.Repeat([][2]int64{{4e8, 2e9}}, 12)...)
	p.Deadline = new(int64(1e9))
	assert.Contains(t, findSimpleReason(p), "12 tasks need 9600000000000000000 units")
}

func TestCancellationAtAnyCallLeavesAnInfeasibleConflict(t *testing.T) {
	p := newCrewProject(8, [2]int64{1, 6}, [2]int64{1, 6}, [2]int64{1, 3}, [2]int64{0, 1}, [2]int64{1, 3}, [2]int64{1, 3})
	for maxCalls, minimal := 0, false; !minimal; maxCalls++ {
		ctx, cancel := context.WithCancel(t.Context())
		callCount := 0
		report, err := Explain(ctx, p, func(ctx context.Context, p *project.Project) (SolveResult, error) {
			callCount++
			if callCount > maxCalls {
				cancel()
				return SolveResult{}, nil
			}
			return solveByBruteForce(ctx, p)
		})
		cancel()
		require.NoError(t, err)
		require.False(t, report.Feasible)
		require.Empty(t, report.Warnings)
		require.Equal(t, maxCalls > 0, report.Conflict != nil)
		minimal = report.Minimal
		if minimal {
			require.NoError(t, oracle.CheckConflict(p, report.Conflict))
		} else if maxCalls > 0 {
			require.False(t, oracle.IsFeasible(report.Conflict))
			require.Contains(t, report.Repairs[0].String(), "might help; the search stopped early")
		}
	}
}

func TestSolverErrorKeepsThePartialReport(t *testing.T) {
	failingSolver := func(context.Context, *project.Project) (SolveResult, error) {
		return SolveResult{}, errors.New("broken")
	}
	_, err := Explain(t.Context(), newCrewProject(1, [2]int64{1, 1}), failingSolver)
	require.EqualError(t, err, "broken")

	report, err := Explain(t.Context(), newCrewProject(1, [2]int64{1, 2}), failingSolver)
	require.NoError(t, err)
	assert.False(t, report.Minimal)
	assert.Len(t, report.Conflict.Tasks, 1)
	assert.Equal(t, []string{"the explanation is incomplete: broken"}, report.Warnings)
}

func TestDescribeParts(t *testing.T) {
	p := newCrewProject(4, [2]int64{3, 2}, [2]int64{2, 2})
	p.Resources[0].Calendar = []project.Window{{From: 1, To: 3}}
	p.Tasks = append(p.Tasks, project.Task{
		Name: "c", Start: project.Fixed(1), End: project.Between(2, 4), Modes: []project.Mode{{}, {Duration: project.Between(1, 2)}},
	})
	p.Precedences = []project.Precedence{
		{From: "a", To: "b"},
		{From: "a", To: "b", Type: project.StartEnd, Min: 2},
		{From: "a", To: "c", Type: project.EndEnd, Min: -2},
		{From: "b", To: "c", Type: project.StartStart, Max: new(int64(3))},
	}
	assert.Equal(t, []string{
		"every task ends by 5",
		`resource "crew" has 4, but 0 from 1 to 3`,
		`task "a" starts at 2 or later, lasts 3 with 2 of "crew"`,
		`task "b" lasts 2 with 2 of "crew"`,
		`task "c" starts at 1, ends between 2 and 4, lasts from its start to its end, or lasts 1 to 2`,
		`"b" starts no earlier than "a" ends`,
		`"b" ends at least 2 after "a" starts`,
		`"c" ends at most 2 before "a" ends`,
		`"c" starts 0 to 3 after "b" starts`,
	}, DescribeParts(p, []string{"a", "c"}, true))
}

func TestRepairBeyondMaxAmountIsUnproven(t *testing.T) {
	for _, capacity := range []int64{project.MaxAmount, project.MaxAmount - 1} {
		p := newCrewProject(capacity, [2]int64{2, 15e8}, [2]int64{2, 15e8})
		report, err := Explain(t.Context(), p, solveByBruteForce)
		require.NoError(t, err)
		assert.Equal(t, Repair{Resource: "crew"}, report.Repairs[1])
		assert.Equal(t, []string{
			`the explanation is incomplete: more of resource "crew" would help, but only beyond the capacity limit of 2000000000`,
		}, report.Warnings)

		p.Tasks = append(p.Tasks, project.Task{Name: "long", Duration: project.Fixed(6)})
		repair, err := findMinExtraCapacity(t.Context(), p, 0, solveByBruteForce)
		require.NoError(t, err)
		assert.Equal(t, Repair{Proven: true}, repair)
	}
}

func TestCancellationSkipsRepairSearch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := newCrewProject(1, [2]int64{2, 1}, [2]int64{2, 1})
	report, err := Explain(ctx, p, solveByBruteForce)
	require.NoError(t, err)
	assert.Equal(t, []Repair{{}, {Resource: "crew"}}, report.Repairs)
}

// requireFeasibleRelaxation drops random parts of the feasible project p.
func requireFeasibleRelaxation(t *testing.T, p *project.Project, rng *rand.Rand, seed uint64) {
	t.Helper()
	require.Empty(t, findSimpleReason(p), seed)
	c := newConflict(p)
	for _, statuses := range c.getPartLists() {
		for k := range statuses {
			statuses[k] = partStatus(rng.IntN(3))
		}
	}
	relaxed := c.buildRelaxation(c.windows, c.deadline[0])
	require.NoError(t, relaxed.Validate(), seed)
	require.True(t, oracle.IsFeasible(relaxed), "seed %d: leaving out parts lost every schedule", seed)
}

func TestDroppingPartsKeepsABaselineProjectFeasible(t *testing.T) {
	for seed := range uint64(700) {
		rng := rand.New(rand.NewPCG(seed, 3))
		if p := oracle.Baselines.RandomProject(rng); oracle.IsFeasible(p) {
			requireFeasibleRelaxation(t, p, rng, seed)
		}
	}
}

func TestRichProjectsAreExplainedSoundly(t *testing.T) {
	for seed := range uint64(250) {
		rng := rand.New(rand.NewPCG(seed, 2))
		p := oracle.RandomRichProject(rng)
		p.Objective, p.Weights = project.Makespan, nil
		optimum, feasible := oracle.FindProjectOptimum(p)
		if feasible {
			requireFeasibleRelaxation(t, p, rng, seed)
			p.Deadline = new(optimum - 1)
		}
		report, err := Explain(t.Context(), p, solveByBruteForce)
		require.NoError(t, err, seed)
		require.Empty(t, report.Warnings, seed)
		require.Equal(t, oracle.IsFeasible(p), report.Feasible, seed)
		if !report.Feasible {
			require.False(t, oracle.IsFeasible(report.Conflict), seed)
			require.NotEmpty(t, DescribeParts(report.Conflict, report.Windows, report.NeedsDeadline), seed)
		}
	}
}

func TestLongChainNeedsFewSolverCalls(t *testing.T) {
	const taskCount = 1000
	newChain := func() *project.Project {
		p := &project.Project{Tasks: []project.Task{{Name: "unrelated", Duration: project.Fixed(1)}}}
		for i := range taskCount {
			p.Tasks = append(p.Tasks, project.Task{Name: fmt.Sprint("t", i), Duration: project.Fixed(2)})
			p.Precedences = append(p.Precedences, project.Precedence{From: fmt.Sprint("t", i), To: fmt.Sprint("t", (i+1)%taskCount)})
		}
		return p
	}
	cycle, path := newChain(), newChain()
	path.Precedences, path.Deadline = path.Precedences[:taskCount-1], new(int64(2*taskCount-1))
	for _, p := range []*project.Project{cycle, path} {
		callCount := 0
		report, err := Explain(t.Context(), p, func(_ context.Context, p *project.Project) (SolveResult, error) {
			callCount++
			return SolveResult{Found: p.Obstacle() == "", Proven: true}, nil
		})
		require.NoError(t, err)
		assert.True(t, report.Minimal)
		assert.Len(t, report.Conflict.Tasks, taskCount)
		assert.Equal(t, p.Precedences, report.Conflict.Precedences)
		assert.Less(t, callCount, 10)
	}
}

func TestChainConflictsAreMinimal(t *testing.T) {
	chainCount := 0
	for seed := range uint64(250) {
		rng := rand.New(rand.NewPCG(seed, 3))
		p := &project.Project{Deadline: new(4 + rng.Int64N(3))}
		for i := range 4 {
			p.Tasks = append(p.Tasks, project.Task{Name: fmt.Sprint("t", i), Duration: project.Between(1+rng.Int64N(2), 2)})
		}
		p.Tasks[rng.IntN(4)].Start = project.AtLeast(rng.Int64N(3))
		for range 4 {
			p.Precedences = append(p.Precedences, project.Precedence{
				From: p.Tasks[rng.IntN(4)].Name, To: p.Tasks[rng.IntN(4)].Name, Min: rng.Int64N(3) - 1,
			})
			p.Precedences[len(p.Precedences)-1].Type = []project.PrecedenceType{project.EndStart, project.StartStart, project.EndEnd, project.StartEnd}[rng.IntN(4)]
		}
		if p.Validate() != nil || windows.FindInfeasibleChain(p) == nil {
			continue
		}
		chainCount++
		report, err := Explain(t.Context(), p, func(_ context.Context, p *project.Project) (SolveResult, error) {
			return SolveResult{Found: windows.FindInfeasibleChain(p) == nil, Proven: true}, nil
		})
		require.NoError(t, err, seed)
		require.True(t, report.Minimal, seed)
		require.NoError(t, oracle.CheckConflict(p, report.Conflict), seed)
	}
	assert.Greater(t, chainCount, 50)
}
