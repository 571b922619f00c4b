package engine

import (
	"context"
	"math/bits"
	"slices"
)

// An Engine holds variables and constraints, and the state of a search over them.
type Engine struct {
	// Hooks observe the search. Set them before adding constraints.
	Hooks Hooks

	// bounds and rootBounds hold, by view, the strongest literal that is true.
	bounds, rootBounds []Lit
	// lastEvent holds, by view, the trail position of its most recent event.
	lastEvent []int32
	// eventIndex holds the sorted event positions of the few views that need binary search.
	eventIndex    map[View][]int32
	bucketLayouts []bucketLayout
	dependents    []*dependents

	trail  []event
	levels []decisionLevel
	// The trail positions of the next events to propagate and to pass to [Hooks.OnInference].
	propagationHead, reportHead int
	// eagerReasons and payloads are stacks of the data that explains events.
	eagerReasons []Lit
	payloads     []uint64
	// conflict is a set of true literals that cannot all hold.
	conflict      []Lit
	conflictCause cause
	// failedLit is the inference that caused the conflict, or False if there is none.
	failedLit  Lit
	failedData uint32
	// proof is nil unless one is being recorded.
	proof *proofLogger
	// isRefuted is set once the constraints are known to have no solution.
	isRefuted bool

	clauses     clauseStore
	watches     [][]watch
	differences []Difference
	scheduler   scheduler
	analysis    conflictAnalysis
	brancher    brancher
	lookAhead   lookAheadState
	propagation propagationStats
	assumptions []Lit
	// deferred holds the callbacks of [Engine.DeferToRoot].
	deferred            []func()
	conflictsAtDeferred int64
	// sumValues holds the value of each [RunningSum] at propagationHead.
	sumValues []int64

	limits                          Limits
	conflictCount, ticks            int64
	decisionCount, propagationCount int64
	// conflictDepth is a moving average of the decision level at conflicts.
	conflictDepth float64
	// conflictsAtRestart is conflictCount at the last restart.
	conflictsAtRestart int64
	restartCount       int64
	// ctx is the context of the current or last search. It is polled when ticks reaches
	// nextPollTicks.
	ctx           context.Context
	nextPollTicks int64
	// hasYielded is set by [Engine.Yield] until the tick limit is checked.
	hasYielded bool
}

// A bucketLayout partitions the literals of a view into buckets of equal width. Each bucket has a
// watch list and an activity. The bucket count is bounded, so memory does not depend on the domain
// size.
type bucketLayout struct {
	// firstLit is the weakest literal that the initial domain does not imply.
	firstLit Lit
	// firstList indexes the watch list of the first bucket. The bucket width is 1<<widthShift.
	firstList, widthShift uint32
}

// dependents lists the constraints, other than clauses, that depend on the bound of one view.
type dependents struct {
	edges, guardedEdges []edge
	// guardedIndices lists the differences whose guard is a literal of this view.
	guardedIndices []uint32
	subscribers    []PropagatorID
	summands       []summand
}

// New returns an engine. wideVariableCount estimates the number of variables with more than two
// values, and determines the default [Limits.MaxBuckets].
func New(wideVariableCount int, limits Limits) *Engine {
	e := &Engine{limits: limits.withDefaults(wideVariableCount), eventIndex: map[View][]int32{}}
	e.clauses.activityIncrement, e.brancher.activityIncrement = 1, 1
	e.NewInt(0, 0)
	return e
}

// ReserveVariables preallocates memory for variables with the given domain widths, plus a margin.
func (e *Engine) ReserveVariables(widths []int64) {
	variableCount, bucketCount := len(widths), 0
	for _, width := range widths {
		_, count := e.computeBuckets(width)
		bucketCount += int(count)
	}
	e.growSlices(variableCount+variableCount/8+8, bucketCount+bucketCount/8+8)
}

// ReserveOrderLiterals preallocates memory for count Booleans that guard two differences each.
func (e *Engine) ReserveOrderLiterals(count int) {
	e.growSlices(count, count)
	e.differences = slices.Grow(e.differences, 4*count)
}

func (e *Engine) growSlices(variableCount, bucketCount int) {
	e.bounds, e.rootBounds = slices.Grow(e.bounds, 2*variableCount), slices.Grow(e.rootBounds, 2*variableCount)
	e.lastEvent, e.dependents = slices.Grow(e.lastEvent, 2*variableCount), slices.Grow(e.dependents, 2*variableCount)
	e.bucketLayouts, e.analysis.nogood = slices.Grow(e.bucketLayouts, 2*variableCount), slices.Grow(e.analysis.nogood, 2*variableCount)
	e.watches, e.brancher.buckets = slices.Grow(e.watches, 2*bucketCount), slices.Grow(e.brancher.buckets, bucketCount)
}

