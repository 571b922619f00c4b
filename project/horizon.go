package project

import (
	"fmt"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/model"
)

// computeHorizon returns a time by which some optimal schedule ends, if the project is feasible.
//
// Let T be the time after the last release, baseline start, calendar window, time that a started task
// covers and, if their terms count, due time and tariff. A present task covers the time from its start
// to its end plus its longest setup, or to the furthest start that one of its lags requires. Take an
// uncovered time unit after T, and move every later task one unit earlier:
//
//   - Presence, modes and order are unchanged. Setups and lags hold, as they do not cover the unit.
//   - No moved task overlaps a break, so no duration changes. Nor does the cost of any load.
//   - At most two time points merge, so no stock reaches a new level.
//   - No moved task becomes early or starts before its baseline, and no other term grows as an end decreases.
//
// When no such unit remains before the last start, the schedule after T is at most as long as the
// sum of the covered lengths. No task pauses after T, so only working time counts.
func (bp *boundedProject) computeHorizon() int64 {
	coveredLengths, setups := make([]int64, len(bp.Tasks)), bp.computeMaxSetups()
	var horizon int64 = -infinity
	for i := range bp.bounds {
		t, e := &bp.Tasks[i], &bp.bounds[i]
		coveredLengths[i] = e.work.hi + setups[t.Family]
		horizon = max(horizon, e.start.lo, e.end.lo-e.duration.lo)
		if t.Baseline != nil {
			horizon = max(horizon, t.Baseline.Start)
		}
		if t.Due != nil && bp.usesTerm(Earliness) {
			horizon = max(horizon, *t.Due-e.duration.lo)
		}
	}
	for r := range bp.Resources {
		for _, w := range bp.Resources[r].Calendar {
			horizon = max(horizon, w.To)
		}
		for k := 0; k < len(bp.Resources[r].Tariffs) && bp.usesTerm(Cost); k++ {
			horizon = max(horizon, bp.Resources[r].Tariffs[k].To)
		}
	}
	for _, l := range bp.lags {
		distance := bp.computeStartDistance(l).hi
		if e := &bp.bounds[l.from.task]; l.from.end {
			distance -= max(0, e.duration.hi-e.work.hi)
		}
		coveredLengths[l.from.task] = max(coveredLengths[l.from.task], distance)
	}
	var totalLength int64
	for i, length := range coveredLengths {
		if e := &bp.bounds[i]; bp.Tasks[i].HasStarted() {
			horizon = max(horizon, e.start.lo+length+max(0, e.duration.hi-e.work.hi))
		} else {
			totalLength += length
		}
	}
	return horizon + totalLength
}

// boundByHorizon gives every task a latest end, and keeps an optimal schedule.
func (bp *boundedProject) boundByHorizon() error {
	horizon := bp.computeHorizon()
	for i := range bp.bounds {
		e := &bp.bounds[i]
		e.end.hi = min(e.end.hi, horizon)
		e.tighten()
		if e.end.hi > model.MaxValue {
			return fmt.Errorf("the schedule could last until time %d, past the limit of %d: set a deadline or use a longer unit of time",
				horizon, int64(model.MaxValue))
		}
	}
	return nil
}

// boundByLags gives every task a latest start, and keeps every schedule: an unbounded task derives
// its bound from a lag to a bounded task.
func (bp *boundedProject) boundByLags() error {
	var bounded []int32
	for i := range bp.bounds {
		if bp.bounds[i].start.isBounded() {
			bounded = append(bounded, int32(i))
		}
	}
	network := bp.buildNetwork(bp.isImpliedBySource)
	for next := 0; next < len(bounded); next++ {
		for _, a := range network.OutArcs(bounded[next], graph.Backward) {
			if e := &bp.bounds[a.To]; !e.start.isBounded() {
				e.start.hi = bp.bounds[bounded[next]].start.hi - a.Lag
				e.tighten()
				bounded = append(bounded, a.To)
			}
		}
	}
	for i := range bp.bounds {
		if !bp.bounds[i].start.isBounded() {
			return fmt.Errorf("nothing bounds task %q in time: give it a last start or end, or set a deadline", bp.Tasks[i].Name)
		}
	}
	return nil
}
