package loader

import (
	"fmt"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/calendar"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/disjunctive"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/model"
)

// Options configures [Model].
type Options struct {
	Filters filter.Set
	// Exclusive and Lifted are implied cumulatives from presolve.
	Exclusive, Lifted []model.Cumulative
	// Relaxation solves the linear relaxation at every node, and branches toward its solution.
	Relaxation bool
	// Rows, if not empty, are implied linear constraints that form such a relaxation by themselves.
	Rows   []model.Linear
	Hooks  engine.Hooks
	Limits engine.Limits
	Proof  Proof
}

// Proof enables proof logging if Recorder is set. The model must have no objective.
type Proof struct {
	Recorder engine.Recorder
	// The IDs of the first constraint of each kind. The others are numbered consecutively.
	Clauses, Linears, Calendars engine.ConstraintID
}

// A Solver is an engine loaded with a model. Variable v of the model is variable v of the engine;
// auxiliary variables follow.
type Solver struct {
	*engine.Engine
	variableCount int
	objective     objective
	sums          *linear.System
	orders        *disjunctive.Orders
}

// CheckSize returns an error if m has too many variables. Half of the engine's range is reserved
// for auxiliary variables.
func CheckSize(m *model.Model) error {
	if limit := engine.MaxVariables / 2; len(m.Domains) > limit {
		return fmt.Errorf("the model has %d variables, but the engine supports at most %d", len(m.Domains), limit)
	}
	return nil
}

// Model loads m, which must be in normal form and pass [CheckSize].
func Model(m *model.Model, options Options) *Solver {
	nonBooleanCount, widths := 0, make([]int64, len(m.Domains))
	for v, d := range m.Domains {
		widths[v] = d.Max - d.Min
		if widths[v] > 1 {
			nonBooleanCount++
		}
	}
	e := engine.New(nonBooleanCount, options.Limits)
	e.ReserveVariables(widths)
	e.Hooks = options.Hooks
	e.SetRecorder(options.Proof.Recorder)
	for _, d := range m.Domains {
		e.NewInt(d.Min, d.Max)
	}
	s := &Solver{Engine: e, variableCount: len(m.Domains), sums: linear.NewSystem(e)}
	s.postConstraints(m, options.Proof)
	s.SetObjective(m.Objective)
	original, exclusive, lifted := Resources(e, m.Cumulatives), Resources(e, options.Exclusive), Resources(e, options.Lifted)
	s.postFilters(options.Filters, original, exclusive, lifted)
	s.postSoftCumulatives(m, options.Filters)
	if options.Relaxation {
		s.sums.PostRelaxation(Objective(m), resource.Budget{})
		return s
	}
	if len(options.Rows) > 0 {
		s.postRowRelaxation(m, options.Rows)
	} else if options.Filters == filter.Auto && s.sums.MayConvergeSlowly() {
		s.sums.PostRelaxation(nil, resource.Budget{BaseFraction: baseFraction, Reward: reward})
	}
	e.SetOrigins(collectOrigins(e, original))
	return s
}

// postConstraints posts the constraints of m other than its cumulatives and soft cumulatives.
func (s *Solver) postConstraints(m *model.Model, proof Proof) {
	e := s.Engine
	var literals []engine.Lit
	for i, clause := range m.Clauses {
		e.SetSourceConstraint(proof.Clauses + engine.ConstraintID(i))
		literals = literals[:0]
		for _, l := range clause {
			literals = append(literals, Lit(l))
		}
		e.AddClause(literals...)
	}
	var terms []linear.Term
	for i, l := range m.Linears {
		e.SetSourceConstraint(proof.Linears + engine.ConstraintID(i))
		terms = appendTerms(terms[:0], l.Terms)
		s.sums.Post(terms, l.Bound, Lit(l.If))
	}
	for i, c := range m.Calendars {
		e.SetSourceConstraint(proof.Calendars + engine.ConstraintID(i))
		calendar.Post(e, calendar.Task{Origin: View(c.Origin), Duration: View(c.Duration), End: View(c.End), Work: View(c.Work), Breaks: c.Breaks, If: Lit(c.If)})
	}
}

