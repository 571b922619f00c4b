package jobs

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
)

// An inserter finds the gaps of the machines' sequences in which a job delays the schedule least.
//
// Lateness is measured against the latest times, which the backward network holds. For a limit on the
// lateness, a backward pass over the job finds the gaps from which it can finish. A depth-first search
// then tries those. It propagates each choice, since a delayed operation may block a later gap.
type inserter struct {
	*searchState
	heads, tails *network
	// sequences holds the sequenced operations of each machine.
	sequences [][]int32
	// isMonotone is set if no delay travels backward in time. Propagation then stops at the current gap.
	isMonotone bool

	// first is the job's first operation, and levels has an entry for each of its operations.
	first  int32
	levels []level
	// maxLateness is the limit of the backward pass. The search looks for less than bestLateness.
	maxLateness, bestLateness int64
	remainingNodes            int
	root                      checkpoint
}

// A gap is a position in a sequence, for one option of an operation.
type gap struct {
	option, position, before, after int32
	// earliest and latestEnd bound the operation. latestStart also lets the job finish within maxLateness.
	earliest, latestEnd, latestStart int64
}

type level struct {
	// viable holds those of gaps from which the job can finish, and branches those that the search tries.
	gaps, viable []gap
	branches     []branch
	chosen, best gap
	rankLimit    int32
	checkpoint   checkpoint
}

type branch struct {
	gap *gap
	// lateness is a lower bound.
	lateness int64
}

// findInsertion sets the best gap of each level. It reports false if it finds none with a lateness up to limit.
func (s *inserter) findInsertion(job int32, limit int64) bool {
	const maxAttempts = 8
	count := int(s.firstOperation[job+1] - s.firstOperation[job])
	s.first, s.levels = s.firstOperation[job], slices.Grow(s.levels[:0], count)[:count]
	minLateness := int64(minusInfinity)
	for i := range s.levels {
		minLateness = max(minLateness, s.listGaps(i, limit))
	}
	// A tight limit leaves few gaps, so the limit grows in steps.
	found, step := false, int64(s.meanDuration)
	for attempt := 0; attempt < maxAttempts && !found && minLateness <= limit; attempt++ {
		found = s.searchGaps(min(minLateness+step, limit))
		minLateness, step = s.maxLateness+1, step+step/2+1
	}
	if found || limit <= 0 {
		return found
	}
	// The search may miss every feasible choice, but the ends of the sequences usually are one.
	for i := range s.levels {
		s.levels[i].gaps = slices.DeleteFunc(s.levels[i].gaps, func(g gap) bool { return g.after != s.heads.sentinel })
	}
	return s.searchGaps(limit)
}

// searchGaps reports whether a limited search finds an insertion within maxLateness.
func (s *inserter) searchGaps(maxLateness int64) bool {
	const nodesPerOperation = 8
	s.maxLateness, s.bestLateness, s.remainingNodes = maxLateness, maxLateness+1, nodesPerOperation*len(s.levels)
	if s.filterGaps() {
		s.heads.isTrailing = true
		s.heads.saveCheckpoint(&s.root)
		s.searchLevel(0, minusInfinity)
		s.heads.restoreCheckpoint(&s.root)
		s.heads.isTrailing = false
	}
	return s.bestLateness <= maxLateness
}

// listGaps lists the gaps of a level with a lateness up to limit, and returns the minimum lateness.
func (s *inserter) listGaps(depth int, limit int64) (minLateness int64) {
	l, op := &s.levels[depth], s.first+int32(depth)
	heads, tails := s.heads.nodes, s.tails.nodes
	l.gaps, minLateness = l.gaps[:0], infinity
	for k := range s.operations[op].options {
		o := &s.operations[op].options[k]
		var sequence []int32
		if o.Machine != shop.NoMachine {
			sequence = s.sequences[o.Machine]
		}
		release, deadline, before := max(heads[op].start, o.Release), min(-tails[op].start, o.Deadline), s.heads.sentinel
		for position := 0; position <= len(sequence); position++ {
			after := s.heads.sentinel
			if position < len(sequence) {
				after = sequence[position]
			}
			earliest, latestEnd := heads[before].end, -tails[after].end
			if s.HasSetups {
				earliest, latestEnd = earliest+s.computeSetup(heads[before].option, o), latestEnd-s.computeSetup(o, heads[after].option)
			}
			earliest, latestEnd = max(earliest, release), min(latestEnd, deadline)
			if lateness := earliest + o.Duration - latestEnd; lateness <= limit {
				l.gaps, minLateness = append(l.gaps, gap{int32(k), int32(position), before, after, earliest, latestEnd, 0}), min(minLateness, lateness)
			}
			before = after
		}
		s.ticks += gapTicks * (len(sequence) + 1)
	}
	return minLateness
}

