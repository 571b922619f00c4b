package windows_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

// newDiamond returns a project in which a precedes b and c, which both precede d. The critical path is a, c, d.
func newDiamond(deadline int64) *project.Project {
	p := &project.Project{Deadline: &deadline, Precedences: []project.Precedence{
		{From: "a", To: "b"}, {From: "a", To: "c"}, {From: "a", To: "c", Min: 1}, {From: "b", To: "d"}, {From: "c", To: "d"},
	}}
	for i, duration := range []int64{2, 1, 3, 4} {
		p.Tasks = append(p.Tasks, project.Task{Name: string(rune('a' + i)), Duration: project.Fixed(duration)})
	}
	return p
}

func TestComputeGivesCriticalPathWindows(t *testing.T) {
	p := newDiamond(12)
	taskWindows, converged := windows.Compute(p)
	require.True(t, converged)
	for i, expected := range [][2]int64{{0, 2}, {2, 7}, {3, 5}, {6, 8}} {
		assert.Equal(t, expected, [2]int64{taskWindows[i].Earliest[windows.Start], taskWindows[i].Latest[windows.Start]}, p.Tasks[i].Name)
	}
	assert.Equal(t, int64(2), taskWindows[3].MinOverlap(8, 10))
	assert.Equal(t, new(int64(10)), windows.CriticalPath(p))
	assert.Nil(t, windows.FindInfeasibleChain(p))
}

func TestFindInfeasibleChainTakesTheLongestParallelArc(t *testing.T) {
	assert.Equal(t, &windows.Chain{Tasks: []int{0, 2, 3}, Precedences: []int{2, 4}}, windows.FindInfeasibleChain(newDiamond(9)))
}

func TestPositiveCycle(t *testing.T) {
	p := newDiamond(100)
	p.Precedences = append(p.Precedences, project.Precedence{From: "b", To: "a"})
	assert.Nil(t, windows.CriticalPath(p))
	chain := windows.FindInfeasibleChain(p)
	require.NotNil(t, chain)
	assert.True(t, chain.IsCycle)
	assert.ElementsMatch(t, []int{0, 1}, chain.Tasks)
	assert.ElementsMatch(t, []int{0, 5}, chain.Precedences)
}

func TestWindowsContainEverySchedule(t *testing.T) {
	chainCount, scheduleCount := 0, 0
	for seed := range uint64(600) {
		p := oracle.RandomProjectOfEitherKind(rand.New(rand.NewPCG(seed, 0)))
		schedules := oracle.ListSchedules(p)
		if windows.FindInfeasibleChain(p) != nil {
			chainCount++
			require.Empty(t, schedules, "seed %d", seed)
		}
		taskWindows, _ := windows.Compute(p)
		for _, schedule := range schedules[:min(len(schedules), 50)] {
			scheduleCount++
			for i, task := range schedule.Tasks {
				w := taskWindows[i]
				isInside := slices.IsSorted([]int64{w.Earliest[windows.Start], task.Start, w.Latest[windows.Start]}) &&
					slices.IsSorted([]int64{w.Earliest[windows.End], task.End, w.Latest[windows.End]})
				overlap := max(0, min(task.End, 4)-max(task.Start, 1))
				require.True(t, task.Absent || isInside && w.MinOverlap(1, 4) <= overlap, "seed %d, task %d", seed, i)
			}
		}
	}
	assert.Greater(t, chainCount, 20)
	assert.Greater(t, scheduleCount, 1000)
}