// AddConstraints posts the constraints of m between searches. m must be in normal form, and use the
// variable indices of the engine. Its domains and objective are ignored.
func (s *Solver) AddConstraints(m *model.Model, filters filter.Set) {
	s.Restart()
	s.postConstraints(m, Proof{})
	s.postSoftCumulatives(m, filters)
	if resources := Resources(s.Engine, m.Cumulatives); len(resources) > 0 {
		s.postFilters(filters, resources, nil, nil)
	}
}

// postRowRelaxation adds a relaxation of rows that guides the search, and prioritises the Boolean
// variables over the origins.
func (s *Solver) postRowRelaxation(m *model.Model, rows []model.Linear) {
	program := s.sums.PostEmptyRelaxation(appendTerms(nil, m.Objective))
	for _, row := range rows {
		program.AddRow(appendTerms(nil, row.Terms), row.Bound)
	}
	for i, d := range m.Domains {
		if d.Min == 0 && d.Max == 1 {
			s.BoostActivity(View(model.Var(i + 1)).AtLeast(1))
		}
	}
}

// View returns the engine view of the model variable v.
func View(v model.Var) engine.View { return engine.View(2 * v) }

// Lit converts a model literal to an engine literal.
func Lit(l model.Lit) engine.Lit {
	switch {
	case l == model.Lit{}:
		return engine.True
	case l.Upper:
		return View(l.Var).AtMost(max(l.Value, -model.MaxValue-1))
	default:
		return View(l.Var).AtLeast(l.Value)
	}
}

// ModelLit is the inverse of [Lit], for a literal on a variable of the model.
func ModelLit(l engine.Lit) model.Lit {
	v := model.Var(l.View().Variable())
	if l.View().IsNegated() {
		return v.AtMost(-l.Value())
	}
	return v.AtLeast(l.Value())
}

func appendTerms(out []linear.Term, terms []model.Term) []linear.Term {
	for _, t := range terms {
		if t.Coefficient > 0 {
			out = append(out, linear.Term{Coefficient: t.Coefficient, View: View(t.Var)})
		} else {
			out = append(out, linear.Term{Coefficient: -t.Coefficient, View: View(t.Var).Neg()})
		}
	}
	return out
}

// Resources converts cumulatives to resources. It omits tasks that can have no energy and resources
// that cannot be overloaded.
func Resources(e *engine.Engine, cumulatives []model.Cumulative) []resource.Resource {
	var resources []resource.Resource
	for _, c := range cumulatives {
		r := resource.Resource{Limit: View(c.Limit), Tasks: make([]resource.Task, 0, len(c.Tasks))}
		if recorder := e.Recorder(); recorder != nil {
			r.ConstraintID = recorder.FindCumulative(c.Name)
		}
		total := int64(0)
		for _, t := range c.Tasks {
			task := convertTask(t)
			if e.IsFixed(task.Duration) {
				task.End = resource.Point{View: task.Origin.View, Offset: e.Min(task.Duration)}
			}
			if e.Max(task.Duration) > 0 && e.Max(task.Height) > 0 && !e.IsFalse(task.Presence) {
				r.Tasks, total = append(r.Tasks, task), total+e.Max(task.Height)
			}
		}
		if total > e.Min(r.Limit) {
			resources = append(resources, r)
		}
	}
	return resources
}

func collectOrigins(e *engine.Engine, resources []resource.Resource) []engine.View {
	var views []engine.View
	listed := make([]bool, e.VariableCount()+1)
	for _, r := range resources {
		for _, t := range r.Tasks {
			if v := t.Origin.View; !listed[v.Variable()] && !e.IsFixed(v) {
				views, listed[v.Variable()] = append(views, v), true
			}
		}
	}
	return views
}

// Assignment returns the solution that the engine has just found.
func (s *Solver) Assignment() model.Assignment {
	a := make(model.Assignment, s.variableCount+1)
	for v := range a {
		a[v] = s.Min(View(model.Var(v)))
	}
	return a
}
