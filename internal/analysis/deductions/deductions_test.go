package deductions

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/model"
)

// newChain returns taskCount starts in [0, latestStart], each at least 2 after the previous one.
func newChain(taskCount int, latestStart int64) *model.Model {
	var m model.Model
	for i := range taskCount {
		start := m.Int(fmt.Sprint("t", i), 0, latestStart)
		if i > 0 {
			m.AddPrecedence(start-1, 2, start)
		}
	}
	return &m
}

func formatSteps(result Result) (lines []string) {
	for _, s := range result.Steps {
		lines = append(lines, s.Claim+" | "+s.Rule+" | "+s.Reason)
	}
	return lines
}

func TestPrecedenceSteps(t *testing.T) {
	result := Propagate(t.Context(), newChain(3, 5), 3, filter.Auto)
	assert.False(t, result.Infeasible)
	assert.Equal(t, []string{
		"t1.start ≥ 2 | precedence | t0.start + 2 ≤ t1.start, given t0.start ≥ 0",
		"t2.start ≥ 4 | precedence | t1.start + 2 ≤ t2.start, given t1.start ≥ 2",
		"t1.start ≤ 3 | precedence | t1.start + 2 ≤ t2.start, given t2.start ≤ 5",
		"t0.start ≤ 1 | precedence | t0.start + 2 ≤ t1.start, given t1.start ≤ 3",
	}, formatSteps(result))
}

func TestContradictionKeepsOnlyItsPremises(t *testing.T) {
	m := newChain(3, 3)
	m.AddPrecedence(m.Int("x", 0, 9), 1, m.Int("y", 0, 9))
	result := Propagate(t.Context(), m, 5, filter.Auto)
	assert.True(t, result.Infeasible)
	assert.Equal(t, []string{
		"t1.start ≥ 2 | precedence | t0.start + 2 ≤ t1.start, given t0.start ≥ 0",
		"no schedule | precedence | t1.start + 2 ≤ t2.start, given t1.start ≥ 2; so t2.start ≥ 4, but t2.start ≤ 3",
	}, formatSteps(result))
}

func TestReasonNamesOnlyTheOverloadedResource(t *testing.T) {
	var m model.Model
	dig, pour, two := m.Int("dig", 0, 0), m.Int("pour", 0, 9), m.Const(2)
	tasks := []model.Task{{Name: "dig", Origin: dig, Duration: two, Height: two}, {Name: "pour", Origin: pour, Duration: two, Height: two}}
	m.AddCumulative("van", m.Const(4), tasks...)
	m.AddCumulative("crew", m.Const(3), tasks...)
	m.Minimize(pour.Times(1))
	result := Propagate(t.Context(), &m, 2, filter.Timetable)
	assert.Equal(t, int64(2), result.Bound)
	require.NotEmpty(t, result.Steps)
	assert.Contains(t, formatSteps(result)[len(result.Steps)-1], "pour.start ≥ 2 | timetable | crew has no room for dig and pour at once")
}

func TestChainTakesOneStepPerBound(t *testing.T) {
	const taskCount = 1000
	tracer := newTracer(newChain(taskCount, 2*taskCount), taskCount)
	tracer.runEngine(t.Context(), filter.Timetable, presolve.Result{})
	assert.Len(t, tracer.steps, 2*(taskCount-1))
}

func TestCancellationDeducesNoContradiction(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, Result{}, Propagate(ctx, newChain(3, 5), 3, filter.Auto))
}
