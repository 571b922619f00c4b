package symmetry_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/presolve/symmetry"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// A symmetric solution has the same objective and the same multiset of values.
func TestEverySolutionKeepsAPermutation(t *testing.T) {
	reduced := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := normal.Form([]func(*rand.Rand) *model.Model{oracle.RandomJobs, oracle.RandomModel}[seed%4/3](rng))
		ordered := symmetry.OrderIdenticalTasks(t.Context(), m)
		if len(ordered.Linears) == len(m.Linears) {
			continue
		}
		require.Equal(t, ordered, normal.Form(ordered), seed)
		kept, removedCount := map[string]bool{}, 0
		for _, a := range oracle.ListSolutions(m) {
			key, allowed := fmt.Sprint(a.Sum(m.Objective), slices.Sorted(slices.Values(a))), ordered.Check(a) == nil
			kept[key] = kept[key] || allowed
			if !allowed {
				removedCount++
			}
		}
		for key, found := range kept {
			require.True(t, found, "seed %d loses %s", seed, key)
		}
		reduced += min(removedCount, 1)
	}
	assert.Greater(t, reduced, 75)
}

func TestIdenticalTasksRunInRounds(t *testing.T) {
	m := &model.Model{}
	makespan := m.Int("", 0, 100)
	var tasks []model.Task
	for range 20 {
		task := model.Task{Origin: m.Int("", 0, 95), Duration: m.Const(5), Height: m.Const(2)}
		m.AddPrecedence(task.Origin, 5, makespan)
		tasks = append(tasks, task)
	}
	m.AddCumulative("", m.Const(7), tasks...)
	m.Minimize(makespan.Times(1))
	ordered := symmetry.OrderIdenticalTasks(t.Context(), normal.Form(m))
	assert.Equal(t, int64(35), presolve.Run(t.Context(), ordered, presolve.Options{}).Bound)
}
