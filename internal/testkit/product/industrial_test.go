package product_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func TestCommonTimeFactorIsProven(t *testing.T) {
	for name, expected := range map[string]int64{"factor-modes": 2160, "factor-calendar": 49000, "factor-setups": 29000} {
		p, err := instances.Load("testdata/" + name + ".json")
		require.NoError(t, err)
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err)
		assert.Equal(t, cumulus.Optimal, result.Status, name)
		assert.Equal(t, [2]int64{expected, expected}, [2]int64{result.Objective, result.Bound}, name)
		assert.NoError(t, p.Check(result.Schedule), name)
	}
}

// buildPaintLine has orders of eight colours on one line. A change to a lighter colour takes
// longer, so the optimum visits the colours once, in order. Its model would exceed the size limit.
func buildPaintLine() (p *project.Project, optimum int64) {
	const colourCount, orderCount, minSetup = 8, 2400, 5
	line := project.Resource{Name: "line", Capacity: project.Fixed(1)}
	rng := rand.New(rand.NewPCG(1, 0))
	for _, pair := range rng.Perm(colourCount * colourCount) {
		if from, to := pair/colourCount, pair%colourCount; from != to {
			line.Setups = append(line.Setups, project.Setup{From: fmt.Sprint(from), To: fmt.Sprint(to), Time: int64(minSetup + 3*max(0, from-to))})
		}
	}
	p = &project.Project{Resources: []project.Resource{line}}
	for i := range orderCount {
		duration := 1 + rng.Int64N(4)
		optimum += duration
		p.Tasks = append(p.Tasks, project.Task{
			Name: fmt.Sprint(i), Duration: project.Fixed(duration), Family: fmt.Sprint(rng.IntN(colourCount)),
			Demand: map[string]project.Range{"line": project.Fixed(1)},
		})
	}
	return p, optimum + minSetup*(colourCount-1)
}

func TestProjectAboveModelLimitIsScheduledWithoutModel(t *testing.T) {
	p, optimum := buildPaintLine()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := cumulus.Solve(ctx, p, cumulus.Options{Workers: 2, Progress: func(progress cumulus.Progress) {
		if progress.Found && progress.Objective <= optimum {
			cancel()
		}
	}})
	require.NoError(t, err)
	assert.Equal(t, optimum, result.Objective)
	assert.Equal(t, optimum, result.Bound)
	assert.NoError(t, p.Check(result.Schedule))
}

func TestProjectAboveModelLimitWithoutScheduleNamesCause(t *testing.T) {
	p, optimum := buildPaintLine()
	p.Tasks[0].Demand["line"] = project.Fixed(2)
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Infeasible, result.Status)

	p.Tasks[0].Demand["line"], p.Deadline = project.Fixed(1), new(optimum-1)
	_, err = cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	assert.ErrorIs(t, err, project.ErrModelTooLarge)
}

// 2,000 jobs of 2 CPUs fill 100 nodes of 4 CPUs until time 10.
func TestExcessWorkOfLargeProjectIsInfeasible(t *testing.T) {
	p := &project.Project{Deadline: new(int64(9))}
	for r := range 100 {
		p.Resources = append(p.Resources, project.Resource{Name: fmt.Sprint(r), Skills: []string{"node"}, Dimensions: map[string]project.Range{"cpu": project.Fixed(4)}})
	}
	for i := range 2000 {
		p.Tasks = append(p.Tasks, project.Task{
			Name: fmt.Sprint(i), Duration: project.Fixed(1), ResourceRequirements: []project.ResourceRequirement{{Skill: "node", Dimensions: map[string]int64{"cpu": 2}}},
		})
	}
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Infeasible, result.Status)
	assert.Contains(t, result.Reason, `the bottleneck is the skill "node/cpu"`)

	*p.Deadline = 10
	result, err = cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Optimal, result.Status)
}

func TestCancelledContextReturnsBeforeLowering(t *testing.T) {
	p, _ := buildPaintLine()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := cumulus.Solve(ctx, p, cumulus.Options{})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Unknown, result.Status)
}

// The model is large, but the narrow windows make the proof easy. Only the model gives that proof.
func TestStalledHeuristicsAreFollowedByModel(t *testing.T) {
	const taskCount = 560
	p := &project.Project{Resources: []project.Resource{
		{Name: "line", Capacity: project.Fixed(1), Setups: []project.Setup{{From: "0", To: "1", Time: 2}, {From: "1", To: "0", Time: 3}}},
	}}
	for i := range int64(taskCount) {
		release := 10 * min(i, taskCount-2)
		p.Tasks = append(p.Tasks, project.Task{
			Name: fmt.Sprint(i), Start: project.Between(release, release+7), Duration: project.Fixed(1), Family: fmt.Sprint(i % 2),
			Demand: map[string]project.Range{"line": project.Fixed(1)},
		})
	}
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Optimal, result.Status)
	assert.EqualValues(t, 10*(taskCount-2)+1+2+1, result.Objective)
}

func TestOverflowingObjectiveIsRejected(t *testing.T) {
	p := &project.Project{Objective: project.Completion, Tasks: []project.Task{
		{Name: "a", Duration: project.Fixed(project.MaxTime), Weight: new(int64(project.MaxWeight))},
	}}
	for _, hint := range []*project.Schedule{nil, p.Complete(&project.Schedule{Tasks: []project.Placement{{Name: "a"}}})} {
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Hint: hint})
		require.ErrorContains(t, err, "too large together")
		assert.Nil(t, result)
	}
}
