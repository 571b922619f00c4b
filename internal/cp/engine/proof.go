package engine

// Proof logging. While a [Recorder] is set, it receives each nogood and each root bound as a lemma,
// with the steps that derive it. A step cites a constraint but has no reason, because the checker
// tracks the bounds itself.

// A ConstraintID identifies an original or derived constraint of a proof. 0 means none.
type ConstraintID uint32

// A Justification names the constraint that would be violated if an inference did not hold.
type Justification struct {
	ConstraintID ConstraintID
	// From and To are the overloaded window of a cumulative. An empty window means all time points.
	From, To int64
	// Cycle replaces ConstraintID with a list of differences whose sum is a contradiction.
	Cycle []ConstraintID
}

// A Step infers a literal, or False, from the steps before it.
type Step struct {
	Lit Lit
	Justification
}

// A Justifier is a propagator that supports proof logging. All others are disabled during it.
type Justifier interface {
	// Justify is the counterpart of [Propagator.Explain]. If l is False, it justifies the last
	// [Engine.Fail].
	Justify(l Lit, data uint32, position int) Justification
}

// An Interval is the time span of a task, from Origin to End + Offset.
type Interval struct {
	Origin, End View
	Offset      int64
}

// A Separation states that a clause holds, because otherwise tasks whose total height exceeds a
// resource limit would overlap.
type Separation struct {
	Clause []Lit
	// Alternative, if not nil, is a further disjunct of the clause. Its guard is ignored.
	Alternative *Difference
	Tasks       []Interval
	// Overlaps[a*len(Tasks)+b] is the constraint that makes task a end after the origin of task b.
	// It is 0 if the bounds or the negation of Alternative imply that.
	Overlaps []ConstraintID
}

// A Recorder writes a proof. It must not retain its slice arguments.
type Recorder interface {
	// DeriveClause records a clause whose negation the steps refute.
	DeriveClause(clause []Lit, steps []Step) ConstraintID
	// DefineGuard makes the guard of d, a new Boolean, equivalent to the difference. It returns the
	// constraints that apply if the guard is true and if it is false.
	DefineGuard(d Difference) (ifTrue, ifFalse ConstraintID)
	// DeriveSeparation records a clause, or a guarded difference.
	DeriveSeparation(s Separation) ConstraintID
	// FindCumulative returns the cumulative with the given name.
	FindCumulative(name string) ConstraintID
	// DeriveDisjunctive records that no two tasks of a cumulative overlap, as a cumulative with
	// unit heights.
	DeriveDisjunctive(cumulative ConstraintID) ConstraintID
	// IsSummable reports whether a difference may occur in a [Justification.Cycle].
	IsSummable(difference ConstraintID) bool
}

type proofLogger struct {
	Recorder
	// sourceID is the origin of the constraints that are being added.
	sourceID ConstraintID
	// differenceIDs holds the source of each mirrored pair of differences.
	differenceIDs []ConstraintID
	// clauseSources is keyed by [hashClause], because compaction moves clauses.
	clauseSources map[uint64]clauseSource
	// loggedCount is the number of root events already recorded.
	loggedCount int
	// isFinished is set once the empty clause is recorded.
	isFinished bool
	cycle      []ConstraintID
	derivation
}

type clauseSource struct {
	id        ConstraintID
	copyCount int32
}

// SetRecorder starts proof logging. Call it before adding constraints, and call
// [Engine.SetSourceConstraint] before each of them.
func (e *Engine) SetRecorder(r Recorder) {
	if r != nil {
		e.proof = &proofLogger{Recorder: r, clauseSources: map[uint64]clauseSource{}}
	}
}

// IsLoggingProof reports whether a proof is being recorded.
func (e *Engine) IsLoggingProof() bool { return e.proof != nil }

// Recorder returns the recorder, or nil. It first records any new root bounds.
func (e *Engine) Recorder() Recorder {
	if e.proof == nil {
		return nil
	}
	e.recordRootBounds()
	return e.proof.Recorder
}

// SetSourceConstraint sets the source of the clauses and differences that are added next.
func (e *Engine) SetSourceConstraint(f ConstraintID) {
	if e.proof != nil {
		e.proof.sourceID = f
	}
}

// SourceConstraint returns the argument of the last [Engine.SetSourceConstraint].
func (e *Engine) SourceConstraint() ConstraintID {
	if e.proof == nil {
		return 0
	}
	return e.proof.sourceID
}

