package encode

import (
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
	"github.com/cumulus-solver/cumulus/model"
)

type taskAtTime struct {
	task model.Task
	time int64
}

// RunsAt returns a literal that is true if and only if task is present and origin ≤ time < end. It
// works under every [Decomposition], and returns the same literal for the same arguments. At least
// two of the task's Origin, Duration and End must be set; its Height is ignored.
func (e *Encoding) RunsAt(task model.Task, time int64) int {
	for _, v := range []model.Var{task.Origin, task.Duration, task.End, task.Presence.Var} {
		e.checkVariable(v)
	}
	// No task runs outside this range. Clamping prevents overflow.
	time = min(max(time, -2*model.MaxValue-1), 2*model.MaxValue)
	enc, key := e.encoder, taskAtTime{task, time}
	if literal, isCached := enc.runsAtCache[key]; isCached {
		return literal
	}
	origin, end := []model.Term{task.Origin.Times(1)}, []model.Term{task.End.Times(1)}
	if task.Origin == 0 {
		origin = []model.Term{task.End.Times(1), task.Duration.Times(-1)}
	} else if task.End == 0 {
		end = []model.Term{task.Origin.Times(1), task.Duration.Times(1)}
	}
	defer enc.enterCategory(categoryRunning)()
	literal := enc.Materialize(enc.And(enc.encodeLiteral(task.Presence), enc.reifyAtMost(origin, time), -enc.reifyAtMost(end, time)))
	enc.runsAtCache[key] = literal
	return literal
}

// reifyAtMost returns a literal that is equivalent to sum of terms ≤ bound. It modifies terms.
func (e *encoder) reifyAtMost(terms []model.Term, bound int64) int {
	var unfixed, negated []model.Term
	for _, term := range normal.MergeTerms(terms) {
		if d := e.model.Domain(term.Var); d.Fixed() {
			bound -= term.Coefficient * d.Min
		} else {
			unfixed, negated = append(unfixed, term), append(negated, term.Var.Times(-term.Coefficient))
		}
	}
	if len(unfixed) == 1 {
		return e.encodeLiteral(termAtMost(unfixed[0], bound))
	}
	literal := e.NewVar()
	e.AtMost(pb.Auto, literal, e.buildSum(unfixed), bound)
	e.AtMost(pb.Auto, -literal, e.buildSum(negated), -bound-1)
	return literal
}
