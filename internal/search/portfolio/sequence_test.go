package portfolio

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

func lowerWithMachines(t *testing.T, p *project.Project) (*project.Indexed, *model.Model, Config) {
	t.Helper()
	indexed, err := p.Index()
	require.NoError(t, err)
	compiled, mapping, err := indexed.Lower(t.Context())
	require.NoError(t, err)
	config := Config{Machines: indexed.ListMachines(compiled)}
	if indexed.Problem != nil {
		config.Scheduling = &Scheduling{Problem: indexed.Problem, Mapping: mapping}
	}
	return indexed, compiled.Model, config
}

// runSequenceSearch runs that strategy alone, for at most maxTicks. It returns false if it does not apply.
func runSequenceSearch(t *testing.T, m *model.Model, config Config, maxTicks int64) (State, bool) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	config.NoPresolve = true
	shared := newSharedState(m, config, cancel)
	shared.initialize(ctx)
	search := newSequenceSearch(shared)
	for ticks := int64(0); search != nil && ticks < maxTicks && ctx.Err() == nil; {
		ticks += search.runSlice(ctx, 1e6)
	}
	state, err := shared.readResult()
	require.NoError(t, err)
	return state, search != nil
}

func TestSequenceSearchAndSetupBoundAgreeWithBruteForce(t *testing.T) {
	searchCount := 0
	for seed := range uint64(3000) {
		rng := rand.New(rand.NewPCG(seed, 4))
		p := []func(*rand.Rand) *project.Project{oracle.RandomRichProject, oracle.RandomAssignmentProject}[seed%2](rng)
		indexed, m, config := lowerWithMachines(t, p)
		state, isSearched := runSequenceSearch(t, m, config, 1e8)
		if !isSearched {
			continue
		}
		searchCount++
		optimum, isFeasible := oracle.FindProjectOptimum(p)
		require.True(t, state.Complete, "seed %d", seed)
		require.Equal(t, isFeasible, state.Best != nil, "seed %d", seed)
		if isFeasible {
			require.Equal(t, optimum, state.Objective, "seed %d", seed)
			require.LessOrEqual(t, indexed.LowerBound(), optimum, "seed %d", seed)
		}
	}
	assert.Greater(t, searchCount, 100)
}

func TestSequenceSearchProvesSingleMachines(t *testing.T) {
	for name, expected := range map[string]int64{"between-all-jobs": 379, "between-families": 459, "and-release-dates": 307, "and-tardiness": 1758} {
		text, err := os.ReadFile("testdata/setups-" + name + ".json")
		require.NoError(t, err)
		p := &project.Project{}
		require.NoError(t, json.Unmarshal(text, p))
		indexed, m, config := lowerWithMachines(t, p)
		state, _ := runSequenceSearch(t, m, config, 5e8)
		assert.True(t, state.Complete, name)
		assert.Equal(t, expected, state.Objective, name)
		assert.LessOrEqual(t, indexed.LowerBound(), expected, name)
		if strings.HasPrefix(name, "between") {
			assert.Greater(t, indexed.LowerBound(), expected*97/100, name)
		}
	}
}

// buildTour returns a model of the shortest tour from node 0, and the cost of each successor. A node
// that is its own successor is skipped, which needs allowsSkips.
func buildTour(rng *rand.Rand, nodeCount int64, allowsSkips bool) (m *model.Model, costs [][]int64) {
	m = &model.Model{}
	var successors, ranks []model.Var
	for range nodeCount {
		successors, ranks = append(successors, m.Int("", 0, nodeCount-1)), append(ranks, m.Int("", 0, nodeCount))
	}
	costs = make([][]int64, nodeCount)
	for i := range nodeCount {
		for j := range nodeCount {
			// The nodes form clusters of three, which invite subtours.
			costs[i] = append(costs[i], rng.Int64N(10)+min(1, max(i/3-j/3, j/3-i/3))*(10+rng.Int64N(60)))
			isOther := []model.Lit{successors[i].AtMost(j - 1), successors[i].AtLeast(j + 1)}
			switch {
			case i == j && allowsSkips && i > 0:
				costs[i][j] += 10
			case i == j:
				m.AddClause(isOther...)
			case j > 0:
				isEarlier := m.Bool("")
				m.AddClause(append(isOther, isEarlier)...)
				m.AddLinearIf(isEarlier, -1, ranks[i].Times(1), ranks[j].Times(-1))
			}
		}
		cost := m.Int("", 0, 100)
		m.AddElement("", cost, successors[i], m.Consts(costs[i]...)...)
		m.Objective = append(m.Objective, cost.Times(1))
	}
	m.AddAllDifferent("", successors...)
	return m, costs
}

// findShortestTour is the dynamic program over the visited sets.
func findShortestTour(costs [][]int64, allowsSkips bool) int64 {
	const unreached = 1 << 40
	n, optimum := len(costs), int64(unreached)
	lengths := make([]int64, n<<n)
	for visited := 1; visited < 1<<n; visited += 2 {
		var skipCost int64
		for v := range n {
			skipCost += int64(1-visited>>v&1) * costs[v][v]
		}
		for last := range n {
			length := int64(min(1, visited-1+last)) * unreached
			for previous := 0; previous < n && last > 0 && visited>>last&1 != 0; previous++ {
				length = min(length, lengths[(visited&^(1<<last))*n+previous]+costs[previous][last])
			}
			if lengths[visited*n+last] = length; last > 0 && (allowsSkips || visited == 1<<n-1) {
				optimum = min(optimum, length+costs[last][0]+skipCost)
			}
		}
	}
	return optimum
}

func TestAssignmentSearchProvesTours(t *testing.T) {
	for seed := range uint64(40) {
		allowsSkips := seed%2 == 0
		m, costs := buildTour(rand.New(rand.NewPCG(seed, 5)), 5+int64(seed)/4, allowsSkips)
		state, _ := runAssignmentSearch(t, m, 1e6, 1e8)
		require.True(t, state.Complete, "seed %d", seed)
		require.Equal(t, findShortestTour(costs, allowsSkips), state.Objective, "seed %d", seed)
	}
}

func TestAssignmentSearchFindsAFirstTourWhileLoading(t *testing.T) {
	m, _ := buildTour(rand.New(rand.NewPCG(1, 5)), 30, false)
	state, _ := runAssignmentSearch(t, m, 1, 1)
	assert.NotNil(t, state.Best)
}
