package problem

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSetupsKeepLongestTimePerPair(t *testing.T) {
	setups := NewSetups([]Setup{{2, 1, 4}, {0, 1, 3}, {2, 1, 7}, {2, 0, 5}})
	assert.Equal(t, []int64{7, 5, 3, 0, 0}, []int64{setups.Time(2, 1), setups.Time(2, 0), setups.Time(0, 1), setups.Time(1, 0), setups.Time(9, 0)})
	assert.Nil(t, NewSetups(nil))
}

func TestRemoveRedundantLimits(t *testing.T) {
	newResource := func(capacity int64) Resource { return Resource{MinCapacity: capacity, MaxCapacity: capacity} }
	p := Problem{
		// Resource 0 is unused, 1 and 2 are equivalent, 3 is implied by both, and 4 is independent.
		Resources: []Resource{newResource(1), newResource(4), newResource(8), newResource(5), newResource(2)},
		Budgets:   []int64{5, 4},
		Tasks: []Task{
			{[]Option{{Demands: []Amount{{1, 2}, {2, 4}, {3, 2}}, Costs: []Amount{{0, 2}, {1, 2}}}}},
			{[]Option{{Demands: []Amount{{1, 1}, {2, 2}, {4, 1}}, Costs: []Amount{{0, 3}, {1, 3}}}}},
		},
	}
	p.RemoveRedundantBudgets()
	p.RemoveRedundantResources()
	assert.Equal(t, []Resource{newResource(8), newResource(2)}, p.Resources)
	assert.Equal(t, []int64{4}, p.Budgets)
	assert.Equal(t, Option{Demands: []Amount{{0, 2}, {1, 1}}, Costs: []Amount{{0, 3}}}, p.Tasks[1].Options[0])
}
