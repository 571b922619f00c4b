package packing

// The longest hole.
//
// Rule: a hole is the capacity above a set of overlapping compulsory parts. The other tasks must
// fill it, except for the slack. A table bounds the length of a hole of each height. A task in a
// hole leaves a lower hole, so its contribution is limited to the maximum length of that one; and
// the contributions must sum to at least the hole's area minus the slack. No task may overlap a
// hole for longer than the maximum length of the hole that it would leave.
//
// Explanation: the bounds of the area, and the weakest bounds under which the tasks below the hole
// cover one time unit more than its maximum length.
//
// Cost: O(n³) per call in the worst case, and O(limit · n log n) when the slack changes.
//
// Source: Beldiceanu, Carlsson and Poder, "New filtering for the cumulative constraint in the
// context of non-overlapping rectangles".

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

type longestHole struct {
	area
	// maxLength[h] bounds the length of a hole of height h when the slack is tableSlack. Entries
	// are capped at maxDuration, the longest task duration.
	maxLength               []int64
	tableSlack, maxDuration int64
	// byContribution ranks the tasks by how long they can fill a hole.
	byContribution resource.Ranking
	// byEarliestEnd ranks the tasks by the ends of their compulsory parts.
	byEarliestEnd resource.Ranking
}

// PostLongestHole adds the longest hole rule to a resource that is time-tabled.
func PostLongestHole(e *engine.Engine, r resource.Resource, budget resource.Budget) {
	a, ok := newArea(e, r)
	if !ok {
		return
	}
	n := len(a.rectangles)
	h := &longestHole{area: a, maxLength: make([]int64, e.Max(r.Limit)+1), tableSlack: -1, byContribution: resource.NewRanking(n), byEarliestEnd: resource.NewRanking(n)}
	for _, b := range a.rectangles {
		h.maxDuration = max(h.maxDuration, b.duration)
	}
	h.id = resource.Throttle(e, h, engine.LowPriority, budget)
	h.subscribeToBounds()
}

func (h *longestHole) Rule() string { return "longest-hole" }

func (h *longestHole) Propagate() bool {
	if !h.readBounds() {
		return h.failOverload()
	}
	if h.slack >= h.limit*h.maxDuration || h.engine.IsConvergingSlowly() {
		return true
	}
	if h.slack != h.tableSlack {
		h.buildTable()
	}
	h.byEarliestEnd.Update(func(i int) int64 { return h.rectangles[i].earliest + h.rectangles[i].duration })
	for i := range h.rectangles {
		if b := &h.rectangles[i]; b.covers(b.latest, b.latest+1) && !h.scanFrom(b.latest) {
			return false
		}
	}
	return true
}

func (b *rectangle) covers(from, to int64) bool {
	return b.latest <= from && to <= b.earliest+b.duration
}

func (h *longestHole) buildTable() {
	h.engine.AddTicks(10 * len(h.maxLength) * len(h.rectangles))
	h.tableSlack, h.maxLength[0] = h.slack, h.maxDuration
	for height := int64(1); height < int64(len(h.maxLength)); height++ {
		h.maxLength[height] = h.computeMaxLength(height)
	}
}

// computeMaxLength bounds the length of a hole of height, given maxLength for all lower holes.
func (h *longestHole) computeMaxLength(height int64) int64 {
	var activeHeight int64
	h.byContribution.Update(func(i int) int64 {
		b := &h.rectangles[i]
		if b.height > height {
			return 0
		}
		activeHeight += b.height
		return min(b.duration, h.maxLength[height-b.height])
	})
	// For a length up to next.Time, the available area is filled + activeHeight × length.
	filled := h.slack
	for _, next := range h.byContribution {
		if b := &h.rectangles[next.Task]; b.height <= height {
			if filled+activeHeight*next.Time < height*next.Time {
				break
			}
			filled, activeHeight = filled+b.height*next.Time, activeHeight-b.height
		}
	}
	return min(filled/(height-activeHeight), h.maxDuration)
}

// scanFrom checks the holes above the compulsory parts that cover from, longest first.
func (h *longestHole) scanFrom(from int64) bool {
	h.engine.AddTicks(3 * len(h.rectangles))
	height := h.limit
	for k := len(h.byEarliestEnd) - 1; k >= 0 && h.byEarliestEnd[k].Time > from; k-- {
		b := &h.rectangles[h.byEarliestEnd[k].Task]
		if b.latest > from {
			continue
		}
		height -= b.height
		if height <= 0 {
			return true
		}
		if !h.filterHole(hole{from, h.byEarliestEnd[k].Time, height, k}) {
			return false
		}
	}
	return true
}

// A hole lies above the compulsory parts in byEarliestEnd[firstRank:] that cover [from, to).
type hole struct {
	from, to, height int64
	firstRank        int
}

func (h *longestHole) filterHole(o hole) bool {
	e := h.engine
	if maxLength := h.maxLength[o.height]; o.to-o.from > maxLength {
		h.explainHole(o, o.from, o.from+maxLength+1)
		return e.Fail(h.id, h.reason)
	}
	e.AddTicks(3 * len(h.rectangles))
	for i := range h.rectangles {
		b := &h.rectangles[i]
		if b.height > o.height || b.earliest == b.latest || b.covers(o.from, o.to) {
			continue
		}
		maxOverlap := h.maxLength[o.height-b.height]
		if maxOverlap < min(b.duration, o.to-o.from) && !h.limitOverlap(b, o, maxOverlap) {
			return false
		}
	}
	return true
}

// limitOverlap prevents b from overlapping o for longer than maxOverlap.
func (h *longestHole) limitOverlap(b *rectangle, o hole, maxOverlap int64) bool {
	e := h.engine
	// Every origin strictly between before and after exceeds maxOverlap.
	before, after := o.from+maxOverlap-b.duration, o.to-maxOverlap
	switch earliest, latest := b.origin.Min(e), b.origin.Max(e); {
	case before < earliest && earliest < after:
		from := min(earliest+b.duration, o.to) - maxOverlap - 1
		h.explainHole(o, from, o.to)
		return e.InferWithReason(b.origin.AtLeast(after), h.id, h.appendReason(b.origin.AtLeast(from+maxOverlap+1-b.duration)))
	case before < latest && latest < after:
		to := max(latest, o.from) + maxOverlap + 1
		h.explainHole(o, o.from, to)
		return e.InferWithReason(b.origin.AtMost(before), h.id, h.appendReason(b.origin.AtMost(to-maxOverlap-1)))
	}
	return true
}

// explainHole sets h.reason to bounds under which the parts below o cover [from, to).
func (h *longestHole) explainHole(o hole, from, to int64) {
	h.beginReason()
	for _, part := range h.byEarliestEnd[o.firstRank:] {
		if b := &h.rectangles[part.Task]; b.latest <= o.from {
			h.reason = append(h.reason, b.origin.AtMost(from), b.origin.AtLeast(to-b.duration))
		}
	}
}
