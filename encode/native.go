package encode

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// A nativeSink is a Sink that propagates sums without clauses. The SAT methods pass the built-in
// solver as one.
type nativeSink interface {
	// AddSum adds the constraint that the weights of the true steps total at most bound.
	AddSum(steps []pb.Step, bound int64)
	// MarkAuxiliary tells the solver that a decision on variable would propagate little.
	MarkAuxiliary(variable int)
}

// hasFixedWeights reports whether the limit and the heights of r are constants. Only then does a
// native sum propagate as much as a decision diagram.
func (p *problem) hasFixedWeights(r resource) bool {
	isVariable := func(u usage) bool { return !p.model.Domain(u.height).Fixed() }
	return p.model.Domain(r.limit).Fixed() && !slices.ContainsFunc(r.usages, isVariable)
}

// addNativeCapacity is [encoder.addCapacityConstraint] for a resource whose sums are native.
func (e *encoder) addNativeCapacity(point checkpoint, guard int, r resource) {
	sum := &e.load.sum
	for _, u := range e.load.usages {
		sum.AddGroup(pb.Step{Weight: e.integers[u.height].Min, Literal: point.getRunningLiteral(u.interval)})
	}
	e.AtMost(pb.Custom, guard, sum, e.integers[r.limit].Min)
}

// addNativeSum passes guard → sum of steps ≤ bound to the sink. Each step counts as a clause, whose
// memory is similar, so that the size limit applies.
func (e *encoder) addNativeSum(guard int, steps []pb.Step, bound int64) {
	steps, bound = pb.AppendGuard(steps, bound, guard)
	e.AddCounts(0, e.Scale*int64(len(steps)))
	if !e.IsDryRun() && e.Err() == nil {
		e.nativeSink.AddSum(steps, bound)
	}
}

// defineRunningLiteral returns a literal that is true if all conditions are. Sums only need that
// direction. The converse makes a decision on the literal useful, so it is omitted only for a solver
// that can be told to avoid such decisions.
func (e *encoder) defineRunningLiteral(conditions ...int) int {
	defer e.enterCategory(categoryRunning)()
	if !e.hasOnlyNativeSums {
		return e.And(conditions...)
	}
	literal := e.ImpliedByAll(conditions...)
	if !e.IsDryRun() && literal != cnf.True && literal != cnf.False && !slices.Contains(conditions, literal) {
		e.nativeSink.MarkAuxiliary(literal)
	}
	return literal
}
