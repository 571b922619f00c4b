package sequencing

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"
)

// A Status is the result of [Search.Run].
type Status uint8

const (
	// Running means that the budget is exhausted. The search can resume.
	Running Status = iota
	// Found means that [Search.Order] is a solution.
	Found
	// Infeasible means that there is no solution.
	Infeasible
	// Abandoned means that the search would need a beam wider than maxWidth.
	Abandoned
)

// maxWidth limits the memory to some tens of megabytes.
const minWidth, widthFactor, maxWidth = 2, 4, 1 << 17

// A Search solves a [Problem]. The zero Search is ready for [Search.Start].
type Search struct {
	// Order is the solution that was found.
	Order []int

	expander
	status Status
	width  int
	// isTruncated is set once the current pass has dropped a label for lack of width.
	isTruncated bool
	// layer holds the labels with the same number of jobs, of which cursor is expanded next.
	layer  []label
	cursor int
	// successors is the next layer. heads holds 1 plus the index of the last label of each state.
	successors []label
	heads      map[state]int32
	// history holds the steps of the expanded labels, and layerStart the first of the current layer.
	history    []step
	layerStart int
	// multipliers holds a row for each expanded label of the layer, and parentMultipliers those of
	// the previous layer, which starts at parentStart in history.
	multipliers, parentMultipliers []int64
	parentStart                    int
}

// A state is what a prefix of a sequence leaves to do.
type state struct {
	remaining uint64
	family    int
}

// A step appends job to the prefix at index parent of the history.
type step struct{ parent, job int32 }

// A label is a prefix that ends at time. Any completion of it reaches costBound, timeBound and setupBound.
type label struct {
	state
	step
	time, cost, setupTime            int64
	costBound, timeBound, setupBound int64
	// previous is 1 plus the index of the previous label of the same state, or 0.
	previous    int32
	isDominated bool
}

func compareLabels(a, b label) int {
	return cmp.Or(cmp.Compare(a.costBound, b.costBound), cmp.Compare(a.setupBound, b.setupBound), cmp.Compare(a.timeBound, b.timeBound), cmp.Compare(a.time, b.time))
}

// Start begins to solve p, which must not change until the next call.
func (s *Search) Start(p *Problem) {
	s.status, s.width = Infeasible, minWidth
	if s.initialize(p) {
		s.status = Running
		s.startPass()
	}
}

func (s *Search) startPass() {
	s.layer = append(s.layer[:0], s.root)
	s.successors, s.history, s.heads = s.successors[:0], s.history[:0], map[state]int32{}
	s.multipliers, s.parentMultipliers = s.multipliers[:0], append(s.parentMultipliers[:0], s.rootMultipliers...)
	s.cursor, s.layerStart, s.parentStart, s.isTruncated = 0, 0, 0, false
}

// Run searches for about budget ticks of one nanosecond, and returns the ticks used.
func (s *Search) Run(budget int64) (status Status, ticks int64) {
	for s.status == Running && s.countTicks() < budget {
		if s.cursor == len(s.layer) {
			s.advanceLayer()
			continue
		}
		l := &s.layer[s.cursor]
		s.cursor, s.history = s.cursor+1, append(s.history, l.step)
		size := len(s.rootMultipliers)
		s.multipliers = append(s.multipliers, s.parentMultipliers[(int(l.parent)-s.parentStart)*size:][:size]...)
		for child := range s.iterateChildren(l, s.multipliers[len(s.multipliers)-size:]) {
			child.parent = int32(len(s.history) - 1)
			s.insertLabel(child)
		}
		if len(s.successors) > 3*s.width+MaxJobs {
			s.truncateSuccessors()
			for k := range s.successors {
				s.linkLabel(k)
			}
		}
	}
	ticks = s.countTicks()
	s.ticks, s.path.Steps, s.setups.path.Steps = 0, 0, 0
	return s.status, ticks
}

// insertLabel adds l to the successors, unless it is too costly or another label of its state is
// no worse in time, cost and setups.
func (s *Search) insertLabel(l label) {
	const ticksPerLookup = 60
	s.ticks += ticksPerLookup
	for k := s.heads[l.state]; k > 0; k = s.successors[k-1].previous {
		other := &s.successors[k-1]
		if other.time <= l.time && other.cost <= l.cost && other.setupTime <= l.setupTime {
			return
		}
		other.isDominated = other.isDominated || l.time <= other.time && l.cost <= other.cost && l.setupTime <= other.setupTime
	}
	if s.boundCost(&l) {
		s.ticks += 2 * ticksPerLookup
		s.successors = append(s.successors, l)
		s.linkLabel(len(s.successors) - 1)
	}
}

func (s *Search) linkLabel(index int) {
	l := &s.successors[index]
	l.previous, s.heads[l.state] = s.heads[l.state], int32(index+1)
}

// truncateSuccessors keeps the best successors that fit the width, and clears their index.
func (s *Search) truncateSuccessors() {
	const ticksPerComparison = 15
	clear(s.heads)
	s.successors = slices.DeleteFunc(s.successors, func(l label) bool { return l.isDominated })
	if count := len(s.successors); count > s.width {
		slices.SortFunc(s.successors, compareLabels)
		s.ticks += int64(ticksPerComparison * count * bits.Len(uint(count)))
		s.successors, s.isTruncated = s.successors[:s.width], true
	}
}

func (s *Search) advanceLayer() {
	s.truncateSuccessors()
	s.layer, s.successors, s.cursor = s.successors, s.layer[:0], 0
	s.multipliers, s.parentMultipliers = s.parentMultipliers[:0], s.multipliers
	s.parentStart, s.layerStart = s.layerStart, len(s.history)
	switch {
	case len(s.layer) > 0 && s.layer[0].remaining == 0:
		s.status, s.Order = Found, make([]int, len(s.Jobs))
		last := slices.MinFunc(s.layer, compareLabels).step
		for k := range slices.Backward(s.Order) {
			s.Order[k], last = int(last.job), s.history[last.parent]
		}
	case len(s.layer) > 0:
	case !s.isTruncated:
		s.status = Infeasible
	case s.width >= maxWidth:
		s.status = Abandoned
	default:
		s.width *= widthFactor
		s.startPass()
	}
}

// iterateBits yields the members of a bit set in ascending order.
func iterateBits(set uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; set != 0 && yield(bits.TrailingZeros64(set)); set &= set - 1 {
			continue
		}
	}
}
