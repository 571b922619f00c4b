package project_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func newRNG(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func requireSameSchedules(t *testing.T, p *project.Project, label any) {
	t.Helper()
	c, err := p.CompileAll()
	require.NoError(t, err, label)
	var expected, actual []string
	for _, s := range oracle.ListSchedules(p) {
		expected = append(expected, oracle.FormatDecisions(s))
	}
	for _, a := range oracle.ListSolutions(c.Model) {
		s := c.Schedule(a)
		actual = append(actual, oracle.FormatDecisions(s))
		require.Equal(t, a, c.Assignment(s), label)
		require.Equal(t, s, p.Complete(s), label)
	}
	slices.Sort(expected)
	slices.Sort(actual)
	require.Equal(t, expected, actual, label)
}

func TestCompileAllKeepsExactlyTheSchedules(t *testing.T) {
	for seed := range uint64(700) {
		requireSameSchedules(t, oracle.RandomProject(newRNG(seed)), seed)
	}
}

func TestCompileKeepsTheOptimum(t *testing.T) {
	feasibleProjects := 0
	for seed := range uint64(1000) {
		p := oracle.RandomProject(newRNG(seed))
		if seed%2 == 0 {
			p = oracle.RandomOpenProject(newRNG(seed))
		}
		c, err := p.Compile()
		require.NoError(t, err, seed)
		expected, feasible := oracle.FindProjectOptimum(p)
		actual, solvable := oracle.FindOptimum(c.Model)
		require.Equal(t, feasible, solvable, seed)
		require.Equal(t, expected, actual, seed)
		if feasible {
			feasibleProjects++
			require.Empty(t, p.Obstacle(), seed)
		}
	}
	assert.InDelta(t, 550, feasibleProjects, 250)
}

func TestAssignmentHasTheValueOfItsSchedule(t *testing.T) {
	for seed := range uint64(500) {
		p := oracle.RandomProject(newRNG(seed))
		c, err := p.Compile()
		require.NoError(t, err, seed)
		solutions := oracle.ListSolutions(c.Model)
		for _, solution := range solutions[max(0, len(solutions)-50):] {
			s := c.Schedule(solution)
			a := c.Assignment(s)
			require.NoError(t, p.Check(s), seed)
			require.NoError(t, c.Model.Check(a), seed)
			require.Equal(t, oracle.ComputeObjective(p, s), p.Value(s), seed)
			require.Equal(t, p.Value(s), a.Sum(c.Model.Objective), seed)
			require.LessOrEqual(t, p.Value(s), solution.Sum(c.Model.Objective), seed)
		}
	}
}

func TestCompileAllTakesBoundsFromPrecedences(t *testing.T) {
	p := buildChain(3, 2, 1)
	_, err := p.CompileAll()
	require.ErrorContains(t, err, `nothing bounds task "t0" in time`)

	p.Tasks[1].Start = project.Between(0, 4)
	_, err = p.CompileAll()
	require.ErrorContains(t, err, `nothing bounds task "t2" in time`)

	p.Precedences[1].Max = new(int64(1))
	c, err := p.CompileAll()
	require.NoError(t, err)
	assert.Len(t, oracle.ListSolutions(c.Model), 12)
}

func TestCompileAllWithManyModes(t *testing.T) {
	p := buildChain(1, 1, 3)
	p.Tasks[0] = project.Task{Name: "a", End: project.Between(0, 4)}
	for k := range int64(20) {
		p.Tasks[0].Modes = append(p.Tasks[0].Modes, project.Mode{Duration: project.Fixed(k % 5), Demand: demand{"r": project.Fixed(k % 4)}})
	}
	requireSameSchedules(t, p, "twenty modes")
}

func TestPeakCountsARangeOfOneValue(t *testing.T) {
	p := &project.Project{Objective: project.Peak, Resources: []project.Resource{
		{Name: "ranged", Capacity: project.Between(3, 3)}, {Name: "fixed", Capacity: project.Fixed(5)},
	}}
	assert.EqualValues(t, 3, p.Value(&project.Schedule{}))
}
