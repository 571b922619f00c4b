package project_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/heuristic"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func TestIndexedProjectAgainstBruteForce(t *testing.T) {
	var feasibleCount, tightCount, foundCount, validCount int
	for seed := range uint64(3000) {
		p := oracle.RandomProjectOfEitherKind(rand.New(rand.NewPCG(seed, 0)))
		optimum, feasible := oracle.FindProjectOptimum(p)
		if !feasible {
			continue
		}
		feasibleCount++
		indexed, err := p.Index()
		require.NoError(t, err, seed)
		bound := indexed.LowerBound()
		require.LessOrEqual(t, bound, optimum, seed)
		if bound == optimum {
			tightCount++
		}
		if indexed.Problem == nil {
			continue
		}
		search := heuristic.New(t.Context(), indexed.Problem, seed)
		if search == nil {
			continue
		}
		schedule, found := search.Run(100, optimum)
		if !found {
			continue
		}
		foundCount++
		named := indexed.NameSchedule(schedule)
		if p.Check(named) != nil {
			continue
		}
		validCount++
		require.Equal(t, named, indexed.NameSchedule(indexed.IndexSchedule(named)), seed)
		compiled, mapping, err := indexed.Lower(t.Context())
		require.NoError(t, err, seed)
		assignment := mapping.CompleteSchedule(schedule)
		require.NoError(t, compiled.Model.Check(assignment), seed)
		require.Equal(t, p.Value(named), assignment.Sum(compiled.Model.Objective), seed)
		require.Equal(t, compiled.Schedule(assignment), indexed.NameSchedule(mapping.ReadSchedule(assignment)), seed)
		restored := compiled.Schedule(assignment)
		require.NoError(t, p.Check(restored), seed)
		for i := range restored.Tasks { // the members of a class are named anew
			restored.Tasks[i].AssignedResources = named.Tasks[i].AssignedResources
		}
		require.Equal(t, named.Tasks, restored.Tasks, seed)
	}
	t.Logf("%d feasible, %d tight bounds, %d schedules, %d valid", feasibleCount, tightCount, foundCount, validCount)
	assert.Greater(t, tightCount, feasibleCount/2)
	assert.Greater(t, foundCount, feasibleCount*8/10)
	assert.Greater(t, validCount, foundCount*9/10)
}

// Each task uses either the machine for 2 time units or 1 unit of the budget, so 1,000 - budget
// tasks need the machine.
func TestLowerBoundCombinesBudgetAndMachine(t *testing.T) {
	newMode := func(resource string) project.Mode {
		return project.Mode{Duration: project.Fixed(2), Demand: map[string]project.Range{resource: project.Fixed(1)}}
	}
	for _, budget := range []int64{300, 900} {
		p := &project.Project{Resources: []project.Resource{
			{Name: "machine", Capacity: project.Fixed(1)}, {Name: "budget", Capacity: project.Fixed(budget), NonRenewable: true},
		}}
		for i := range 1000 {
			p.Tasks = append(p.Tasks, project.Task{Name: strconv.Itoa(i), Modes: []project.Mode{newMode("machine"), newMode("budget")}})
		}
		indexed, err := p.Index()
		require.NoError(t, err)
		optimum := 2 * (1000 - budget)
		assert.LessOrEqual(t, indexed.LowerBound(), optimum)
		assert.InEpsilon(t, optimum, indexed.LowerBound(), 0.05)
	}
}

func TestOptionCannotStartAfterABreakThatHoldsItsLatestStart(t *testing.T) {
	p := &project.Project{
		Resources: []project.Resource{{Name: "m", Capacity: project.Fixed(1), Calendar: []project.Window{{From: 4, To: 8}}}},
		Tasks: []project.Task{{
			Name: "a", Start: project.Between(0, 5), Duration: project.Fixed(2), Pauses: true, Demand: map[string]project.Range{"m": project.Fixed(1)},
		}},
	}
	indexed, err := p.Index()
	require.NoError(t, err)
	option := indexed.Problem.Tasks[0].Options[0]
	require.Equal(t, int64(9), option.Latest+option.Duration, "expected the end of a start at 3")
}
