package deductions

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/cuts"
	"github.com/cumulus-solver/cumulus/model"
)

const (
	// maxThoroughTasks is the largest task count for which [filter.Auto] selects every filter.
	maxThoroughTasks = 500
	// thoroughEffort is the presolve effort with named filters or few tasks: a few seconds at most.
	thoroughEffort = 1_000_000
	// autoEffort is that of a larger project, whose clique search takes cubic time and would use any budget.
	autoEffort = 20_000
)

// A Step is one deduction.
type Step struct {
	// Bound is the deduced literal, or the false literal for a contradiction.
	Bound model.Lit
	// Claim is Bound as text.
	Claim        string
	Rule, Reason string
}

// A Result is the outcome of [Propagate].
type Result struct {
	Infeasible bool
	// Steps lists, in order, the steps on which the final bounds or the contradiction depend.
	Steps []Step
	// Bound is a lower bound on the objective. BoundRule names its rule, and is empty if the bound
	// follows from the domains.
	Bound     int64
	BoundRule string
}

// Propagate filters a compiled project, whose first taskCount variables are the starts. If ctx
// ends, it returns the deductions so far.
func Propagate(ctx context.Context, m *model.Model, taskCount int, filters filter.Set) Result {
	if filters == filter.Auto && taskCount <= maxThoroughTasks {
		filters = filter.All
	}
	t := newTracer(m, taskCount)
	// Weaker filters run first, so each deduction is attributed to the simplest rule that makes it.
	t.runEngine(ctx, filter.Timetable, presolve.Result{})
	if filters != filter.Timetable {
		t.runEngine(ctx, filters, presolve.Result{})
	}
	implied := t.runPresolve(ctx, filters)
	t.runEngine(ctx, filters, implied)
	if implied.Infeasible {
		t.recordContradiction(step{rule: RuleConstraint, reason: func() string { return "the windows leave no room for the precedences" }})
	}
	result := Result{Infeasible: t.failed, Steps: t.collectRelevantSteps()}
	if !t.failed {
		result.Bound, _ = t.Range(t.Objective)
		if len(t.Objective) > 1 && isEnabled(filters, filter.LinearCuts) && ctx.Err() == nil {
			if bound := cuts.BoundObjective(t.Model); bound > result.Bound {
				result.Bound, result.BoundRule = bound, filter.LinearCuts.String()
			}
		}
	}
	return result
}

func isEnabled(filters, required filter.Set) bool {
	return filters == filter.Auto || filters.Has(required)
}

// runPresolve records the inferences of presolve, and returns its result.
func (t *tracer) runPresolve(ctx context.Context, filters filter.Set) presolve.Result {
	if t.failed || ctx.Err() != nil {
		return presolve.Result{}
	}
	effort := int64(thoroughEffort)
	if filters == filter.Auto {
		effort = autoEffort
	}
	var inferences []presolve.Inference
	result := presolve.Run(ctx, t.Model, presolve.Options{
		Disjunctive: isEnabled(filters, filter.Disjunctive),
		Cliques:     isEnabled(filters, filter.Cliques),
		Lifting:     isEnabled(filters, filter.Lifting),
		Effort:      effort,
		Observe:     func(inference presolve.Inference) { inferences = append(inferences, inference) },
	})
	t.addConstants(result.Model.Domains[len(t.Domains):])
	for _, inference := range inferences {
		t.recordPresolveInference(inference)
	}
	return result
}

func (t *tracer) recordPresolveInference(inference presolve.Inference) {
	s := step{bound: inference.Bound, rule: string(inference.Rule)}
	s.reason = func() string { return t.describeInference(inference) }
	for _, task := range inference.Tasks {
		d := t.Domain(task.Origin)
		s.premises = append(s.premises, task.Origin.AtLeast(d.Min))
		if inference.Rule == presolve.Order {
			s.premises = append(s.premises, task.Origin.AtMost(d.Max))
		}
	}
	if terms := inference.Lag.Terms; terms != nil {
		t.Linears = append(t.Linears, inference.Lag)
		t.lags[lag{terms[0].Var, terms[1].Var, -inference.Lag.Bound}] = s
		return
	}
	t.recordStep(s)
}