// DeriveLemma records a clause that a [Justifier] cites for an inference.
func (e *Engine) DeriveLemma(clause []Lit, steps []Step) ConstraintID {
	return e.proof.DeriveClause(clause, steps)
}

// disableUnjustified returns p, or a no-op if a proof is being logged and p is not a [Justifier].
func (e *Engine) disableUnjustified(p Propagator) Propagator {
	if _, isJustifier := unwrapPropagator(p).(Justifier); isJustifier || e.proof == nil {
		return p
	}
	return disabledPropagator{p}
}

func unwrapPropagator(p Propagator) Propagator {
	if wrapper, ok := p.(interface{ Unwrap() Propagator }); ok {
		return wrapper.Unwrap()
	}
	return p
}

type disabledPropagator struct{ Propagator }

func (disabledPropagator) Propagate() bool { return true }

// hashClause hashes the literals, each XORed with flipMask, independently of their order. A
// collision would make the checker reject the proof.
func hashClause(clause []Lit, flipMask Lit) (sum uint64) {
	const goldenRatio = 0x9e3779b97f4a7c15 // 2⁶⁴ divided by the golden ratio
	for _, l := range clause {
		x := uint64(l^flipMask) * goldenRatio
		x = (x ^ x>>32) * goldenRatio
		sum += x ^ x>>29
	}
	return sum
}

func (p *proofLogger) addClause(clause []Lit, f ConstraintID) {
	key := hashClause(clause, 0)
	p.clauseSources[key] = clauseSource{f, p.clauseSources[key].copyCount + 1}
}

// removeClause removes one copy of a clause, and returns its source.
func (p *proofLogger) removeClause(clause []Lit) ConstraintID {
	key := hashClause(clause, 0)
	s := p.clauseSources[key]
	s.copyCount--
	if s.copyCount > 0 {
		p.clauseSources[key] = s
	} else {
		delete(p.clauseSources, key)
	}
	return s.id
}

// recordAddedClause records the source constraint, as simplified by the root bounds.
func (e *Engine) recordAddedClause(clause []Lit) {
	p := e.proof
	if len(clause) > 1 {
		p.addClause(clause, p.sourceID)
		return
	}
	e.recordRootBounds()
	if !p.isFinished {
		p.DeriveClause(clause, []Step{{False, Justification{ConstraintID: p.sourceID}}})
		p.isFinished = len(clause) == 0
	}
}

// recordRootBounds records the root events that are not recorded yet.
func (e *Engine) recordRootBounds() {
	p := e.proof
	for ; len(e.levels) == 0 && p.loggedCount < len(e.trail) && !p.isFinished; p.loggedCount++ {
		if ev := &e.trail[p.loggedCount]; ev.cause != byDecision {
			step := Step{False, e.justifyInference(ev.lit, ev.cause, ev.data, p.loggedCount)}
			p.clause, p.steps = append(p.clause[:0], ev.lit), append(p.steps[:0], step)
			p.DeriveClause(p.clause, p.steps)
		}
	}
}

// flushRootBounds must be called before the root trail is cleared.
func (e *Engine) flushRootBounds() {
	e.recordRootBounds()
	e.proof.loggedCount = 0
}

// recordRefutation ends the proof with a conflict at the root.
func (e *Engine) recordRefutation() {
	p := e.proof
	e.recordRootBounds()
	if !p.isFinished {
		p.DeriveClause(nil, []Step{{False, e.justifyConflict()}})
		p.isFinished = true
	}
}

func (e *Engine) justifyInference(l Lit, source cause, data uint32, position int) Justification {
	source &^= eagerFlag
	switch source {
	case byClause:
		return Justification{ConstraintID: e.proof.clauseSources[hashClause(e.clauses.literals(clauseRef(data)), 0)].id}
	case byDifference, byFailedGuard:
		return Justification{ConstraintID: e.proof.differenceIDs[data/2]}
	default:
		return unwrapPropagator(e.scheduler.entries[source-firstPropagator].Propagator).(Justifier).Justify(l, data, position)
	}
}

func (e *Engine) justifyConflict() Justification {
	switch {
	case e.conflictCause == byClause:
		return Justification{ConstraintID: e.proof.clauseSources[hashClause(e.conflict, False)].id}
	case e.conflictCause == byDifference && e.failedLit == False:
		return Justification{Cycle: e.proof.cycle}
	default:
		return e.justifyInference(e.failedLit, e.conflictCause, e.failedData, len(e.trail))
	}
}
