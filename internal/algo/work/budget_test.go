package work_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
)

func TestBudget(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	b := work.NewBudget(ctx)
	b.SetRemaining(10)
	assert.True(t, b.Consume(9))
	assert.False(t, b.CanConsume(1))
	assert.False(t, b.Consume(1))
	assert.Equal(t, int64(10), b.UsedSteps())

	b.SetRemaining(math.MaxInt64)
	assert.True(t, b.Consume(1<<20))
	cancel()
	assert.False(t, b.Consume(1<<20))
	assert.True(t, b.Cancelled())
}
