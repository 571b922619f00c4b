package heuristic

import "slices"

// moveWithDependents moves the first task of a segment of a forward list to the segment's end,
// together with its successors in the segment. Backward, it moves the last task to the front,
// together with its predecessors.
func (d *decoder) moveWithDependents(segment []int32, dir direction) {
	if dir == backward {
		slices.Reverse(segment)
		defer slices.Reverse(segment)
	}
	isMoving := func(a arc) bool { return d.moving[a.other] }
	passed, moved := segment[:0], d.scratch[:0]
	for i, j := range segment {
		if i == 0 || slices.ContainsFunc(d.predecessors(dir, j), isMoving) {
			moved, d.moving[j] = append(moved, j), true
		} else {
			passed = append(passed, j)
		}
	}
	for i, j := range moved {
		segment[len(passed)+i], d.moving[j] = j, false
	}
	d.workBudget.Consume(2 * arcTicks * len(segment))
}
