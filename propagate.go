package cumulus

import (
	"cmp"
	"context"

	"github.com/cumulus-solver/cumulus/internal/analysis/deductions"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// A Propagation holds the deductions of filtering, before any search.
type Propagation struct {
	// Infeasible is true if filtering found a contradiction. It is then the last deduction, the
	// others derive it, and Bound and the windows are undefined. False does not imply that a
	// schedule exists.
	Infeasible bool `json:"infeasible"`
	// Bound is a lower bound on the objective. Like Horizon, it refers to the first priority level.
	Bound int64 `json:"bound"`
	// BoundRule names the rule that deduced Bound, if a single rule did.
	BoundRule string `json:"bound_rule,omitempty"`
	// Horizon is set if some task is unbounded in time. The windows then hold for the schedules
	// that end by Horizon, which include an optimal one.
	Horizon *int64 `json:"horizon,omitempty"`
	// Tasks has an entry for each task, in the project's order.
	Tasks []Narrowing `json:"tasks"`
	// Deductions lists, in order, the steps on which the windows and the bound depend.
	Deductions []Deduction `json:"deductions"`
}

// A Narrowing holds the start window of a task before and after filtering.
type Narrowing struct {
	Name string `json:"name"`
	// Before and After hold the earliest and the latest start. Before follows from
	// the task's own times and the deadline or horizon.
	Before [2]int64 `json:"before"`
	After  [2]int64 `json:"after"`
	// Absent is true if an optional task is absent from every schedule. Its windows are then
	// undefined.
	Absent bool `json:"absent,omitempty"`
	// Earliest and Latest are the last deductions that tightened each bound, or nil.
	Earliest *Deduction `json:"earliest,omitempty"`
	Latest   *Deduction `json:"latest,omitempty"`
}

// A Deduction is one step of filtering, in the project's names. Its text may change between
// versions.
type Deduction struct {
	// Claim is a bound, such as "roof.start ≥ 10", or "no schedule".
	Claim string `json:"claim"`
	// Rule is the name of a filter, or of a simpler rule such as "precedence".
	Rule   string `json:"rule"`
	Reason string `json:"reason"`
}

// Propagate applies the filters to a project until they deduce no more, without search. [lcg.Auto]
// selects all filters, unless the project is large. If ctx ends, Propagate returns the deductions
// so far and no error.
func Propagate(ctx context.Context, p *project.Project, filters lcg.Filter) (*Propagation, error) {
	if p == nil {
		return nil, errNoProject
	}
	if err := filter.Set(filters).Validate(); err != nil {
		return nil, err
	}
	compiled, horizon, err := compileWithHorizon(p.WithObjective(p.Criteria()[0]))
	if err != nil {
		return nil, err
	}
	m := compiled.Model
	if err := loader.CheckSize(m); err != nil {
		return nil, err
	}
	result := &Propagation{Horizon: horizon, Tasks: make([]Narrowing, len(p.Tasks)), Deductions: []Deduction{}}
	for i := range p.Tasks {
		d := m.Domain(compiled.Start(i))
		result.Tasks[i] = Narrowing{Name: p.Tasks[i].Name, Before: [2]int64{d.Min, d.Max}, After: [2]int64{d.Min, d.Max}}
	}
	if reason := p.Obstacle(); reason != "" {
		result.Infeasible = true
		result.Deductions = []Deduction{{Claim: deductions.NoSchedule, Rule: deductions.RuleConstraint, Reason: reason}}
		return result, nil
	}
	outcome := deductions.Propagate(ctx, m, len(p.Tasks), filter.Set(filters))
	result.applyDeductions(m, outcome)
	deduced := map[model.Lit]bool{}
	for _, step := range outcome.Steps {
		deduced[step.Bound] = !outcome.Infeasible
	}
	for i := range p.Tasks {
		result.Tasks[i].Absent = deduced[compiled.Presence(i).Not()]
	}
	return result, nil
}

func (r *Propagation) applyDeductions(m *model.Model, outcome deductions.Result) {
	r.Infeasible, r.Bound = outcome.Infeasible, outcome.Bound
	for _, step := range outcome.Steps {
		deduction := Deduction{Claim: step.Claim, Rule: step.Rule, Reason: step.Reason}
		r.Deductions = append(r.Deductions, deduction)
		switch l, task := step.Bound, int(step.Bound.Var)-1; {
		case task < 0:
		case task >= len(r.Tasks):
			if len(m.Objective) == 1 && m.Objective[0].Var == l.Var && !l.Upper && !r.Infeasible {
				r.BoundRule = step.Rule
			}
		case l.Upper:
			r.Tasks[task].After[1], r.Tasks[task].Latest = l.Value, &deduction
		default:
			r.Tasks[task].After[0], r.Tasks[task].Earliest = l.Value, &deduction
		}
	}
	r.BoundRule = cmp.Or(outcome.BoundRule, r.BoundRule)
}

// compileWithHorizon compiles p with its objective and all its schedules. If a task is unbounded,
// it keeps the schedules within a derived horizon, and returns that horizon.
func compileWithHorizon(p *project.Project) (compiled *project.Compiled, horizon *int64, err error) {
	compiled, err = p.CompileBounded()
	if err == nil {
		return compiled, nil, nil
	}
	compiled, err = p.Compile()
	if err != nil {
		return nil, nil, err
	}
	return compiled, new(computeHorizon(p, compiled)), nil
}

// computeHorizon returns the maximum of latest start plus minimum duration. That equals the horizon
// for any task that has no other bound.
func computeHorizon(p *project.Project, compiled *project.Compiled) int64 {
	horizon := int64(-model.MaxValue)
	for i := range p.Tasks {
		horizon = max(horizon, compiled.Model.Domain(compiled.Start(i)).Max+compiled.Model.Domain(compiled.Duration(i)).Min)
	}
	return horizon
}
