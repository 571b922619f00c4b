package lcg

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/model"
)

// ErrInvalidPropagator is wrapped by the error for a [Propagator] that violates its contract. The
// [Solver] then returns that error from every later search, as its learnt clauses may be wrong.
var ErrInvalidPropagator = errors.New("invalid propagator")

// A Propagator is a custom constraint. Pass it to [Solver.AddPropagator], or to SolveModel of the
// root package in Options.Propagators. Its methods are called from one goroutine.
type Propagator interface {
	// Variables returns every variable that Propagate and Check read, except for constants.
	Variables() []model.Var
	// Propagate reads the current bounds from state, and calls [State.Infer] to tighten them or
	// [State.Fail] to report a conflict. It is called at the start, and again after a bound of one
	// of the variables changes, even by its own inference. It may omit any inference, but must
	// report a conflict if all variables are fixed and Check rejects their values.
	//
	// The search backtracks between calls, so Propagate must not rely on the bounds of an earlier
	// call.
	Propagate(state *State)
	// Check defines the constraint: it returns nil if and only if the values satisfy it. It is
	// called on every solution, and on other values within the domains to test reasons. Those need
	// not satisfy the model. Check must not modify or retain values.
	Check(values model.Assignment) error
}

// AddPropagator adds the constraint of p, before or between searches.
func (s *Solver) AddPropagator(p Propagator) error {
	if p == nil {
		return errors.New("the propagator is nil")
	}
	a := &adapter{solver: s, propagator: p, number: len(s.propagators) + 1, variables: slices.Clone(p.Variables())}
	slices.Sort(a.variables)
	a.variables = slices.Compact(a.variables)
	for _, v := range a.variables {
		if !s.variables.contains(v) {
			return fmt.Errorf("propagator %d (%T): the model has no variable %d", a.number, p, v)
		}
		view := loader.View(s.variables[v])
		a.views = append(a.views, view, view.Neg())
	}
	a.state.adapter = a
	a.id = s.engine.RegisterPropagator(a, engine.LowPriority)
	s.engine.Subscribe(a.id, a.views...)
	s.propagators = append(s.propagators, a)
	return nil
}

// An adapter runs a [Propagator] in the engine.
type adapter struct {
	engine.EagerPropagator
	solver     *Solver
	propagator Propagator
	// number is the 1-based index of the propagator, for messages.
	number int
	id     engine.PropagatorID
	// variables is sorted, and views holds both views of each variable.
	variables []model.Var
	views     []engine.View
	state     State
	// reasonCount is the number of inferences and conflicts so far.
	reasonCount uint64
}

func (a *adapter) Rule() string { return "custom" }

func (a *adapter) Propagate() bool {
	const ticksPerCall, ticksPerView = 1000, 50
	e := a.solver.engine
	e.AddTicks(ticksPerCall + ticksPerView*len(a.views))
	// Skipping the call ends slow convergence. Dropping single inferences would instead invalidate
	// the reasons that build on them.
	if e.IsConvergingSlowly() && slices.ContainsFunc(a.views, func(v engine.View) bool { return !e.IsFixed(v) }) {
		return true
	}
	a.state.hasFailed = false
	a.propagator.Propagate(&a.state)
	return !a.state.hasFailed
}

// abort records a contract violation, and ends the search by a conflict without literals.
func (a *adapter) abort(violation error) {
	if a.solver.err == nil {
		a.solver.err = fmt.Errorf("%w %d (%T): %w", ErrInvalidPropagator, a.number, a.propagator, violation)
	}
	a.solver.engine.Fail(a.id, nil)
	a.state.hasFailed = true
}
