package bottleneck

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/internal/analysis/slack"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func solveByBruteForce(_ context.Context, p *project.Project, _ *project.Schedule) (explanation.Solution, error) {
	best := explanation.Solution{Optimal: true}
	for _, s := range oracle.ListSchedules(p) {
		if values := oracle.ComputeObjectives(p, s); best.Schedule == nil || slices.Compare(values, best.Objectives) < 0 {
			best.Schedule, best.Objectives, best.Bound = s, values, values[0]
		}
	}
	if best.Schedule != nil {
		best.Schedule = p.Complete(best.Schedule)
	}
	return best, nil
}

// analyzeByBruteForce returns nil for an infeasible project.
func analyzeByBruteForce(t *testing.T, p *project.Project) *explanation.Report {
	t.Helper()
	best, _ := solveByBruteForce(t.Context(), p, nil)
	if best.Schedule == nil {
		return nil
	}
	report, err := Analyze(t.Context(), p, best.Schedule, solveByBruteForce)
	require.NoError(t, err)
	return report
}

func generateProject(seed uint64) *project.Project {
	rng := rand.New(rand.NewPCG(seed, 0))
	p := []func(*rand.Rand) *project.Project{oracle.RandomProjectOfEitherKind, oracle.AllExtensions.RandomProject}[seed%2](rng)
	if seed%4 < 2 {
		p.Objective, p.Weights, p.TieBreakers = project.Makespan, nil, nil
	}
	return p
}

func TestImprovementsAreReached(t *testing.T) {
	kinds := map[explanation.ChangeKind]bool{}
	for seed := range uint64(250) {
		p := generateProject(seed)
		report := analyzeByBruteForce(t, p)
		if report == nil {
			continue
		}
		require.Equal(t, generateProject(seed), p, "seed %d: the project was changed", seed)
		require.NotEmpty(t, FormatPlain(report), seed)
		require.Equal(t, oracle.FindProjectOptima(p), report.Objectives, seed)
		for _, c := range report.Improvements {
			kinds[c.Kind] = true
			require.NoError(t, c.Apply(p).Check(c.Schedule), seed)
			require.Equal(t, oracle.FindProjectOptima(c.Apply(p)), c.Objectives, seed)
			require.Negative(t, slices.Compare(c.Objectives, report.Objectives), seed)
		}
	}
	assert.GreaterOrEqual(t, len(kinds), 6)
}

// requireTrueStep checks that the task cannot start one step earlier, and that the checker blames its cause.
func requireTrueStep(t *testing.T, p *project.Project, s *project.Schedule, step explanation.Step, seed uint64) {
	t.Helper()
	i := slices.IndexFunc(s.Tasks, func(placement project.Placement) bool { return placement.Name == step.Task })
	require.Equal(t, [2]int64{s.Tasks[i].Start, s.Tasks[i].End}, [2]int64{step.Start, step.End}, seed)
	moved := &project.Schedule{Tasks: slices.Clone(s.Tasks), Resources: s.Resources}
	moved.Tasks[i].Start, moved.Tasks[i].End = step.Start-1, step.End-1
	err := p.Check(moved)
	hasOverload := slices.ContainsFunc(p.Resources, func(r project.Resource) bool { return r.Overload != nil })
	switch {
	case len(step.Breaks) > 0:
		require.True(t, err != nil || hasOverload || p.Tasks[i].Pauses, seed)
	case step.Cause == explanation.NoCause, step.Cause == explanation.ResourceCause && hasOverload:
	case step.Cause == explanation.ResourceCause, step.Cause == explanation.SetupCause:
		require.ErrorContains(t, err, fmt.Sprintf("resource %q", step.Resource), seed)
		require.ErrorContains(t, err, fmt.Sprintf("%q", step.After), seed)
	default:
		require.ErrorContains(t, err, map[explanation.Cause]string{
			explanation.LinkCause: "a lag of at least", explanation.MaxLagCause: "a lag of at most", explanation.StockCause: fmt.Sprintf("stock %q", step.Resource), explanation.StartedCause: "has started",
			explanation.StatusCause: "start", explanation.OriginCause: "starts at -1", explanation.StartCause: "its start must be", explanation.EndCause: "its end must be",
		}[step.Cause], seed)
	}
}

