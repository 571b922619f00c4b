package cumulus

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/search/incremental"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// completionTicks limits the search for a completion of a partial hint, to about half a second.
const completionTicks = 500_000_000

// resolveHint returns the initial assignment for m that the options give, or nil, and the warnings
// about it.
func (o Options) resolveHint(ctx context.Context, m *model.Model) (hint model.Assignment, warnings []string, err error) {
	switch {
	case o.ModelHint != nil && len(o.PartialHint) > 0:
		return nil, nil, errors.New("expected at most one of Options.ModelHint and Options.PartialHint, got both")
	case len(o.PartialHint) > 0:
		return o.completeHint(ctx, m)
	case o.ModelHint != nil:
		if err := o.checkSolution(m, o.ModelHint); err != nil {
			warnings = []string{formatHintWarning(err)}
		}
		return clampToDomains(m, o.ModelHint), warnings, nil
	case o.Hint != nil:
		warnings = []string{"SolveModel ignores Options.Hint: set Options.ModelHint"}
	}
	return nil, warnings, nil
}

// completeHint extends o.PartialHint to a solution of m. If it finds none, it returns an invalid
// assignment with the hinted values, for the search to repair.
func (o Options) completeHint(ctx context.Context, m *model.Model) (model.Assignment, []string, error) {
	variables, hint := slices.Sorted(maps.Keys(o.PartialHint)), make(model.Assignment, len(m.Domains)+1)
	for _, v := range variables {
		if v < 1 || int(v) > len(m.Domains) {
			return nil, nil, fmt.Errorf("the option PartialHint contains variable %d, but the model has the variables 1 to %d", v, len(m.Domains))
		}
		hint[v] = o.PartialHint[v]
	}
	hint = clampToDomains(m, hint)
	var assumptions []engine.Lit
	for _, v := range variables {
		assumptions = append(assumptions, loader.Lit(v.AtLeast(hint[v])), loader.Lit(v.AtMost(hint[v])))
	}
	solver, err := incremental.NewSolver(ctx, m, filter.Set(o.Filters))
	if err != nil {
		return nil, nil, err
	}
	if !solveWithSoftAssumptions(ctx, solver, assumptions) {
		return hint, []string{"no completion of the partial hint was found, so it only guides the search"}, nil
	}
	hint = solver.Assignment()[:len(hint)]
	changed := slices.DeleteFunc(variables, func(v model.Var) bool { return hint[v] == o.PartialHint[v] })
	if len(changed) == 0 {
		return hint, nil, nil
	}
	first := changed[0]
	return hint, []string{fmt.Sprintf("the partial hint is infeasible, so %d of its values changed, starting with variable %d (%q) from %d to %d",
		len(changed), first, m.Domain(first).Name, o.PartialHint[first], hint[first])}, nil
}

// convertHint returns the assignment of compiled for a completed hint of p. If the hint omits
// assigned resources, a short search looks for some that keep its times.
func (o Options) convertHint(ctx context.Context, p *project.Project, compiled *project.Compiled, hint *project.Schedule) model.Assignment {
	assignment := compiled.Assignment(hint)
	omitsResources := slices.ContainsFunc(hint.Tasks, func(t project.Placement) bool {
		return slices.ContainsFunc(t.AssignedResources, func(names []string) bool { return len(names) == 0 })
	})
	if !omitsResources || compiled.Model.Check(assignment) == nil {
		return assignment
	}
	isListed := make(map[string]bool, len(hint.Tasks))
	for _, placement := range hint.Tasks {
		isListed[placement.Name] = true
	}
	o.PartialHint = map[model.Var]int64{}
	for i := range p.Tasks {
		for _, v := range [...]model.Var{compiled.Presence(i).Var, compiled.Start(i), compiled.Duration(i)} {
			if v != 0 && isListed[p.Tasks[i].Name] {
				o.PartialHint[v] = assignment[v]
			}
		}
	}
	solution, _, err := o.completeHint(ctx, compiled.Model)
	if err != nil || compiled.Model.Check(solution) != nil {
		return assignment
	}
	return compiled.Assignment(compiled.Schedule(solution)) // with the minimum objective for the schedule
}

// solveWithSoftAssumptions drops each assumption that contradicts the earlier ones, and reports
// whether it found a solution within completionTicks.
func solveWithSoftAssumptions(ctx context.Context, solver *loader.Solver, assumptions []engine.Lit) bool {
	for tickLimit := solver.ElapsedTicks() + completionTicks; solver.ElapsedTicks() < tickLimit; {
		status := solver.Solve(ctx, assumptions, tickLimit-solver.ElapsedTicks())
		if status != engine.Refuted {
			return status == engine.Satisfied
		}
		core := solver.UnsatCore()
		if len(core) == 0 {
			break
		}
		solver.AddTicks(len(assumptions))
		assumptions = slices.DeleteFunc(slices.Clone(assumptions), func(l engine.Lit) bool { return l == core[0] })
	}
	return false
}

func formatHintWarning(violation error) string {
	const maxLines = 20 // a hint without assigned resources has a violation for every task
	lines := strings.Split(violation.Error(), "\n")
	if len(lines) > maxLines+1 {
		lines = append(lines[:maxLines], fmt.Sprintf("and %d more violations", len(lines)-maxLines))
	}
	return "the hint is not valid, and only guides the search: " + strings.Join(lines, "\n")
}

// clampToDomains returns hint with each value clamped to its variable's domain in m.
func clampToDomains(m *model.Model, hint model.Assignment) model.Assignment {
	a := make(model.Assignment, len(m.Domains)+1)
	copy(a, hint)
	for v := range a {
		d := m.Domain(model.Var(v))
		a[v] = min(max(a[v], d.Min), d.Max)
	}
	return a
}
