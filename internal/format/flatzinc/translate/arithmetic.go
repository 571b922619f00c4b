package translate

import (
	"fmt"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// infinity represents a missing bound. All finite values are smaller in magnitude, so the sum of
// two values cannot overflow.
const infinity = 1 << 62

// A translationError is the reason why a file cannot be translated. Any arithmetic operation may
// overflow, so it is raised as a panic, which [catchError] converts to an error.
type translationError struct{ error }

func failf(format string, args ...any) { panic(translationError{fmt.Errorf(format, args...)}) }

func catchError(operation func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case translationError:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	operation()
	return nil
}

func isFinite(value int64) bool { return -infinity < value && value < infinity }

func requireFinite(value int64) int64 {
	if !isFinite(value) {
		failf("a number, a sum or a product could reach the limit of 2^62")
	}
	return value
}

func add(a, b int64) int64 { return requireFinite(a + b) }

func multiply(a, b int64) int64 { return requireFinite(multiplySaturated(a, b)) }

func saturate(value int64) int64 { return min(max(value, -infinity), infinity) }

func multiplySaturated(a, b int64) int64 { return saturate(arith.AddProduct(0, a, b)) }

func abs(value int64) int64 { return max(value, -value) }

func boolToInt(holds bool) int64 {
	if holds {
		return 1
	}
	return 0
}
