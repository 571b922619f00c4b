package tabu

import (
	"math"
	"math/rand/v2"
)

// A previous order or option stays tabu for a random number of moves between its tenure and twice
// that. A shorter tenure lets the search cycle, and a longer one forbids good moves.
const orderTenure, optionTenure = 7, 5

// A tabuSearch repeatedly applies the best move that does not undo a recent one.
type tabuSearch struct {
	*graph
	rng *rand.Rand
	// bestLength is the minimum length since the last restart. A move with a lower estimate is
	// never tabu.
	bestLength int64
	iteration  int64
	// tabuUntil holds the iteration until which a pair of tasks may not return to an order, or a
	// task to an option. It is a hash table, in which a collision only forbids an extra move.
	tabuUntil [1 << 13]int64

	path     []int32
	segments []segment
	// bestMove is the best allowed move so far, and fallback is a random tabu move.
	bestMove, fallback candidate
}

type candidate struct {
	move
	// estimate is the longest path through the tasks that the move changes.
	estimate int64
	// tieCount is the number of moves from which it was sampled.
	tieCount int
}

// restart expires all tabu entries.
func (t *tabuSearch) restart() {
	t.bestLength = t.length
	t.iteration += 2 * max(orderTenure, optionTenure)
}

// step applies one move, and reports false if there is none.
func (t *tabuSearch) step() bool {
	t.iteration++
	t.ticks += moveTicks
	t.bestMove, t.fallback = candidate{estimate: math.MaxInt64}, candidate{}
	t.traceCriticalPath()
	t.considerShifts()
	t.considerOptions()
	chosen := t.bestMove
	if chosen.tieCount == 0 {
		chosen = t.fallback
	}
	if chosen.tieCount == 0 {
		return false
	}
	t.forbidUndoing(chosen.move)
	t.applyMove(chosen.move)
	return true
}

// considerMove records m if its estimate is no worse than that of bestMove.
func (t *tabuSearch) considerMove(m move, estimate int64) {
	switch {
	case estimate > t.bestMove.estimate:
	case estimate >= t.bestLength && t.isTabu(m):
		if t.bestMove.tieCount == 0 && t.winsTie(&t.fallback.tieCount) {
			t.fallback.move = m
		}
	case estimate < t.bestMove.estimate:
		t.bestMove = candidate{m, estimate, 1}
	case t.winsTie(&t.bestMove.tieCount):
		t.bestMove.move = m
	}
}

// winsTie increments tieCount, and reports whether reservoir sampling selects the new candidate.
func (t *tabuSearch) winsTie(tieCount *int) bool {
	*tieCount++
	return *tieCount == 1 || t.rng.IntN(*tieCount) == 0
}

// isTabu reports whether a move restores a recent option, or the recent order of any pair.
func (t *tabuSearch) isTabu(m move) bool {
	if m.option != t.option[m.task] {
		return *t.tabuEntry(m.task, t.sentinel+m.option) > t.iteration
	}
	passed, later := t.listPassedTasks(m)
	for _, other := range passed {
		t.ticks++
		if *t.orderEntry(other, m.task, later) > t.iteration {
			return true
		}
	}
	return false
}

func (t *tabuSearch) forbidUndoing(m move) {
	if m.option != t.option[m.task] {
		*t.tabuEntry(m.task, t.sentinel+t.option[m.task]) = t.iteration + optionTenure + t.rng.Int64N(optionTenure)
		return
	}
	until := t.iteration + orderTenure + t.rng.Int64N(orderTenure)
	passed, later := t.listPassedTasks(m)
	for _, other := range passed {
		*t.orderEntry(m.task, other, later) = until
	}
}

// listPassedTasks returns the tasks that a shift passes, and whether they follow the moved task.
func (g *graph) listPassedTasks(m move) (passed []int32, later bool) {
	sequence, from := g.sequences[g.machineOf(m.task)], g.position[m.task]
	if m.position > from {
		return sequence[from+1 : m.position+1], true
	}
	return sequence[m.position:from], false
}

// orderEntry returns the entry for "a before b" if inOrder, and otherwise for "b before a".
func (t *tabuSearch) orderEntry(a, b int32, inOrder bool) *int64 {
	if inOrder {
		return t.tabuEntry(a, b)
	}
	return t.tabuEntry(b, a)
}

func (t *tabuSearch) tabuEntry(a, b int32) *int64 {
	const hashMultiplier = 0x9e3779b1 // 2^32 over the golden ratio
	return &t.tabuUntil[(uint32(a)*hashMultiplier>>16+uint32(b))%uint32(len(t.tabuUntil))]
}
