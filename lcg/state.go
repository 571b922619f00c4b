package lcg

import (
	"fmt"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/model"
)

// A State gives a [Propagator] the current bounds, and receives its inferences. It is valid only
// during the call of Propagate.
//
// Every inference has a reason: literals that are true now, and that imply the inference under the
// propagator's constraint. The search learns clauses from reasons, so fewer and weaker literals
// prune more. A literal that the initial domains imply may be omitted.
//
// The solver checks that every literal of every reason is true. It cannot decide the implication,
// but tests a sample of the reasons for counterexamples that Check accepts. Either defect ends the
// search with [ErrInvalidPropagator]. An insufficient reason that the sample misses can exclude
// solutions, so compare a new propagator with enumeration on small models.
type State struct {
	adapter   *adapter
	hasFailed bool
	reason    []engine.Lit
}

// Min returns the current lower bound of v.
func (s *State) Min(v model.Var) int64 {
	return s.adapter.solver.engine.Min(loader.View(s.mapVariable(v)))
}

// Max returns the current upper bound of v.
func (s *State) Max(v model.Var) int64 {
	return s.adapter.solver.engine.Max(loader.View(s.mapVariable(v)))
}

// IsTrue reports whether the current bounds imply l. If neither l nor its negation is true, l is
// undecided.
func (s *State) IsTrue(l model.Lit) bool { return s.adapter.solver.engine.IsTrue(s.convertLiteral(l)) }

// Infer makes l true because of reason, with immediate effect on the bounds. It returns false if
// there is a conflict. Propagate should then return, as further inferences are ignored. Infer does
// not retain reason.
func (s *State) Infer(l model.Lit, reason ...model.Lit) bool {
	a, e := s.adapter, s.adapter.solver.engine
	inferred := s.convertLiteral(l)
	s.reason = s.reason[:0]
	for _, premise := range reason {
		converted := s.convertLiteral(premise)
		if !s.hasFailed && !e.IsTrue(converted) {
			a.abort(fmt.Errorf("the reason for %s contains %s, which is not true: the bounds are [%d, %d]",
				a.formatLiteral(l), a.formatLiteral(premise), s.Min(premise.Var), s.Max(premise.Var)))
		}
		s.reason = append(s.reason, converted)
	}
	if s.hasFailed || e.IsTrue(inferred) {
		return !s.hasFailed
	}
	if err := a.testReason(l, reason); err != nil {
		a.abort(err)
		return false
	}
	s.hasFailed = !e.InferWithReason(inferred, a.id, s.reason)
	return !s.hasFailed
}

// Fail reports a conflict: the literals of reason are true, and the constraint cannot hold with all
// of them. Propagate should then return.
func (s *State) Fail(reason ...model.Lit) { s.Infer(model.Lit{}.Not(), reason...) }

// mapVariable returns the engine's index of v. It aborts the search if v does not exist.
func (s *State) mapVariable(v model.Var) model.Var {
	variables := s.adapter.solver.variables
	if !variables.contains(v) {
		s.adapter.abort(fmt.Errorf("the model has no variable %d", v))
		return 0
	}
	return variables[v]
}

func (s *State) convertLiteral(l model.Lit) engine.Lit {
	l.Var = s.mapVariable(l.Var)
	return loader.Lit(l)
}
