package sliceutil_test

import (
	"cmp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

func TestMapAndJoinPreserveOrder(t *testing.T) {
	assert.Equal(t, []string{}, sliceutil.Map(nil, strconv.Itoa))
	assert.Equal(t, "3, 1, 2", sliceutil.Join([]int{3, 1, 2}, strconv.Itoa, ", "))
}

func TestMergeEqualCombinesItemsWithEqualKeys(t *testing.T) {
	type entry struct{ key, value int }
	merged := sliceutil.MergeEqual([]entry{{2, 1}, {1, 2}, {2, 4}, {3, 8}, {2, 16}},
		func(a, b entry) int { return cmp.Compare(a.key, b.key) },
		func(a, b entry) entry { return entry{a.key, a.value + b.value} })
	assert.Equal(t, []entry{{1, 2}, {2, 21}, {3, 8}}, merged)
}
