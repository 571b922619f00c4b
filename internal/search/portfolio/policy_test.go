package portfolio

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

func TestProofIsOutOfReachWithCostlyProbesAndWideGap(t *testing.T) {
	newSnapshot := func(bound, probeTicks, work int64) snapshot {
		return snapshot{State: State{Best: model.Assignment{0}, Objective: 100, Bound: bound}, probeTicks: probeTicks, work: work}
	}
	assert.False(t, newSnapshot(80, 0, 1e6).isProofOutOfReach(), "too soon to tell")
	assert.True(t, newSnapshot(80, 0, 1e9).isProofOutOfReach())
	assert.False(t, newSnapshot(95, 1e7, 1e9).isProofOutOfReach())
	assert.True(t, newSnapshot(95, 1e9, 2e9).isProofOutOfReach())
	assert.False(t, newSnapshot(95, 1e9, 1e11).isProofOutOfReach(), "a long run can afford it")
}

func TestProverWeightRisesWhenHeuristicStalls(t *testing.T) {
	computeProverFraction := func(workers int, bound, improvedAt int64) float64 {
		s := snapshot{
			State:      State{Best: model.Assignment{0}, Objective: 100, Bound: bound},
			probeTicks: 5e8, work: 8e9, improvedAt: improvedAt, hasHeuristic: true,
		}
		var proving, total int64
		for _, slot := range newPortfolio(newSharedState(&model.Model{}, Config{Workers: workers}, func() {}), &replayHeuristic{}).slots[1:] {
			if _, isProver := slot.strategy.(*prover); isProver {
				proving += slot.selectPolicy(s).computeWeight(s, workers)
			}
			total += slot.selectPolicy(s).computeWeight(s, workers)
		}
		return float64(proving) / float64(total)
	}
	for _, workers := range []int{1, 2, 8} {
		assert.Greater(t, computeProverFraction(workers, 94, 1e8), 0.66, "a proof is in reach")
		assert.Less(t, computeProverFraction(workers, 94, 7e9), 0.1, "the heuristic still gains")
		assert.Less(t, computeProverFraction(workers, 85, 1e8), 0.1, "the gap is too wide")
	}
}

// Otherwise a search would end before its time limit without a proof.
func TestSomeStrategyIsAlwaysEnabled(t *testing.T) {
	for _, heuristic := range []Heuristic{nil, &replayHeuristic{}} {
		p := newPortfolio(newSharedState(&model.Model{}, Config{}, func() {}), heuristic)
		for _, size := range []int{0, largeSize + 1, hugeSize + 1} {
			for _, best := range []model.Assignment{nil, {0}} {
				for _, work := range []int64{0, warmUpTicks, 1e12} {
					s, total := snapshot{State: State{Best: best, Objective: 9}, work: work, size: size}, int64(0)
					for _, slot := range p.slots[1:] { // the first is presolve, which ends
						total += slot.selectPolicy(s).computeWeight(s, 1)
					}
					assert.Positive(t, total, "%+v", s)
				}
			}
		}
	}
}

func TestAHugeModelImprovesOnItsHint(t *testing.T) {
	var m model.Model
	x := m.Int("x", 0, 9)
	for range 4 * (hugeSize + 1) {
		m.Bool("")
	}
	m.Objective = []model.Term{x.Times(1)}
	hint := make(model.Assignment, len(m.Domains)+1)
	hint[x] = 9
	require.Greater(t, measureSize(&m), hugeSize)
	state, err := Minimize(t.Context(), &m, Config{Hint: hint})
	require.NoError(t, err)
	assert.True(t, state.Complete)
	assert.Zero(t, state.Objective)
}

// Fixing each task of a chain at its earliest moves all that follow it.
func TestQuadraticTrailTriggersRestart(t *testing.T) {
	const tasks = 3000
	var m model.Model
	end, one := m.Int("end", 0, 4*tasks), m.Const(1)
	var all []model.Task
	hint := model.Assignment{0, 4 * tasks, 1}
	for i := range tasks {
		pair := [2]model.Var{m.Int("", 0, 4*tasks), m.Int("", 0, 4*tasks)}
		for k, origin := range pair {
			for _, before := range all[max(2*i-2, 0) : 2*i] {
				m.AddPrecedence(before.Origin, 1, origin)
			}
			m.AddPrecedence(origin, 1, end)
			all, hint = append(all, model.Task{Origin: origin, Duration: one, Height: one}), append(hint, int64(2*i+k))
		}
	}
	m.AddCumulative("", one, all...)
	m.Objective = []model.Term{end.Times(1)}
	shared := newSharedState(&m, Config{}, func() {})
	shared.submitSolution(hint)
	require.NotNil(t, shared.readState().Best)
	search := newBranchAndBound(shared, &m, loader.Model(normal.Form(&m), loader.Options{Filters: filter.Timetable}))
	maxTrailLength, restarts := 0, 0
	for range 200 {
		before := search.TrailLength()
		search.minimize(t.Context(), 1_000_000)
		maxTrailLength = max(maxTrailLength, search.TrailLength())
		if search.TrailLength() < before {
			restarts++
		}
	}
	assert.Positive(t, restarts)
	assert.Less(t, maxTrailLength, 700_000)
}