func TestChainsAreTrueOfAnySchedule(t *testing.T) {
	causes := map[explanation.Cause]bool{}
	for seed := range uint64(1500) {
		p := generateProject(seed)
		schedules := oracle.ListSchedules(p)
		if len(schedules) == 0 {
			continue
		}
		s := p.Complete(schedules[int(seed)%len(schedules)])
		shifted := slack.ShiftLeft(p, s)
		require.NoError(t, p.Check(shifted), seed)
		for _, s := range []*project.Schedule{s, shifted} {
			x := newScheduleIndex(p, s)
			for _, i := range slices.Concat(slices.Collect(maps.Values(x.tasksByEnd))...) {
				chain := x.findChain(i)
				for k, step := range chain {
					causes[step.Cause] = true
					requireTrueStep(t, p, s, step, seed)
					require.True(t, k == 0 || chain[k-1].After == step.Task, seed)
				}
			}
		}
	}
	assert.Len(t, causes, 11)
}

func TestChainOfAnOptimalMakespanEndsAtAFixedTime(t *testing.T) {
	for seed := range uint64(600) {
		p := generateProject(seed/2*4 + seed%2)
		best, _ := solveByBruteForce(t.Context(), p, nil)
		if best.Schedule == nil || !slices.ContainsFunc(best.Schedule.Tasks, func(p project.Placement) bool { return !p.Absent }) {
			continue
		}
		report := analysis{Report: explanation.Report{Solution: best}, project: p}
		report.explainSchedule()
		require.Len(t, report.Chains, 1, seed)
		last := report.Chains[0][len(report.Chains[0])-1]
		require.True(t, last.Cause != explanation.NoCause || len(last.Breaks) > 0, seed)
	}
}

func newWeldingProject(durations ...int64) *project.Project {
	p := &project.Project{Resources: []project.Resource{{Name: "welder", Capacity: project.Fixed(1)}}, Deadline: new(int64(12))}
	for i, duration := range durations {
		p.Tasks = append(p.Tasks, project.Task{
			Name: string(rune('a' + i)), Duration: project.Fixed(duration), Demand: map[string]project.Range{"welder": project.Fixed(1)},
		})
	}
	return p
}

func TestChainContinuesBeforeABreak(t *testing.T) {
	p := newWeldingProject(2, 3)
	p.Resources[0].Calendar = []project.Window{{From: 4, To: 6}}
	p.Precedences = []project.Precedence{{From: "a", To: "b"}}
	assert.Equal(t, `makespan 9, proven optimal

This chain sets the end of "b":
  "b"  6 to 9  follows "a", and waits while "welder" is unavailable from 4 to 6
  "a"  0 to 2  cannot start before the project does

Any one of these would improve it:
  "welder" fully available from 4 to 6: makespan 5, not 9
  no link from "a" to "b": makespan 8, not 9`, FormatPlain(analyzeByBruteForce(t, p)))
}

func TestTermsListTheLargestContributions(t *testing.T) {
	p := newWeldingProject(2, 3)
	p.Resources[0].CostRate, p.Tasks[0].Cost = 2, 4
	p.Tasks[0].Due, p.Tasks[1].Due = new(int64(2)), new(int64(3))
	p.Objective, p.TieBreakers = project.Tardiness, []project.Criterion{{Objective: project.Cost}}
	assert.Equal(t, `tardiness 2, then cost 14, proven optimal

These contribute most:
  tardiness 2: 2 from "b"
  cost 14: 10 from resource "welder" (most for "b", "a"), 4 from "a"

This chain sets the end of "b":
  "b"  2 to 5  waits for "welder" behind "a"
  "a"  0 to 2  cannot start before the project does

Any one of these would improve it:
  1 more of resource "welder": tardiness 0, not 2`, FormatPlain(analyzeByBruteForce(t, p)))
}

