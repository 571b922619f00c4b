package engine

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEarlierBoundsMatchATrailScan(t *testing.T) {
	e, rng := New(2, Limits{}), rand.New(rand.NewPCG(0, 0))
	views := []View{e.NewInt(0, 1e9), e.NewInt(0, 1e9)}
	for range 40 {
		e.backtrack(len(e.levels) - min(rng.IntN(3), len(e.levels)))
		e.openLevel()
		for range 1 + rng.IntN(6*maxListSteps) {
			v := views[rng.IntN(2)]
			e.pushEvent(v.AtLeast(e.Min(v)+1+rng.Int64N(3)), byDecision, 0)
		}
		v, expectedMin, expectedEvent := views[0], int64(0), noEvent
		for position, ev := range e.trail {
			require.Equal(t, expectedMin, e.MinAt(v, position))
			require.Equal(t, expectedEvent, e.LastEventBefore(v, position))
			require.EqualValues(t, expectedEvent, e.findEvent(v.AtLeast(expectedMin)))
			require.EqualValues(t, position, e.findEvent(ev.oldBound+1))
			if ev.lit.View() == v {
				expectedMin, expectedEvent = ev.lit.Value(), position
			}
		}
		e.propagationHead = len(e.trail)
	}
}

// A chainPropagator raises a view in unit steps once its trigger is true, and then fails.
// Its first explanation calls onExplain.
type chainPropagator struct {
	engine       *Engine
	id           PropagatorID
	trigger      Lit
	view         View
	onExplain    func()
	explainCount int
}

func (p *chainPropagator) Rule() string { return "chain" }

func (p *chainPropagator) Propagate() bool {
	e := p.engine
	if !e.IsTrue(p.trigger) {
		return true
	}
	for !e.IsFixed(p.view) {
		e.Infer(p.view.AtLeast(e.Min(p.view)+1), p.id, 0)
	}
	return e.Fail(p.id, []Lit{p.trigger, p.view.AtLeast(e.Min(p.view))})
}

func (p *chainPropagator) Explain(l Lit, _ uint32, _ int, reason []Lit) []Lit {
	if p.explainCount == 0 {
		p.onExplain()
	}
	p.explainCount++
	return append(reason, p.trigger, p.view.AtLeast(l.Value()-1))
}

func TestConflictAnalysisStopsOnCancellationAndResumes(t *testing.T) {
	const chainLength = 200_000
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	e := New(1, Limits{})
	p := &chainPropagator{engine: e, trigger: e.NewBool(), view: e.NewInt(0, chainLength), onExplain: cancel}
	p.id = e.RegisterPropagator(p, HighPriority)
	e.Subscribe(p.id, p.trigger.View())
	assert.Equal(t, Stopped, e.Solve(ctx, []Lit{p.trigger}, Unlimited))
	assert.Less(t, p.explainCount, chainLength/10)
	assert.Equal(t, Refuted, e.Solve(t.Context(), []Lit{p.trigger}, Unlimited))
	assert.Equal(t, Satisfied, e.Solve(t.Context(), nil, Unlimited))
}
