package portfolio

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/model"
)

// A fixedWeightStrategy has the weight before until the run has done changeAt ticks, and then the weight after.
type fixedWeightStrategy struct {
	before, after, changeAt int64
	ticks                   int64
}

func (f *fixedWeightStrategy) selectPolicy(s snapshot) *policy {
	if s.work < f.changeAt {
		return &policy{weights: repeatWeight(f.before)}
	}
	return &policy{weights: repeatWeight(f.after)}
}

func (f *fixedWeightStrategy) runSlice(_ context.Context, budget int64) int64 {
	f.ticks += budget
	return budget
}

func TestWeightChangeTakesEffectImmediately(t *testing.T) {
	const change, duration = 10e9, 1e9 // ticks
	for _, before := range []int64{0, 1, 3000} {
		steady, changing := &fixedWeightStrategy{after: 1000}, &fixedWeightStrategy{before: before, after: 1000, changeAt: change}
		p := newPortfolio(newSharedState(&model.Model{}, Config{}, func() {}), nil)
		p.slots = []slot{{strategy: steady}, {strategy: changing}}
		p.run(t.Context(), 1, change)
		assert.InDelta(t, float64(before)/float64(before+1000), float64(changing.ticks)/change, 0.01)
		changing.ticks = 0
		p.run(t.Context(), 1, duration)
		assert.InDelta(t, 0.5, float64(changing.ticks)/duration, 0.02, "after a weight of %d", before)
	}
}
