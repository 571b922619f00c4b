package infeasibility

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/project"
)

// A SolveResult is the outcome of one solver call.
type SolveResult struct {
	// Found is true if a schedule was found. Objective is then the best objective value.
	Found     bool
	Objective int64
	// Proven is true if optimality or infeasibility is proven.
	Proven bool
}

// A Solver solves a project. If ctx ends, it returns an unproven result and no error.
type Solver func(ctx context.Context, p *project.Project) (SolveResult, error)

// A Report says whether a project is feasible and, if not, why.
type Report struct {
	Feasible bool
	// Conflict is an infeasible subproject, or nil if none is known.
	Conflict *project.Project
	// Windows names the tasks of Conflict whose start or end ranges are required. NeedsDeadline is
	// true if the deadline is.
	Windows       []string
	NeedsDeadline bool
	// Minimal is true if every part of Conflict is proven to be required.
	Minimal bool
	// SimpleReason is a reason for the infeasibility of Conflict that can be checked by hand, or
	// "".
	SimpleReason string
	Repairs      []Repair
	// Warnings holds the solver errors that occurred after infeasibility was proven.
	Warnings []string
}

// Explain analyses p, which must be valid. If ctx ends, it returns a partial report.
func Explain(ctx context.Context, p *project.Project, solve Solver) (*Report, error) {
	chain, startTime := windows.FindInfeasibleChain(p), time.Now()
	hasSimpleReason := chain != nil || findSimpleReason(p) != ""
	reasonTime := time.Since(startTime)
	if !hasSimpleReason {
		feasible, err := solve.isFeasible(ctx, p)
		if errors.Is(err, errStopped) || feasible {
			return &Report{Feasible: feasible}, nil
		} else if err != nil {
			return nil, err
		}
	}
	if deadline, hasDeadline := ctx.Deadline(); hasDeadline {
		// fillReport searches for a simple reason twice, which is slow in a large project.
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline.Add(-2*reasonTime))
		defer cancel()
	}
	c, report := newConflict(p), &Report{}
	if chain != nil {
		c.restrictToChain(chain)
	} else if hasSimpleReason {
		// A first pass without the solver is cheap, and favours a conflict that has a simple
		// reason.
		_ = c.minimizeParts(ctx, hasNoSimpleReason)
		c.resetRequired()
	}
	minimizeCtx, cancel := reserveTimeForRepairs(ctx)
	defer cancel()
	err := c.minimize(minimizeCtx, solve.isFeasible)
	report.Repairs = c.findRepairs(ctx, solve, report.addWarning)
	if errors.Is(err, errStopped) {
		err = c.minimize(ctx, solve.isFeasible)
	}
	report.addWarning(err)
	report.Minimal = err == nil
	c.fillReport(report)
	return report, nil
}

func (r *Report) addWarning(err error) {
	if err != nil && !errors.Is(err, errStopped) {
		r.Warnings = slices.Compact(append(r.Warnings, "the explanation is incomplete: "+err.Error()))
	}
}

// errStopped means that the context ended before a solver call had a result.
var errStopped = errors.New("stopped early")

// A feasibilityTest returns false only for an infeasible project. It may return true for any
// project.
type feasibilityTest func(context.Context, *project.Project) (feasible bool, err error)

func (solve Solver) isFeasible(ctx context.Context, p *project.Project) (bool, error) {
	result, err := solve.solveWithObjective(ctx, p, project.None)
	if err == nil && !result.Found && !result.Proven {
		err = errStopped
	}
	return result.Found, err
}

func (solve Solver) solveWithObjective(ctx context.Context, p *project.Project, objective project.Objective) (SolveResult, error) {
	if ctx.Err() != nil {
		return SolveResult{}, errStopped
	}
	return solve(ctx, p.WithObjective(project.Criterion{Objective: objective}))
}

func hasNoSimpleReason(ctx context.Context, p *project.Project) (bool, error) {
	if ctx.Err() != nil {
		return false, errStopped
	}
	return findSimpleReason(p) == "", nil
}

func reserveTimeForRepairs(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, hasDeadline := ctx.Deadline(); hasDeadline {
		return context.WithTimeout(ctx, time.Until(deadline)*3/4)
	}
	return context.WithCancel(ctx)
}