func TestChainLeadsBackToAnEarlyTask(t *testing.T) {
	p := newWeldingProject(2, 3)
	p.Objective, p.Tasks[0].Due, p.Precedences = project.Earliness, new(int64(12)), []project.Precedence{{From: "a", To: "b"}}
	assert.Equal(t, `earliness 3, proven optimal

These contribute most:
  earliness 3: 3 from "a"

This chain follows "a" without slack:
  "b"  9 to 12  follows "a"
  "a"  7 to 9   ends before it is due

Any one of these would improve it:
  no link from "a" to "b": earliness 0, not 3
  a deadline of 13: earliness 2, not 3`, FormatPlain(analyzeByBruteForce(t, p)))
}

func TestPeakNamesItsTasks(t *testing.T) {
	p := newWeldingProject(2, 2, 1)
	p.Objective, p.Resources[0].Capacity, p.Deadline = project.Peak, project.Between(0, 3), new(int64(3))
	p.Tasks[2].Start = project.Fixed(2)
	assert.Equal(t, []explanation.Contribution{{Resource: "welder", Value: 2, Users: []string{"a", "b"}}}, analyzeByBruteForce(t, p).Terms[0].Contributions)
}

func TestChangeIsNotCreditedWithAScheduleOfTheUnchangedProject(t *testing.T) {
	p := newWeldingProject(1, 1)
	p.Tasks = append(p.Tasks, project.Task{Name: "c", Duration: project.Fixed(5)})
	p.Precedences = []project.Precedence{{From: "b", To: "c"}}
	initial := p.Complete(&project.Schedule{Tasks: []project.Placement{{Name: "a"}, {Name: "b", Start: 1}, {Name: "c", Start: 2}}})
	best := p.Complete(&project.Schedule{Tasks: []project.Placement{{Name: "a", Start: 1}, {Name: "b"}, {Name: "c", Start: 1}}})
	report, err := Analyze(t.Context(), p, initial, func(_ context.Context, changed *project.Project, hint *project.Schedule) (explanation.Solution, error) {
		if changed == p && p.Check(hint) == nil {
			return explanation.Solution{Schedule: hint}, nil
		}
		return explanation.Solution{Schedule: transferSchedule(changed, best)}, nil
	})
	require.NoError(t, err)
	assert.Equal(t, []int64{6}, report.Objectives)
	assert.False(t, slices.ContainsFunc(report.Improvements, func(c explanation.Improvement) bool { return c.Kind == explanation.AddCapacity }))
	assert.Equal(t, "b", report.Chains[0][len(report.Chains[0])-1].Task)
}

func TestOnlyAValueBelowTheBoundIsAProvenImprovement(t *testing.T) {
	p := newWeldingProject(2, 3)
	p.Resources[0].Calendar, p.Precedences = []project.Window{{From: 4, To: 6}}, []project.Precedence{{From: "a", To: "b"}}
	best, _ := solveByBruteForce(t.Context(), p, nil)
	for _, provingCall := range []int{0, 3} { // the third call for p is the one after all trials
		callCount := 0
		report, err := Analyze(t.Context(), p, best.Schedule, func(ctx context.Context, changed *project.Project, _ *project.Schedule) (explanation.Solution, error) {
			if changed == p {
				if callCount++; callCount != provingCall {
					return explanation.Solution{Schedule: best.Schedule, Bound: 6}, nil
				}
			}
			return solveByBruteForce(ctx, changed, nil)
		})
		require.NoError(t, err)
		separator := "\n\nThese gave a better schedule, which a longer search may also reach without the change:"
		if provingCall > 0 {
			separator = ""
		}
		assert.Contains(t, FormatPlain(report), `would improve it:
  "welder" fully available from 4 to 6: makespan 5, not 9`+separator+`
  no link from "a" to "b": makespan 8, not 9`)
	}
}
