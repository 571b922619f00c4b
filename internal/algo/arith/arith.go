package arith

import (
	"math"
	"math/bits"
)

// FloorDiv is ⌊a/b⌋ for a positive b.
func FloorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

// CeilDiv is ⌈a/b⌉ for a positive b.
func CeilDiv(a, b int64) int64 {
	if a%b > 0 {
		return a/b + 1
	}
	return a / b
}

// GCD is the greatest common divisor of two numbers that are not negative.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Abs returns |a|. The result is unsigned, so it is also correct for [math.MinInt64].
func Abs(a int64) uint64 {
	if a < 0 {
		return -uint64(a)
	}
	return uint64(a)
}

// AddProduct returns sum + a·b. It saturates at ±[math.MaxInt64] if the product or the result
// overflows.
func AddProduct(sum, a, b int64) int64 {
	sign := int64(1)
	if (a < 0) != (b < 0) {
		sign = -1
	}
	overflow, magnitude := bits.Mul64(Abs(a), Abs(b))
	if overflow != 0 || magnitude > math.MaxInt64 || sign*sum > math.MaxInt64-int64(magnitude) {
		return sign * math.MaxInt64
	}
	return sum + sign*int64(magnitude)
}
