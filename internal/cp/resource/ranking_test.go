package resource_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

func TestUpdateSortsByTime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, 5, 300} {
		r := resource.NewRanking(n)
		for range 3 {
			ranks := rng.Perm(n)
			r.Update(func(task int) int64 { return int64(ranks[task]) })
			for rank, entry := range r {
				require.Equal(t, rank, ranks[entry.Task])
				require.EqualValues(t, rank, entry.Time)
			}
		}
	}
}