// computeBuckets returns the bucket width, as a shift, and the bucket count for a domain width.
func (e *Engine) computeBuckets(width int64) (shift, bucketCount uint32) {
	const maxShift = 32 // keeps the offset of a literal in its bucket within 32 bits
	if width <= 0 {
		return 0, 0
	}
	shift = uint32(min(bits.Len64(uint64(width-1)/uint64(e.limits.MaxBuckets)), maxShift))
	return shift, uint32((width-1)>>shift) + 1
}

// NewInt adds a variable with the domain lo..hi, both within ±5·10^11. The caller must keep the
// variable count within [MaxVariables].
func (e *Engine) NewInt(lo, hi int64) View {
	e.Restart()
	if lo > hi {
		e.markRefuted()
		hi = lo
	}
	v := View(len(e.bounds))
	e.bounds = append(e.bounds, v.AtLeast(lo), v.AtMost(hi))
	e.rootBounds = append(e.rootBounds, v.AtLeast(lo), v.AtMost(hi))
	e.lastEvent = append(e.lastEvent, noEvent, noEvent)
	e.dependents = append(e.dependents, nil, nil)
	e.analysis.nogood = append(e.analysis.nogood, nogoodEntry{}, nogoodEntry{})

	shift, bucketCount := e.computeBuckets(hi - lo)
	firstList := uint32(len(e.watches))
	e.bucketLayouts = append(e.bucketLayouts,
		bucketLayout{v.AtLeast(lo + 1), firstList, shift},
		bucketLayout{v.AtMost(hi - 1), firstList + bucketCount, shift})
	e.watches = append(e.watches, make([][]watch, 2*bucketCount)...)
	e.brancher.addVariable(lo, int(bucketCount))
	return v
}

// NewBool adds a 0..1 variable, and returns the literal that is true if it is 1.
func (e *Engine) NewBool() Lit { return e.NewInt(0, 1).AtLeast(1) }

// VariableCount returns the number of variables added. Their indices start at 1.
func (e *Engine) VariableCount() int { return len(e.bounds)/2 - 1 }

// Min returns the current lower bound of v. In a solution, it is the value of v.
func (e *Engine) Min(v View) int64 { return e.bounds[v].Value() }

// Max returns the current upper bound of v.
func (e *Engine) Max(v View) int64 { return -e.bounds[v^1].Value() }

// IsFixed reports whether v has one value left.
func (e *Engine) IsFixed(v View) bool { return e.Min(v) == e.Max(v) }

// RootMin returns the lower bound of v at decision level 0.
func (e *Engine) RootMin(v View) int64 { return e.rootBounds[v].Value() }

// RootMax returns the upper bound of v at decision level 0.
func (e *Engine) RootMax(v View) int64 { return -e.rootBounds[v^1].Value() }

// IsTrue reports whether the current bounds imply l.
func (e *Engine) IsTrue(l Lit) bool { return e.bounds[l>>valueBits] >= l }

// IsFalse reports whether the current bounds exclude l.
func (e *Engine) IsFalse(l Lit) bool { return e.IsTrue(l.Not()) }

// ConflictCount returns the number of conflicts so far.
func (e *Engine) ConflictCount() int64 { return e.conflictCount }

// ConflictDepth returns the mean decision level of the last few thousand conflicts.
func (e *Engine) ConflictDepth() float64 { return e.conflictDepth }

// ElapsedTicks returns the work done so far.
func (e *Engine) ElapsedTicks() int64 { return e.ticks }

// AddTicks accounts for a propagator's work, in ticks of about one nanosecond.
func (e *Engine) AddTicks(ticks int) { e.ticks += int64(ticks) }

// IsAtRoot reports whether the decision level is 0.
func (e *Engine) IsAtRoot() bool { return len(e.levels) == 0 }

func (e *Engine) ensureDependents(v View) *dependents {
	if e.dependents[v] == nil {
		e.dependents[v] = &dependents{}
	}
	return e.dependents[v]
}

func (e *Engine) markRefuted() {
	if e.proof != nil {
		e.recordRefutation()
	}
	if !e.isRefuted && e.Hooks.OnLearn != nil {
		e.Hooks.OnLearn(nil)
	}
	e.isRefuted = true
}
