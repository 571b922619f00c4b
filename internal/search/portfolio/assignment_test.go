package portfolio

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// runAssignmentSearch runs that strategy alone, for at most maxTicks. It returns false if m has no
// assignment problem.
func runAssignmentSearch(t *testing.T, m *model.Model, sliceTicks, maxTicks int64) (State, bool) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	shared := newSharedState(m, Config{NoPresolve: true}, cancel)
	shared.initialize(ctx)
	search := newAssignmentSearch(shared)
	for ticks := int64(0); ticks < maxTicks && ctx.Err() == nil; ticks += search.runSlice(ctx, sliceTicks) {
		if search == nil || search.isExtracted && search.prover == nil {
			return State{}, false
		}
	}
	state, err := shared.readResult()
	require.NoError(t, err)
	return state, true
}

func TestAssignmentSearchAgreesWithBruteForce(t *testing.T) {
	searchCount := 0
	for seed := range uint64(400) {
		m := oracle.RandomAssignment(rand.New(rand.NewPCG(seed, 2)))
		// Short slices let the local search run before the proof is complete.
		state, isSearched := runAssignmentSearch(t, m, 2000+int64(seed%3)*5000, 1e8)
		if !isSearched {
			continue
		}
		searchCount++
		optimum, isFeasible := oracle.FindOptimum(m)
		require.True(t, state.Complete, "seed %d", seed)
		require.Equal(t, isFeasible, state.Best != nil, "seed %d", seed)
		require.Equal(t, optimum, state.Objective, "seed %d", seed)
	}
	assert.Greater(t, searchCount, 250)
}

// buildPermutation returns a model whose optimum selects the values in descending order.
func buildPermutation(size int64) (m *model.Model, optimum int64) {
	m = &model.Model{}
	var variables []model.Var
	for i := range size {
		v, cost, entries := m.Int("", 0, size-1), m.Int("", 0, size*size), make([]int64, size)
		for value := range size {
			entries[value] = (i + 1) * (value + 1)
		}
		m.AddElement("", cost, v, m.Consts(entries...)...)
		variables, m.Objective, optimum = append(variables, v), append(m.Objective, cost.Times(1)), optimum+(i+1)*(size-i)
	}
	m.AddAllDifferent("", variables...)
	return m, optimum
}

// The search for a circuit's first tour can leave an assumption below the lower bound. Its refutation
// says nothing about the prover's first target, here 0.
func TestAssignmentProverIgnoresTheAssumptionsOfMinimize(t *testing.T) {
	m, optimum := buildPermutation(5)
	m.Objective = append(m.Objective, m.Const(optimum).Times(-1))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	shared := newSharedState(m, Config{NoPresolve: true}, cancel)
	shared.initialize(ctx)
	search := newAssignmentSearch(shared)
	search.loadRelaxation(ctx)
	shared.raiseBound(0)
	search.prover.assumptions = []engine.Lit{search.prover.ObjectiveAtMost(-1)}
	search.runProver(ctx, 1e8)
	state, err := shared.readResult()
	require.NoError(t, err)
	assert.True(t, state.Complete)
	assert.Equal(t, [2]int64{0, 0}, [2]int64{state.Objective, state.Bound})
}

// buildPerfectPacking returns a model that minimises the largest load, or else the number of bins.
// The items fill binCount bins of 200 units exactly.
func buildPerfectPacking(binCount int64, minimizesLoad bool) *model.Model {
	m, rng := &model.Model{}, rand.New(rand.NewPCG(1, 3))
	capacity, lastBin := m.Int("", 200, 200), m.Int("", 0, 2*binCount)
	m.Minimize(lastBin.Times(1))
	if minimizesLoad {
		m.Domains[capacity-1], m.Domains[lastBin-1].Max = model.Domain{Max: 400}, binCount-1
		m.Minimize(capacity.Times(1))
	}
	var items []model.Item
	for range binCount {
		first, second, third := 20+rng.Int64N(40), 20+rng.Int64N(40), 20+rng.Int64N(40)
		for _, size := range []int64{first, second, third, 200 - first - second - third} {
			bin := m.Int("", 0, m.Domain(lastBin).Max)
			m.AddPrecedence(bin, 0, lastBin)
			items = append(items, model.Item{Bin: bin, Size: m.Const(size)})
		}
	}
	m.AddBinPacking("", capacity, items...)
	return m
}

