package product

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// maxConflicts bounds the conflicts of these problems. Without the inference that each one tests,
// the search needs far more.
const maxConflicts = 10_000

func requireQuickProof(t *testing.T, p *project.Project, optimum int64) {
	t.Helper()
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Optimal, result.Status)
	assert.Equal(t, optimum, result.Objective)
	assert.Less(t, result.Stats.Conflicts, int64(maxConflicts))
}

func newMode(resource string, duration, amount int64) project.Mode {
	return project.Mode{Duration: project.Fixed(duration), Demand: map[string]project.Range{resource: project.Fixed(amount)}}
}

func newTask(name int, resource string, duration, amount int64) project.Task {
	mode := newMode(resource, duration, amount)
	return project.Task{Name: fmt.Sprint(name), Duration: mode.Duration, Demand: mode.Demand}
}

func TestOverloadBoundsRejectedWork(t *testing.T) {
	p := &project.Project{Objective: project.Peak, Deadline: new(int64(100)), Resources: []project.Resource{
		{Name: "machine", Capacity: project.Fixed(1)}, {Name: "lost", Capacity: project.Between(0, 1000), NonRenewable: true},
	}}
	for work := int64(1); work <= 20; work++ {
		p.Tasks = append(p.Tasks, project.Task{Name: fmt.Sprint(work), Modes: []project.Mode{newMode("machine", work, 1), newMode("lost", 0, work)}})
	}
	requireQuickProof(t, p, 210-100)
}

func TestOptionalTasksFillTheirWindows(t *testing.T) {
	// Two oversubscribed windows overlap, and one task may run anywhere.
	m := &model.Model{}
	var tasks []model.Task
	add := func(from, to, duration int64) {
		task := model.Task{Origin: m.Int("", from, to-duration), Duration: m.Const(duration), Height: m.Const(1), Presence: m.Bool("")}
		m.Objective, tasks = append(m.Objective, task.Presence.Var.Times(-duration)), append(tasks, task)
	}
	for duration := int64(1); duration <= 14; duration++ {
		add(0, 60, duration)
		add(50, 120, duration)
	}
	add(0, 1000, 7)
	m.AddCumulative("", m.Const(1), tasks...)
	result, err := cumulus.SolveModel(t.Context(), m, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Optimal, result.Status)
	assert.Equal(t, int64(-127), result.Objective)
	assert.Less(t, result.Stats.Conflicts, int64(maxConflicts))
}

func TestAChainOfModesUnderABudget(t *testing.T) {
	const tasks, budget = 40, 40 * 48
	p := &project.Project{Resources: []project.Resource{{Name: "money", Capacity: project.Fixed(budget), NonRenewable: true}}}
	rng := rand.New(rand.NewPCG(1, 0))
	shortest := make([]int64, budget+1) // Dynamic programming over the remaining budget.
	for i := range tasks {
		task, next := project.Task{Name: fmt.Sprint(i)}, slices.Repeat([]int64{1 << 40}, budget+1)
		for k := range int64(3) {
			duration, cost := 33*k+1+rng.Int64N(33), 33*(2-k)+1+rng.Int64N(33)
			task.Modes = append(task.Modes, newMode("money", duration, cost))
			for money := cost; money <= budget; money++ {
				next[money] = min(next[money], shortest[money-cost]+duration)
			}
		}
		p.Tasks, shortest = append(p.Tasks, task), next
		if i > 0 {
			p.Precedences = append(p.Precedences, project.Precedence{From: fmt.Sprint(i - 1), To: task.Name})
		}
	}
	requireQuickProof(t, p, shortest[budget])
}

func TestIdenticalTasksInAnyOrder(t *testing.T) {
	p := &project.Project{Resources: []project.Resource{{Name: "r", Capacity: project.Fixed(7)}}}
	backward := &project.Schedule{}
	for i := range 20 {
		p.Tasks = append(p.Tasks, newTask(i, "r", 5, 2))
		backward.Tasks = append(backward.Tasks, project.Placement{Name: fmt.Sprint(i), Start: int64(19-i) / 3 * 5})
	}
	requireQuickProof(t, p, 35)

	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1, Hint: p.Complete(backward)})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Optimal, result.Status)
	assert.Equal(t, p.Complete(backward).Tasks, result.Schedule.Tasks, "symmetry breaking must not replace an optimal hint")
}

func TestIndependentBlocksAddUp(t *testing.T) {
	addBlock := func(p *project.Project, k int64) *project.Project {
		rng := rand.New(rand.NewPCG(uint64(k), 0))
		p.Objective, p.Resources = project.Completion, []project.Resource{{Name: "r", Capacity: project.Fixed(1)}}
		for range 6 {
			task := newTask(len(p.Tasks), "r", 1+rng.Int64N(9), 1)
			task.Start, task.End, task.Weight = project.AtLeast(100*k+rng.Int64N(10)), project.Between(0, 100*k+100), new(1+rng.Int64N(5))
			p.Tasks = append(p.Tasks, task)
		}
		return p
	}
	combined, sum := &project.Project{}, int64(0)
	for k := range int64(10) {
		blockResult, err := cumulus.Solve(t.Context(), addBlock(&project.Project{}, k), cumulus.Options{Workers: 1})
		require.NoError(t, err)
		combined, sum = addBlock(combined, k), sum+blockResult.Objective
	}
	requireQuickProof(t, combined, sum)
}

func TestUnixTimes(t *testing.T) {
	for _, now := range []int64{1_798_000_000, project.MaxTime, -project.MaxTime} {
		p := &project.Project{Resources: []project.Resource{{Name: "r", Capacity: project.Fixed(2)}}}
		for i, duration := range []int64{3600, 1800, 2700} {
			p.Tasks = append(p.Tasks, newTask(i, "r", duration, 1))
			p.Tasks[i].Start = project.AtLeast(now)
		}
		requireQuickProof(t, p, now+4500)
	}
}
