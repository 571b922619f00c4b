package engine

import (
	"cmp"
	"context"
	"slices"
)

// ProbeLiteral restarts, decides l and propagates it, so that the caller can read the bounds. It
// returns false on a conflict or cancellation, and learns no clause.
func (e *Engine) ProbeLiteral(ctx context.Context, l Lit) bool {
	if !e.Propagate(ctx) || e.IsFalse(l) || ctx.Err() != nil {
		return false
	}
	e.assumptions = e.assumptions[:0]
	e.openLevel()
	if !e.IsTrue(l) {
		e.pushEvent(l, byDecision, 0)
	}
	if e.propagateAndCommit(Unlimited) != Satisfied {
		e.Restart()
		return false
	}
	return true
}

// The first decisions of a branch have the largest effect on the size of a refutation, so they are
// chosen by look-ahead. Each polarity of a candidate is propagated, and scored by the conflict
// counts of the literals that it makes false. The candidate with the greatest product of its two
// scores is chosen.
const (
	// lookAheadLevels is the number of look-ahead decisions per branch. More do not save time.
	lookAheadLevels = 4
	// lookAheadCandidateCount is the number of variables that are probed per decision.
	lookAheadCandidateCount = 10
	// lookAheadTickRatio is the minimum ratio of all ticks to look-ahead ticks.
	lookAheadTickRatio = 5
	// occurrenceHalfLife is the number of conflicts after which the occurrence counts are halved.
	occurrenceHalfLife = 2000
)

type lookAheadState struct {
	isEnabled bool
	// occurrences is indexed by bucket. It is empty until look-ahead is first enabled.
	occurrences []occurrenceCounts
	// choices caches the decisions of the current branch, until a restart or until they are
	// implied.
	choices    []Lit
	candidates []lookAheadCandidate
	// ticks is the total cost of look-ahead.
	ticks int64
}

// occurrenceCounts counts the lower bounds (index 0) and upper bounds (index 1) of one bucket in
// recent conflicts.
type occurrenceCounts [2]float32

type lookAheadCandidate struct {
	lit   Lit
	score float32
}

// SetLookAheadBranching enables look-ahead for the first decisions of a branch. It shortens
// refutations of thousands of conflicts, and rarely helps to find a solution.
func (e *Engine) SetLookAheadBranching(isEnabled bool) {
	e.lookAhead.isEnabled = isEnabled
	if isEnabled {
		e.growOccurrences()
	}
}

func (e *Engine) growOccurrences() {
	a := &e.lookAhead
	a.occurrences = append(a.occurrences, make([]occurrenceCounts, len(e.brancher.buckets)-len(a.occurrences))...)
}

func (a *lookAheadState) halveOccurrences() {
	for i, t := range a.occurrences {
		a.occurrences[i] = occurrenceCounts{t[0] / 2, t[1] / 2}
	}
}

// pickByLookAhead returns an unassigned literal, or True to decide by activity.
func (e *Engine) pickByLookAhead() Lit {
	a, depth := &e.lookAhead, len(e.levels)-len(e.assumptions)
	if !a.isEnabled || depth >= lookAheadLevels || depth > len(a.choices) || e.conflictCount < e.limits.LookAheadConflicts {
		return True
	}
	if depth < len(a.choices) && !e.IsTrue(a.choices[depth]) && !e.IsFalse(a.choices[depth]) {
		return e.pickPolarity(a.choices[depth])
	}
	a.choices = a.choices[:depth]
	if a.ticks*lookAheadTickRatio > e.ticks {
		return True
	}
	e.growOccurrences()
	startTicks := e.ticks
	defer func() { a.ticks += e.ticks - startTicks }()
	best := lookAheadCandidate{}
	for _, c := range e.preselectCandidates() {
		c.score = 1
		for _, l := range [...]Lit{c.lit, c.lit.Not()} {
			polarityScore, isConsistent := e.scoreByPropagation(l)
			if !isConsistent {
				return l // its conflict yields a short nogood
			}
			c.score *= polarityScore
		}
		if c.score > best.score {
			best = c
		}
	}
	if best.lit == True {
		return True
	}
	a.choices = append(a.choices, best.lit)
	return e.pickPolarity(best.lit)
}

// preselectCandidates returns the best split of each of the variables that score highest without
// propagation.
func (e *Engine) preselectCandidates() []lookAheadCandidate {
	const booleanFactor = 4 // a Boolean makes other literals false only by propagation
	a := &e.lookAhead
	a.candidates = a.candidates[:0]
	for v := View(2); int(v) < len(e.bounds); v += 2 {
		if e.IsFixed(v) {
			continue
		}
		first, last := e.findBucket(e.bounds[v]+1), e.findBucket(e.bounds[v.Neg()]+1)
		var upperBelow, lowerAbove float32
		for _, t := range a.occurrences[first : last+1] {
			lowerAbove += t[0]
		}
		best := lookAheadCandidate{}
		for c := first; c <= last; c++ {
			upperBelow += a.occurrences[c][1]
			if score := upperBelow * lowerAbove; score > best.score && e.brancher.buckets[c].lit != True {
				best = lookAheadCandidate{e.brancher.buckets[c].lit, score}
			}
			lowerAbove -= a.occurrences[c][0]
		}
		if e.RootMax(v)-e.RootMin(v) == 1 {
			best.score *= booleanFactor
		}
		e.ticks += int64(5 + 3*(last-first))
		if !e.IsTrue(best.lit) && !e.IsFalse(best.lit) {
			a.candidates = append(a.candidates, best)
		}
	}
	slices.SortFunc(a.candidates, func(a, b lookAheadCandidate) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.lit, b.lit))
	})
	e.ticks += int64(50 * len(a.candidates))
	return a.candidates[:min(len(a.candidates), lookAheadCandidateCount)]
}

// scoreByPropagation propagates an unassigned literal, sums the occurrence counts of the literals
// that become false, and backtracks.
func (e *Engine) scoreByPropagation(l Lit) (sum float32, isConsistent bool) {
	depth, start := len(e.levels), len(e.trail)
	e.openLevel()
	e.pushEvent(l, byDecision, 0)
	isConsistent = e.runToFixedPoint(Unlimited) == Satisfied
	for _, ev := range e.trail[start:] {
		first, last := e.findBucket(ev.oldBound+1), e.findBucket(ev.lit)
		for _, t := range e.lookAhead.occurrences[min(first, last) : max(first, last)+1] {
			sum += t[1-ev.lit.View()&1]
		}
	}
	e.undoLevels(depth)
	return sum, isConsistent
}
