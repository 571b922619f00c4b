package encode_test

import (
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/model"
)

func TestLinearBoundNearOverflow(t *testing.T) {
	var m model.Model
	x, y := m.Int("x", 0, 2e9), m.Int("y", 0, 2e9)
	m.AddLinear(3e18, x.Times(1e9), y.Times(1e9+1))
	for pb := encode.Auto; pb <= encode.Adder; pb++ {
		s := newSolver()
		encoding, err := encode.New(t.Context(), s, &m, encode.Options{PB: pb})
		require.NoError(t, err)
		large := encoding.Literal(y.AtLeast(1e9))
		assert.True(t, isSatisfiable(t, s, large, encoding.Literal(x.AtLeast(2e9-1))), pb)
		assert.False(t, isSatisfiable(t, s, large, encoding.Literal(x.AtLeast(2e9))), pb)
	}
	// The model passes validation, but its coefficients are too large for a MIP solver.
	require.ErrorContains(t, encode.WriteLP(t.Context(), io.Discard, &m, encode.Options{}), "coefficient 1000000001")
	require.NoError(t, encode.WriteMiniZinc(io.Discard, &m))

	m.Linears[0].Bound = math.MinInt64
	_, err := encode.New(t.Context(), new(countingSink), &m, encode.Options{})
	assert.ErrorContains(t, err, "2^62")
}
