package loader

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/model"
)

// Enumerate yields one solution, truncated to variableCount variables, for each feasible assignment
// of the variables in distinct, until yield returns false. If ctx is done first, it returns the
// context's error.
//
// It partitions the search space by assumptions instead of blocking clauses, so memory and time per
// solution do not grow.
func (s *Solver) Enumerate(ctx context.Context, variableCount int, distinct []model.Var, yield func(model.Assignment) bool) error {
	en := &enumerator{solver: s, variableCount: variableCount, yield: yield}
	s.Propagate(ctx)
	for _, v := range distinct {
		if view := View(v); !s.IsFixed(view) {
			en.unfixed = append(en.unfixed, view)
		}
	}
	if witness := en.solve(ctx); witness != nil {
		en.visitSubtree(ctx, 0, witness)
	}
	return en.err
}

type enumerator struct {
	solver        *Solver
	variableCount int
	unfixed       []engine.View
	// assumptions holds a lower and an upper bound for each variable on the current path.
	assumptions []engine.Lit
	yield       func(model.Assignment) bool
	stopped     bool
	err         error
}

// solve returns a solution under the assumptions, or nil.
func (en *enumerator) solve(ctx context.Context) model.Assignment {
	switch en.solver.Solve(ctx, en.assumptions, engine.Unlimited) {
	case engine.Satisfied:
		return en.solver.Assignment()[:en.variableCount+1]
	case engine.Stopped:
		en.stopped, en.err = true, ctx.Err()
	case engine.Refuted:
	}
	return nil
}

// visitSubtree yields the solutions that agree with witness on the first depth unfixed variables.
func (en *enumerator) visitSubtree(ctx context.Context, depth int, witness model.Assignment) {
	if depth == len(en.unfixed) {
		en.stopped = !en.yield(witness)
		return
	}
	v := en.unfixed[depth]
	type interval struct{ lo, hi int64 }
	pending := []interval{{en.solver.RootMin(v), en.solver.RootMax(v)}}
	for len(pending) > 0 && !en.stopped {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if witness == nil && next.lo <= next.hi {
			en.assumptions = append(en.assumptions[:2*depth], v.AtLeast(next.lo), v.AtMost(next.hi))
			witness = en.solve(ctx)
		}
		if witness == nil {
			continue
		}
		value := witness[v.Variable()]
		en.assumptions = append(en.assumptions[:2*depth], v.AtLeast(value), v.AtMost(value))
		en.visitSubtree(ctx, depth+1, witness)
		witness = nil
		for _, side := range [2]interval{{value + 1, next.hi}, {next.lo, value - 1}} {
			if side.lo <= side.hi {
				pending = append(pending, side)
			}
		}
	}
}
