package heuristic

import (
	"math/bits"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
)

// A sorter is an allocation-free radix sort for task lists.
type sorter struct {
	buffer     []int32
	counts     []int32
	workBudget *work.Budget
}

const digitBits = 11

func newSorter(taskCount int, workBudget *work.Budget) sorter {
	return sorter{buffer: make([]int32, taskCount), counts: make([]int32, 1<<digitBits), workBudget: workBudget}
}

// sortDescending sorts list by descending key and reverses the order of ties. A list sorted by its
// own finishes is thus a valid list for the opposite direction.
func (s *sorter) sortDescending(list []int32, keys []int64) {
	low, high := int64(infinity), int64(-infinity)
	for _, key := range keys {
		low, high = min(low, key), max(high, key)
	}
	s.sortDescendingWithin(list, keys, low, high)
}

func (s *sorter) sortDescendingWithin(list []int32, keys []int64, low, high int64) {
	if len(list) == 0 {
		return
	}
	keyRange := uint64(high - low)
	width := max(bits.Len64(keyRange), 1)
	digit := min(digitBits, bits.Len(uint(len(list)))+3)
	mask := uint64(1)<<digit - 1
	for shift := 0; shift < width; shift += digit {
		counts := s.counts[:min(keyRange>>shift, mask)+1]
		clear(counts)
		for _, key := range keys {
			counts[uint64(key-low)>>(shift&63)&mask]++
		}
		// Each round is a stable ascending sort; the last round writes in reverse.
		index, stride := int32(0), int32(1)
		if shift+digit >= width {
			index, stride = int32(len(list)-1), -1
		}
		for d, count := range counts {
			counts[d], index = index, index+stride*count
		}
		buffer := s.buffer
		copy(buffer, list)
		for _, j := range buffer {
			slot := &counts[uint64(keys[j]-low)>>(shift&63)&mask]
			list[*slot] = j
			*slot += stride
		}
		s.workBudget.Consume(3*len(list) + len(counts)/2)
	}
}
