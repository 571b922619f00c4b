package cumulus

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/incremental"
	"github.com/cumulus-solver/cumulus/internal/search/satsearch"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// Schedules yields every schedule of p once, ignoring the objective. Each task must be bounded in
// time. An error is yielded last, and is ctx's error if ctx ended the enumeration. The options
// Workers, Seed, Hint, ModelHint, PartialHint, Progress and NoPresolve do not apply.
func Schedules(ctx context.Context, p *project.Project, options Options) iter.Seq2[*project.Schedule, error] {
	return func(yield func(*project.Schedule, error) bool) {
		if p == nil {
			yield(nil, errNoProject)
			return
		}
		compiled, err := p.CompileAll()
		if err != nil {
			yield(nil, err)
			return
		}
		options.Distinct = nil
		for solution, err := range Solutions(ctx, compiled.Model, options) {
			var schedule *project.Schedule
			if err == nil {
				schedule = compiled.Schedule(solution)
				err = verifySchedule(p, schedule)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(schedule, nil) {
				return
			}
		}
	}
}

// Solutions is [Schedules] for a model. Set [Options.Distinct] to skip solutions that differ only
// in irrelevant variables, such as the times of an absent task.
func Solutions(ctx context.Context, m *model.Model, options Options) iter.Seq2[model.Assignment, error] {
	return func(yield func(model.Assignment, error) bool) {
		shouldContinue := true
		err := validateModel(m, options)
		if err == nil {
			err = options.enumerate(ctx, m, func(a model.Assignment) bool {
				shouldContinue = yield(a, nil)
				return shouldContinue
			})
		}
		if err != nil && shouldContinue {
			yield(nil, err)
		}
	}
}

func (o Options) enumerate(ctx context.Context, m *model.Model, yield func(model.Assignment) bool) error {
	if o.Distinct == nil {
		o.Distinct = normal.Variables(m)
	}
	for _, v := range o.Distinct {
		if v < 0 || int(v) > len(m.Domains) {
			return fmt.Errorf("the option Distinct contains variable %d, but the model has %d variables", v, len(m.Domains))
		}
	}
	var verifyErr error
	err := o.enumerateInStages(ctx, m, func(a model.Assignment) bool {
		a = slices.Clip(a[:len(m.Domains)+1])
		verifyErr = presolve.VerifySolution(m, a)
		return verifyErr == nil && yield(a)
	})
	return cmp.Or(verifyErr, err)
}

// firstStageSize is the number of variables that the first stage of an enumeration leaves free.
const firstStageSize = 256

// enumerateInStages enumerates a large model around one reference solution. Each stage frees four
// times as many variables as the one before, and requires a newly freed one to differ from the
// reference, so the stages partition the solutions. A decision costs linear time, so a search
// over all variables at once would take quadratic time to reach each of its first solutions.
func (o Options) enumerateInStages(ctx context.Context, m *model.Model, yield func(model.Assignment) bool) error {
	variables := slices.DeleteFunc(slices.Clone(o.Distinct), func(v model.Var) bool { return m.Domain(v).Fixed() })
	slices.Sort(variables)
	variables = slices.Compact(variables)
	if len(variables) <= firstStageSize {
		return o.enumerateUnchecked(ctx, m, yield)
	}
	m = m.Fork()
	m.Objective = nil
	result, err := SolveModel(ctx, m, Options{Method: o.Method, Backend: o.Backend, PB: o.PB, MaxClauses: o.MaxClauses, Filters: o.Filters, Workers: 1})
	switch {
	case err != nil || result.Status == Infeasible:
		return err
	case result.Assignment == nil:
		return ctx.Err()
	}
	reference := result.Assignment
	// The latest times are freed first, as they are the most likely to have slack.
	slices.SortStableFunc(variables, func(a, b model.Var) int { return cmp.Compare(reference[b], reference[a]) })
	shouldContinue := yield(slices.Clone(reference))
	for from, to := 0, firstStageSize; from < len(variables) && shouldContinue && err == nil; from, to = to, min(4*to, len(variables)) {
		stage := m.Fork()
		for _, v := range variables[to:] {
			stage.Domains[v-1].Min, stage.Domains[v-1].Max = reference[v], reference[v]
		}
		var differs []model.Lit
		for _, v := range variables[from:to] {
			differs = append(differs, v.AtMost(reference[v]-1), v.AtLeast(reference[v]+1))
		}
		stage.AddClause(differs...)
		err = o.enumerateUnchecked(ctx, stage, func(a model.Assignment) bool {
			shouldContinue = yield(a)
			return shouldContinue
		})
	}
	return err
}

func (o Options) enumerateUnchecked(ctx context.Context, m *model.Model, yield func(model.Assignment) bool) error {
	if o.effectiveMethod() == LCG {
		solver, err := incremental.NewSolver(ctx, m, filter.Set(o.Filters))
		if err != nil {
			return err
		}
		return solver.Enumerate(ctx, len(m.Domains), o.Distinct, yield)
	}
	unconstrained := normal.Form(m)
	unconstrained.Objective = nil
	presolved, _ := presolve.ForEncoding(ctx, unconstrained, filter.Set(o.Filters), nil)
	if presolved == nil {
		return nil
	}
	return satsearch.Enumerate(ctx, presolved, o.Distinct, o.backendFactory(), o.encodingOptions(), yield)
}
