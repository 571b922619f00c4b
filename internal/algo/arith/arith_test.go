package arith_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

var samples = []int64{-math.MaxInt64, -1 << 40, -12, -7, -1, 0, 1, 3, 12, 1 << 31, 1 << 40, math.MaxInt64}

func TestDivision(t *testing.T) {
	for _, a := range samples {
		for _, b := range samples[6:] {
			assert.Equal(t, new(big.Int).Div(big.NewInt(a), big.NewInt(b)).Int64(), arith.FloorDiv(a, b))
			assert.Equal(t, -arith.FloorDiv(-a, b), arith.CeilDiv(a, b))
			expected := new(big.Int).GCD(nil, nil, big.NewInt(a), big.NewInt(b))
			assert.Equal(t, expected.Int64(), arith.GCD(int64(arith.Abs(a)), b))
		}
	}
}

func TestAddProduct(t *testing.T) {
	maxInt64 := big.NewInt(math.MaxInt64)
	for _, sum := range samples {
		for _, a := range samples {
			for _, b := range samples {
				expected := new(big.Int).Mul(big.NewInt(a), big.NewInt(b))
				if expected.CmpAbs(maxInt64) <= 0 {
					expected.Add(expected, big.NewInt(sum))
				}
				if expected.CmpAbs(maxInt64) > 0 {
					expected.SetInt64(int64(expected.Sign()) * math.MaxInt64)
				}
				assert.Equal(t, expected.Int64(), arith.AddProduct(sum, a, b), "%d + %d·%d", sum, a, b)
			}
		}
	}
}
