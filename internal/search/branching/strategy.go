package branching

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/model"
)

// A Strategy fixes the views of each phase before those of the next.
type Strategy []Phase

// A Phase is a list of views with a variable selection and a value choice.
type Phase struct {
	Views     []View
	Selection Selection
	Choice    Choice
}

// A View is Scale·Var + Offset.
type View struct {
	Var           model.Var
	Scale, Offset int64
}

// A Selection is a variable selection heuristic. Ties go to the first view.
type Selection uint8

// The selections.
const (
	InputOrder Selection = iota
	SmallestDomain
	LargestDomain
	SmallestMin
	LargestMax
)

// A Choice is a value selection heuristic: the value or half of the domain that is tried first.
type Choice uint8

// The choices.
const (
	MinValue Choice = iota
	MaxValue
	LowerHalf
	UpperHalf
	Middle
	Random
)

// toEngineView returns the engine view that increases with x, and the positive scale between them.
func (x View) toEngineView() (engine.View, int64) {
	if x.Scale < 0 {
		return loader.View(x.Var).Neg(), -x.Scale
	}
	return loader.View(x.Var), x.Scale
}

// A Brancher makes the decisions of a strategy on one engine.
type Brancher struct {
	strategy Strategy
	engine   *engine.Engine
	rng      *rand.Rand
	// pendingBound is the second of the two decisions that assign a value in the interior of a
	// domain.
	pendingBound engine.Lit
	// resumeAt[level] is the first view that may be unfixed at that decision level.
	resumeAt []position
}

type position struct{ phase, view int }

// NewBrancher returns a brancher for e, which must hold the model. Once Decide is called at level
// 0, it must be called for every decision until the next restart.
func (s Strategy) NewBrancher(e *engine.Engine, rng *rand.Rand) *Brancher {
	return &Brancher{strategy: s, engine: e, rng: rng}
}

// Decide returns an unassigned literal, or [engine.True] if every view is fixed.
func (b *Brancher) Decide(level int) engine.Lit {
	e := b.engine
	cursor := b.findFirstUnfixed(level)
	if l := b.pendingBound; l != engine.True {
		b.pendingBound = engine.True
		if !e.IsTrue(l) && e.Max(l.View()) == l.Value() {
			return l
		}
	}
	if cursor.phase == len(b.strategy) {
		return engine.True
	}
	phase := &b.strategy[cursor.phase]
	v := b.selectView(phase.Views[cursor.view:], phase.Selection)
	lo, hi := e.Min(v), e.Max(v)
	switch middle := lo + (hi-lo)/2; phase.Choice {
	case MinValue:
		return v.AtMost(lo)
	case MaxValue:
		return v.AtLeast(hi)
	case LowerHalf:
		return v.AtMost(middle)
	case UpperHalf:
		return v.AtLeast(middle + 1)
	case Middle:
		return b.assignValue(v, middle)
	default:
		return b.assignValue(v, lo+b.rng.Int64N(hi-lo+1))
	}
}

// findFirstUnfixed resumes the scan from the result of the previous level.
func (b *Brancher) findFirstUnfixed(level int) (cursor position) {
	e := b.engine
	b.resumeAt = b.resumeAt[:min(len(b.resumeAt), level)]
	if len(b.resumeAt) > 0 {
		cursor = b.resumeAt[len(b.resumeAt)-1]
	}
	for len(b.resumeAt) < level {
		b.resumeAt = append(b.resumeAt, cursor)
	}
	for cursor.phase < len(b.strategy) {
		views := b.strategy[cursor.phase].Views
		if cursor.view == len(views) {
			cursor = position{phase: cursor.phase + 1}
			continue
		}
		e.AddTicks(2)
		if !e.IsFixed(loader.View(views[cursor.view].Var)) {
			break
		}
		cursor.view++
	}
	b.resumeAt = append(b.resumeAt, cursor)
	return cursor
}

// selectView returns the best unfixed view under selection. views[0] must be unfixed.
func (b *Brancher) selectView(views []View, selection Selection) engine.View {
	e := b.engine
	best, _ := views[0].toEngineView()
	if selection == InputOrder {
		return best
	}
	var bestRank int64
	for i, x := range views {
		v, scale := x.toEngineView()
		lo, hi := e.Min(v), e.Max(v)
		ranks := [...]int64{SmallestDomain: hi - lo, LargestDomain: lo - hi, SmallestMin: scale*lo + x.Offset, LargestMax: -scale*hi - x.Offset}
		if lo < hi && (i == 0 || ranks[selection] < bestRank) {
			best, bestRank = v, ranks[selection]
		}
	}
	e.AddTicks(4 * len(views))
	return best
}

func (b *Brancher) assignValue(v engine.View, value int64) engine.Lit {
	if value == b.engine.Max(v) {
		return v.AtLeast(value)
	}
	b.pendingBound = v.AtLeast(value)
	return v.AtMost(value)
}
