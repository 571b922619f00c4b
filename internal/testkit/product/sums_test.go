package product_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

// The optima come from Smith's rule, Moore and Hodgson's algorithm, Lawler and Moore's dynamic
// program, and the total work.
func TestSumsOnOneResourceAreProvenWithFewConflicts(t *testing.T) {
	for name, expected := range map[string]int64{
		"completion-on-identical-machines": 397, "weighted-completion": 22448, "number-of-late-jobs": 13, "weight-of-late-jobs": 73,
		"pauses-over-nights": 363, "pauses-part-time-team": 142, "spanning-tasks": 165,
	} {
		p, err := instances.Load("testdata/sums/" + name + ".json")
		require.NoError(t, err)
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err)
		assert.Equal(t, cumulus.Optimal, result.Status, name)
		assert.Equal(t, expected, result.Objective, name)
		assert.Less(t, result.Stats.Conflicts, int64(5000), name)
	}
}

func TestTotalCompletionOfManyTasksIsProven(t *testing.T) {
	const taskCount = 300
	for machineCount := int64(1); machineCount <= 3; machineCount++ {
		p := &project.Project{Objective: project.Completion, Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(machineCount)}}}
		var expected int64
		for i := range int64(taskCount) {
			// In the shortest processing time order, this task delays i/machineCount longer ones.
			duration := taskCount - i
			expected += duration * (1 + i/machineCount)
			p.Tasks = append(p.Tasks, project.Task{Name: fmt.Sprint(i), Duration: project.Fixed(duration), Demand: map[string]project.Range{"crew": project.Fixed(1)}})
		}
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err)
		assert.Equal(t, [2]int64{expected, expected}, [2]int64{result.Objective, result.Bound})
	}
}