// computeSetup returns the setup between two options on one machine. Nil is the sentinel's option.
func (s *inserter) computeSetup(first, second *shop.Option) int64 {
	if !s.HasSetups || first == nil || second == nil {
		return 0
	}
	return s.SetupTime(first.Machine, first.Family, second.Family)
}

// filterGaps sets the viable gaps for maxLateness, and reports whether every level has one.
func (s *inserter) filterGaps() bool {
	const omissionInterval = 50 // omitting a few gaps at random varies the results
	for depth := len(s.levels) - 1; depth >= 0; depth-- {
		l, options := &s.levels[depth], s.operations[s.first+int32(depth)].options
		l.viable = l.viable[:0]
		for i := range l.gaps {
			o, minEnd, maxEnd := &options[l.gaps[i].option], int64(minusInfinity), l.gaps[i].latestEnd+s.maxLateness
			if l.gaps[i].earliest+o.Duration > maxEnd {
				continue
			}
			g := l.gaps[i]
			if depth+1 < len(s.levels) {
				minEnd, maxEnd = s.findEndRange(depth+1, g.earliest+o.Duration, maxEnd)
			}
			if g.latestStart = maxEnd - o.Duration; !o.Pauses() {
				g.earliest = max(g.earliest, minEnd-o.MaxDuration)
			}
			if g.latestStart >= g.earliest && (len(l.gaps) == 1 || s.rng.IntN(omissionInterval) > 0) {
				l.viable = append(l.viable, g)
			}
		}
		if s.ticks += gapTicks * len(l.gaps); len(l.viable) == 0 {
			return false
		}
	}
	return true
}

// findEndRange narrows the ends of the previous operation to those that reach a viable gap of a level.
func (s *inserter) findEndRange(depth int, minEnd, maxEnd int64) (int64, int64) {
	op, viable := &s.operations[s.first+int32(depth)], s.levels[depth].viable
	minStart, maxStart := int64(infinity), int64(minusInfinity)
	for i := range viable {
		if g := &viable[i]; g.earliest <= maxEnd+op.maxWait && g.latestStart >= minEnd+op.minWait {
			minStart, maxStart = min(minStart, g.earliest), max(maxStart, g.latestStart)
		}
	}
	s.ticks += slotTicks * len(viable)
	return minStart - op.maxWait, min(maxEnd, maxStart-op.minWait)
}

// searchLevel tries the gaps of one level. The earlier levels have at least the given lateness.
func (s *inserter) searchLevel(depth int, lateness int64) {
	if lateness >= s.bestLateness {
		return
	}
	if depth == len(s.levels) {
		s.bestLateness = lateness
		for i := range s.levels {
			s.levels[i].best = s.levels[i].chosen
		}
		return
	}
	l, op, heads := &s.levels[depth], s.first+int32(depth), s.heads
	rankLimit := s.listBranches(depth)
	if len(l.branches) == 0 || !heads.propagate(rankLimit, noTask, 0) {
		return
	}
	heads.saveCheckpoint(&l.checkpoint)
	relaxed := heads.nodes[op].option
	// If a gap creates a cycle, so do those further from the job's current time.
	tooEarly, tooLate := gap{option: -1}, gap{option: -1}
	for _, b := range l.branches {
		g := b.gap
		if max(b.lateness, lateness) >= s.bestLateness || s.remainingNodes <= 0 || !s.budget.HasRemaining() {
			break
		}
		if (g.option == tooEarly.option && g.position < tooEarly.position) || (g.option == tooLate.option && g.position > tooLate.position) {
			continue
		}
		l.chosen, l.rankLimit = *g, s.findRankLimit(depth, g)
		before, n := &heads.nodes[g.before], &heads.nodes[op]
		oldSuccessor, oldSetup, isEarly := before.successor, before.setup, heads.nodes[g.after].start < n.start
		switch {
		case s.boundLateness(depth, g) >= s.bestLateness:
			continue
		case !heads.propagate(l.rankLimit, noTask, 0) || s.boundLateness(depth, g) >= s.bestLateness:
		case s.tryGap(depth, g):
			s.searchLevel(depth+1, s.computeLateness(depth))
		case !s.isMonotone:
		case isEarly:
			tooEarly = *g
		default:
			tooLate = *g
		}
		before.successor, before.setup, n.successor, n.setup, n.option = oldSuccessor, oldSetup, heads.sentinel, 0, relaxed
		heads.restoreCheckpoint(&l.checkpoint)
	}
}

