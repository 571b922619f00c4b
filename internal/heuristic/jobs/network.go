package jobs

import (
	"math/bits"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A network computes the earliest times of the operations in one direction, from the precedences
// and the sequences of the machines. Maximum waits give it cycles, so it corrects labels. It visits
// the operations in the order of earlier times, so that most are visited once.
type network struct {
	// nodes ends with a sentinel, which stands for a missing neighbour.
	nodes    []node
	sentinel int32
	// options holds the options of each operation, and then one that relaxes all of them.
	options [][]shop.Option

	// order lists the operations by bucket of time. bucketEnds holds the rank at which each bucket ends.
	order, bucketEnds []int32
	origin            int64
	bucketShift       int
	// pending has a bit for each rank whose times have not been propagated. No word below firstWord has one.
	pending   []uint64
	firstWord int

	// trail records the earlier times of the nodes while isTrailing is set.
	trail      []trailEntry
	isTrailing bool
	visitCount int
}

type node struct {
	start, end int64
	// minWait applies before next, maxWait after previous, and setup before successor, which is on the machine.
	minWait, maxWait, setup         int64
	next, previous, successor, rank int32
	option                          *shop.Option
	links                           []problem.Arc
}

type trailEntry struct {
	operation  int32
	start, end int64
}

func newNetwork(in *instance, dir int) *network {
	count := int32(len(in.operations))
	w := &network{
		nodes: make([]node, count+1), sentinel: count, options: make([][]shop.Option, count),
		order: make([]int32, count), bucketEnds: make([]int32, 2*count+2), pending: make([]uint64, count/64+1),
	}
	// The sentinel is never delayed, and delays nothing.
	w.nodes[count] = node{start: infinity, end: minusInfinity}
	for i := range count {
		n, step := &w.nodes[i], int32(1-2*dir)
		n.next, n.previous = min(max(i+step, 0), count), min(max(i-step, 0), count)
		n.minWait, _ = in.findWaits(1-dir, i)
		_, n.maxWait = in.findWaits(dir, i)
		options := in.listOptions(dir, i)
		w.options[i] = append(options, relaxOptions(options))
	}
	for _, a := range in.links {
		link := orientLink(dir, a)
		w.nodes[link.From].links = append(w.nodes[link.From].links, link)
	}
	return w
}

// relaxOptions returns an option without a machine that allows every interval of the given ones.
func relaxOptions(options []shop.Option) shop.Option {
	relaxed := options[0]
	relaxed.Machine = shop.NoMachine
	for _, o := range options[1:] {
		relaxed.MaxDuration, relaxed.Calendar = max(relaxed.MaxDuration, o.MaxDuration), nil
		relaxed.Release, relaxed.Deadline = min(relaxed.Release, o.Release), max(relaxed.Deadline, o.Deadline)
		if o.Pauses() || options[0].Pauses() {
			relaxed.MaxDuration = infinity
		}
	}
	return relaxed
}

// rankOperations sorts the operations into buckets by their starts. Nothing may be pending.
func (w *network) rankOperations(starts []int64) {
	w.origin, w.bucketShift = slices.Min(starts), 0
	for span := slices.Max(starts) - w.origin; span>>w.bucketShift >= int64(len(w.bucketEnds)-1); {
		w.bucketShift++
	}
	ends, origin, shift := w.bucketEnds, w.origin, w.bucketShift&63
	clear(ends)
	for _, start := range starts {
		ends[(start-origin)>>shift+1]++
	}
	var total int32
	for i, count := range ends {
		total += count
		ends[i] = total
	}
	for i, start := range starts {
		end := &ends[(start-origin)>>shift]
		w.order[*end], w.nodes[i].rank = int32(i), *end
		*end++
	}
}

// findRankLimit returns a rank above those of the operations that were ranked with a start up to time.
func (w *network) findRankLimit(time int64) int32 {
	return w.bucketEnds[min(max(time-w.origin, 0)>>w.bucketShift, int64(len(w.bucketEnds)-1))]
}

// resetTimes puts every operation at its release, and marks it as pending.
func (w *network) resetTimes() {
	for i := range w.sentinel {
		n := &w.nodes[i]
		if n.start, n.end = n.option.Release, n.option.Release+n.option.Duration; n.option.Calendar != nil {
			n.start, n.end = n.option.Fit(n.start, minusInfinity)
		}
	}
	for i := range w.pending {
		w.pending[i] = 1<<min(int(w.sentinel)-64*i, 64) - 1
	}
	w.firstWord = 0
}

func (w *network) markPending(n *node) {
	word := int(n.rank >> 6)
	w.pending[word] |= 1 << (n.rank & 63)
	w.firstWord = min(w.firstWord, word)
}

// raiseTimes raises the start and the end of an operation to at least the given times.
func (w *network) raiseTimes(op int32, minStart, minEnd int64) {
	n := &w.nodes[op]
	if w.isTrailing {
		w.trail = append(w.trail, trailEntry{op, n.start, n.end})
	}
	start, end, o := max(minStart, n.start), max(minEnd, n.end), n.option
	if o.Calendar != nil {
		n.start, n.end = o.Fit(start, end)
	} else {
		n.start, n.end = max(start, end-o.MaxDuration), max(start+o.Duration, end)
	}
	w.markPending(n)
}

// propagate visits the pending operations below rankLimit. It reports false on a positive cycle,
// which it assumes after many visits, or once it has visited watched more than maxRepeats times.
func (w *network) propagate(rankLimit, watched int32, maxRepeats int) bool {
	const maxVisitsPerOperation = 40
	nodes, visitLimit := w.nodes, w.visitCount+maxVisitsPerOperation*len(w.nodes)
	for w.firstWord < len(w.pending) {
		word := w.pending[w.firstWord]
		if word == 0 {
			w.firstWord++
			continue
		}
		rank := int32(w.firstWord<<6 + bits.TrailingZeros64(word))
		if rank >= rankLimit {
			break
		}
		w.pending[w.firstWord] = word & (word - 1)
		op := w.order[rank]
		if op == watched {
			maxRepeats--
		}
		if w.visitCount++; maxRepeats < 0 || w.visitCount > visitLimit {
			return false
		}
		n := &nodes[op]
		if minEnd := n.start - n.maxWait; minEnd > nodes[n.previous].end && n.maxWait < infinity {
			w.raiseEnd(n.previous, minEnd)
		}
		if start := n.end + n.minWait; start > nodes[n.next].start {
			w.raiseTimes(n.next, start, minusInfinity)
		}
		if start := n.end + n.setup; start > nodes[n.successor].start {
			w.raiseTimes(n.successor, start, minusInfinity)
		}
		if n.links != nil {
			w.followLinks(n)
		}
	}
	return true
}

// raiseEnd is raiseTimes for the end alone. If an extension absorbs the delay, only the successor
// on the machine is affected, which saves a visit.
func (w *network) raiseEnd(op int32, end int64) {
	n := &w.nodes[op]
	if end-n.start > n.option.MaxDuration || n.option.Calendar != nil || n.links != nil || end+n.minWait > w.nodes[n.next].start {
		w.raiseTimes(op, minusInfinity, end)
		return
	}
	if w.isTrailing {
		w.trail = append(w.trail, trailEntry{op, n.start, n.end})
	}
	if n.end = end; end+n.setup > w.nodes[n.successor].start {
		w.raiseTimes(n.successor, end+n.setup, minusInfinity)
	}
}

func (w *network) followLinks(n *node) {
	for _, link := range n.links {
		time := n.start + link.Lag
		if link.FromEnd {
			time = n.end + link.Lag
		}
		if link.ToEnd && time > w.nodes[link.To].end {
			w.raiseTimes(link.To, minusInfinity, time)
		} else if !link.ToEnd && time > w.nodes[link.To].start {
			w.raiseTimes(link.To, time, minusInfinity)
		}
	}
	w.visitCount += len(n.links) / 4
}

// A checkpoint is a state of the times and of the pending operations.
type checkpoint struct {
	trailLength, firstWord int
	pending                []uint64
}

func (w *network) saveCheckpoint(c *checkpoint) {
	c.trailLength, c.firstWord, c.pending = len(w.trail), w.firstWord, append(c.pending[:0], w.pending...)
}

func (w *network) restoreCheckpoint(c *checkpoint) {
	for i := len(w.trail) - 1; i >= c.trailLength; i-- {
		entry := &w.trail[i]
		w.nodes[entry.operation].start, w.nodes[entry.operation].end = entry.start, entry.end
	}
	w.trail, w.firstWord = w.trail[:c.trailLength], c.firstWord
	copy(w.pending, c.pending)
}
