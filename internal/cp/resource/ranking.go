package resource

import (
	"cmp"
	"slices"
)

// An Entry is a task index with its sort key.
type Entry struct {
	Time int64
	Task int
}

// A Ranking lists tasks by ascending time, after sorting. It is fastest when the order changes
// little between calls of a propagator.
type Ranking []Entry

// NewRanking returns a ranking of the tasks 0 to taskCount − 1.
func NewRanking(taskCount int) Ranking {
	r := make(Ranking, taskCount)
	for i := range r {
		r[i].Task = i
	}
	return r
}

// Update sorts the tasks by their new times.
func (r Ranking) Update(timeOf func(task int) int64) {
	for k := range r {
		r[k].Time = timeOf(r[k].Task)
	}
	r.Sort()
}

// Sort uses insertion sort, and switches to a general sort if that needs too many moves.
func (r Ranking) Sort() {
	remainingMoves := 16 * len(r) // about the cost of a general sort
	for i := 1; i < len(r); i++ {
		entry, j := r[i], i
		for ; j > 0 && r[j-1].Time > entry.Time; j-- {
			r[j] = r[j-1]
		}
		r[j] = entry
		remainingMoves -= i - j
		if remainingMoves < 0 {
			slices.SortFunc(r, func(a, b Entry) int { return cmp.Compare(a.Time, b.Time) })
			return
		}
	}
}