func compileProject(t *testing.T, data []byte) *model.Model {
	t.Helper()
	var p project.Project
	require.NoError(t, json.Unmarshal(data, &p))
	compiled, err := p.Compile()
	require.NoError(t, err)
	return compiled.Model
}

func TestAssignmentSearchProvesOptima(t *testing.T) {
	fixedCosts, err := os.ReadFile("testdata/machine-fixed-costs.json")
	require.NoError(t, err)
	permutation, permutationCost := buildPermutation(18)
	for name, c := range map[string]struct {
		model    *model.Model
		expected int64
	}{
		"permutation":  {permutation, permutationCost},
		"largest load": {buildPerfectPacking(8, true), 200},
		"last bin":     {buildPerfectPacking(8, false), 7},
		"fixed costs":  {compileProject(t, fixedCosts), 50},
	} {
		state, _ := runAssignmentSearch(t, c.model, 1e6, 300e6)
		assert.True(t, state.Complete, name)
		assert.Equal(t, c.expected, state.Objective, name)
	}
}

func TestAssignmentSearchRefutesAHallViolation(t *testing.T) {
	m := &model.Model{}
	variables := []model.Var{m.Int("", 0, 30), m.Int("", 0, 30)}
	for range 21 {
		variables = append(variables, m.Int("", 5, 24))
	}
	m.AddAllDifferent("", variables...)
	state, _ := runAssignmentSearch(t, m, 1e6, 100e6)
	assert.True(t, state.Complete)
	assert.Nil(t, state.Best)
}

// generateMachineProject returns a small project whose modes choose a machine, with random features.
func generateMachineProject(t *testing.T, rng *rand.Rand) *model.Model {
	t.Helper()
	objective := []string{`"makespan"`, `"cost"`, `"peak"`, `{"makespan": 3, "cost": 1}`}[rng.IntN(4)]
	var resources, tasks []string
	machineCount := 2 + rng.IntN(2)
	for machine := range machineCount {
		capacity := []string{"1", "2", "[0, 1]", "[0, 2]"}[rng.IntN(4)]
		resources = append(resources, fmt.Sprintf(`{"name": "m%d", "capacity": %s, "weight": %d}`, machine, capacity, 1+rng.IntN(9)))
	}
	for task := range 4 + rng.IntN(3) {
		var modes []string
		for _, machine := range rng.Perm(machineCount)[:min(1+rng.IntN(5), machineCount)] {
			modes = append(modes, fmt.Sprintf(`{"duration": %d, "cost": %d, "demand": {"m%d": 1}}`, rng.IntN(7), rng.IntN(9), machine))
		}
		feature := []string{`"optional": true, "penalty": 9,`, `"start": [2, 5],`, `"end": [0, 6],`, "", "", ""}[rng.IntN(6)]
		tasks = append(tasks, fmt.Sprintf(`{"name": "t%d", %s "modes": [%s]}`, task, feature, strings.Join(modes, ",")))
	}
	return compileProject(t, fmt.Appendf(nil, `{"objective": %s, "deadline": %d, "resources": [%s], "tasks": [%s]}`,
		objective, 6+rng.IntN(6), strings.Join(resources, ","), strings.Join(tasks, ",")))
}

func TestAssignmentSearchAgreesWithBranchAndBound(t *testing.T) {
	searchCount := 0
	for seed := range uint64(300) {
		m := generateMachineProject(t, rand.New(rand.NewPCG(seed, 4)))
		state, isSearched := runAssignmentSearch(t, m, 20_000, 1e9)
		if !isSearched {
			continue
		}
		searchCount++
		expected, err := Minimize(t.Context(), m, Config{Strategies: BranchAndBound})
		require.NoError(t, err)
		require.True(t, state.Complete, "seed %d", seed)
		require.Equal(t, expected.Best != nil, state.Best != nil, "seed %d", seed)
		require.Equal(t, expected.Objective, state.Objective, "seed %d", seed)
	}
	assert.Greater(t, searchCount, 100)
}
