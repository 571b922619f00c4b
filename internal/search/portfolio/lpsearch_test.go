package portfolio

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/model"
)

// buildEarlinessChain is a chain of unit tasks that are all due at once, and pay for each unit of
// earliness or tardiness. The median lies at the due date in the optimum.
func buildEarlinessChain(tasks int, unit int64) (m *model.Model, optimum int64) {
	m = &model.Model{}
	due := int64(tasks) * unit
	var previous model.Var
	for i := range tasks {
		origin, early, late := m.Int("", 0, 2*due), m.Int("", 0, due), m.Int("", 0, due)
		m.AddLinear(-due, origin.Times(-1), early.Times(-1))
		m.AddLinear(due, origin.Times(1), late.Times(-1))
		if i > 0 {
			m.AddPrecedence(previous, unit, origin)
		}
		m.Objective, previous = append(m.Objective, early.Times(3), late.Times(3)), origin
		optimum += 3 * unit * int64(max(i-tasks/2, tasks/2-i))
	}
	return m, optimum
}

func TestLPSearchProvesSumsOfDeviations(t *testing.T) {
	// With the longer unit, the objective is too wide for a variable of its own.
	for _, unit := range []int64{100, 1_000_000_000} {
		m, optimum := buildEarlinessChain(31, unit)
		shared := newSharedState(m, Config{}, func() {})
		shared.initialize(t.Context())
		newLPSearch(shared).runSlice(t.Context(), 50e6)
		state, err := shared.readResult()
		require.NoError(t, err)
		assert.True(t, state.Complete)
		assert.Equal(t, optimum, state.Objective)
	}
}