// boundLateness returns a lower bound on the lateness if the operation of a level takes g.
func (s *inserter) boundLateness(depth int, g *gap) int64 {
	op, heads := s.first+int32(depth), s.heads.nodes
	start := max(g.earliest, heads[op].start, heads[g.before].end)
	lateness := start - g.latestStart + s.maxLateness
	if depth > 0 {
		lateness = max(lateness, start-s.operations[op].maxWait-s.levels[depth-1].chosen.latestEnd)
	}
	return lateness
}

// listBranches sorts the promising gaps of a level by their lateness. It returns the rank up to
// which their times depend on pending operations.
func (s *inserter) listBranches(depth int) (rankLimit int32) {
	l := &s.levels[depth]
	l.branches, rankLimit = l.branches[:0], s.heads.sentinel
	for i := range l.viable {
		b := branch{&l.viable[i], s.boundLateness(depth, &l.viable[i])}
		if b.lateness >= s.bestLateness {
			continue
		}
		index := len(l.branches)
		for l.branches = append(l.branches, b); index > 0 && l.branches[index-1].lateness > b.lateness; index-- {
			l.branches[index] = l.branches[index-1]
		}
		l.branches[index], rankLimit = b, min(rankLimit, s.findRankLimit(depth, b.gap))
	}
	s.ticks += gapTicks * len(l.viable)
	return rankLimit
}

// findRankLimit returns a rank above the operations that can delay the job up to g.
func (s *inserter) findRankLimit(depth int, g *gap) int32 {
	switch {
	case !s.isMonotone:
		return s.heads.sentinel
	case depth == 0:
		return s.heads.findRankLimit(g.earliest)
	}
	return max(s.heads.findRankLimit(g.earliest), s.levels[depth-1].rankLimit)
}

// tryGap links the operation of a level into g, and reports false if that creates a positive cycle.
func (s *inserter) tryGap(depth int, g *gap) bool {
	const maxCalendarRepeats = 6 // a calendar can delay the operation repeatedly without a cycle
	heads, op, rankLimit := s.heads, s.first+int32(depth), s.levels[depth].rankLimit
	s.remainingNodes--
	s.budget.Consume(stepTicks + visitTicks*heads.visitCount)
	heads.visitCount = 0
	n, o := &heads.nodes[op], &heads.options[op][g.option]
	n.option, n.successor = o, g.after
	n.setup = s.computeSetup(o, heads.nodes[g.after].option)
	// If an earlier operation of the job is in the gap, the job's own waits order the two.
	start := g.earliest
	if before := g.before; before != heads.sentinel && heads.nodes[before].successor == g.after {
		heads.nodes[before].successor, heads.nodes[before].setup = op, s.computeSetup(heads.nodes[before].option, o)
		start = max(start, heads.nodes[before].end+heads.nodes[before].setup)
	}
	heads.raiseTimes(op, start, minusInfinity)
	if s.HasCalendars {
		return heads.propagate(rankLimit, op, maxCalendarRepeats)
	}
	return heads.propagate(max(rankLimit, n.rank+1), op, 1)
}

// computeLateness returns the lateness of the paths that leave the job up to a level.
func (s *inserter) computeLateness(depth int) int64 {
	lateness := s.heads.nodes[s.first+int32(depth)].start - s.levels[depth].chosen.latestStart + s.maxLateness
	for i := range depth + 1 {
		lateness = max(lateness, s.heads.nodes[s.first+int32(i)].end-s.levels[i].chosen.latestEnd)
	}
	s.ticks += slotTicks * depth
	return lateness
}
