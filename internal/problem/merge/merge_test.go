package merge_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/heuristic"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/problem/merge"
	"github.com/cumulus-solver/cumulus/project"
)

const jobCount = 12

// generateJobs returns jobs in a random network. expand turns the job's one task into several.
func generateJobs(rng *rand.Rand, expand func(p *project.Project, first project.Task) (entries, exits []string)) *project.Project {
	p := &project.Project{
		Resources: []project.Resource{{Name: "a", Capacity: project.Fixed(6)}, {Name: "b", Capacity: project.Fixed(6)}},
		Objective: []project.Objective{project.Makespan, project.Tardiness, project.Completion}[rng.IntN(3)],
	}
	var jobExits [][]string
	for j := range jobCount {
		entries, exits := expand(p, project.Task{Name: fmt.Sprint("j", j), Due: new(rng.Int64N(20))})
		for i := range j {
			for _, from := range jobExits[i] {
				for _, to := range entries {
					if (i+j)%5 == 0 {
						p.Precedences = append(p.Precedences, project.Precedence{From: from, To: to})
					}
				}
			}
		}
		jobExits = append(jobExits, exits)
	}
	return p
}

func appendPart(p *project.Project, rng *rand.Rand, t project.Task, suffix string) string {
	t.Name, t.Duration = t.Name+suffix, project.Fixed(1+rng.Int64N(5))
	t.Demand = map[string]project.Range{"a": project.Fixed(rng.Int64N(4)), "b": project.Fixed(rng.Int64N(4))}
	p.Tasks = append(p.Tasks, t)
	return t.Name
}

// requireValidImprovements checks that each job is one merged task, and that the heuristic's
// schedules are valid and improve in the project's own objective.
func requireValidImprovements(t *testing.T, p *project.Project, seed uint64) {
	t.Helper()
	indexed, err := p.Index()
	require.NoError(t, err)
	merged := merge.Merge(indexed.Problem)
	require.Len(t, merged.Problem.Tasks, jobCount, seed)
	require.Empty(t, merged.Problem.Budgets, seed)
	search, previous := heuristic.New(t.Context(), indexed.Problem, seed), int64(math.MaxInt64)
	for range 20 {
		if schedule, found := search.Run(100, math.MinInt64); found {
			named := indexed.NameSchedule(schedule)
			require.NoError(t, p.Check(named), seed)
			require.Less(t, p.Value(named), previous, seed)
			require.Equal(t, schedule, merged.Expand(merged.Reduce(schedule)), seed)
			previous = p.Value(named)
		}
	}
	require.Less(t, previous, int64(math.MaxInt64), seed)
}

func TestExactLagsFormBlocks(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		requireValidImprovements(t, generateJobs(rng, func(p *project.Project, task project.Task) (entries, exits []string) {
			first, second, lag := appendPart(p, rng, task, "x"), appendPart(p, rng, task, "y"), rng.Int64N(5)-2
			p.Precedences = append(p.Precedences, project.Precedence{From: first, To: second, Type: project.PrecedenceType(rng.IntN(4)), Min: lag, Max: &lag})
			return []string{first}, []string{second}
		}), seed)
	}
}

func TestInterchangeableAlternativesBecomeOptions(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		requireValidImprovements(t, generateJobs(rng, func(p *project.Project, task project.Task) (entries, exits []string) {
			task.Optional = true
			names := []string{appendPart(p, rng, task, "x"), appendPart(p, rng, task, "y"), appendPart(p, rng, task, "z")}
			p.Choices = append(p.Choices, project.Choice{Tasks: names})
			return names, names
		}), seed)
	}
}

func TestAlternativesWithDifferentPredecessorsStaySeparate(t *testing.T) {
	task := func(name string, optional bool) project.Task {
		return project.Task{Name: name, Duration: project.Fixed(2), Optional: optional}
	}
	p := &project.Project{
		Tasks:       []project.Task{task("prepare", false), task("make", true), task("buy", true)},
		Precedences: []project.Precedence{{From: "prepare", To: "make"}},
		Choices:     []project.Choice{{Tasks: []string{"make", "buy"}}},
	}
	indexed, err := p.Index()
	require.NoError(t, err)
	require.Same(t, indexed.Problem, merge.Merge(indexed.Problem).Problem)
}

func TestDominatedModeIsReplaced(t *testing.T) {
	newMode := func(duration, demand int64) project.Mode {
		return project.Mode{Duration: project.Fixed(duration), Demand: map[string]project.Range{"crew": project.Fixed(demand)}}
	}
	p := &project.Project{
		Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(4)}},
		Tasks:     []project.Task{{Name: "dig", Modes: []project.Mode{newMode(2, 3), newMode(3, 3), newMode(5, 1)}}},
		Deadline:  new(int64(20)),
	}
	indexed, err := p.Index()
	require.NoError(t, err)
	merged := merge.Merge(indexed.Problem)
	for option, expected := range []int32{0, 0, 2} {
		schedule := merged.Expand(merged.Reduce(problem.Schedule{Start: []int64{4}, Option: []int32{int32(option)}}))
		require.Equal(t, problem.Schedule{Start: []int64{4}, Option: []int32{expected}}, schedule)
	}
}
