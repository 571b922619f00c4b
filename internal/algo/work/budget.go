package work

import (
	"context"
	"math"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// stepsPerPoll is the interval between context checks, well under a millisecond.
const stepsPerPoll = 100_000

// A Budget counts steps against a limit and polls a context for cancellation.
type Budget struct {
	done                           <-chan struct{}
	usedSteps, stepLimit, nextPoll int64
	cancelled                      bool
}

// NewBudget returns an unlimited budget that ends when ctx is done.
func NewBudget(ctx context.Context) *Budget {
	return &Budget{done: ctx.Done(), stepLimit: math.MaxInt64}
}

// SetRemaining sets the limit to the steps used so far plus steps.
func (b *Budget) SetRemaining(steps int64) { b.stepLimit = arith.AddProduct(b.usedSteps, steps, 1) }

// CanConsume reports whether consuming steps would stay below the limit.
func (b *Budget) CanConsume(steps int64) bool { return steps < b.stepLimit-b.usedSteps }

// Consume adds steps to the count and returns [Budget.HasRemaining].
func (b *Budget) Consume(steps int) bool {
	b.usedSteps += int64(steps)
	if b.usedSteps >= b.nextPoll {
		b.pollContext()
	}
	return b.HasRemaining()
}

// HasRemaining reports whether the count is below the limit and the budget is not cancelled.
func (b *Budget) HasRemaining() bool { return b.usedSteps < b.stepLimit && !b.cancelled }

// Cancelled reports whether [Budget.Consume] has observed that the context is done.
func (b *Budget) Cancelled() bool { return b.cancelled }

// UsedSteps returns the number of steps consumed.
func (b *Budget) UsedSteps() int64 { return b.usedSteps }

func (b *Budget) pollContext() {
	b.nextPoll = b.usedSteps + stepsPerPoll
	select {
	case <-b.done:
		b.cancelled = true
	default:
	}
}
