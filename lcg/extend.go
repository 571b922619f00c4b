package lcg

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// Extend adds variables and constraints between searches, and keeps the learnt clauses. It calls
// build with the solver's model, on which build may call any method that adds a variable or a
// constraint, or sets the objective. build must not modify existing domains or constraints, or
// retain the model. If the additions are invalid, Extend returns an error and discards them.
//
// Constraints are permanent. To retract one later, make it conditional on a new Boolean variable,
// and pass that variable's literal as an assumption.
func (s *Solver) Extend(build func(m *model.Model)) error {
	previous, extended := s.model, s.model.Fork()
	build(extended)
	if len(extended.Domains) < len(previous.Domains) || !slices.Equal(extended.Domains[:len(previous.Domains)], previous.Domains) ||
		len(extended.Cumulatives) < len(previous.Cumulatives) || len(extended.Linears) < len(previous.Linears) ||
		len(extended.Clauses) < len(previous.Clauses) || len(extended.Calendars) < len(previous.Calendars) ||
		len(extended.SoftCumulatives) < len(previous.SoftCumulatives) {
		return errors.New("the build function changed a domain or removed a constraint: expected only additions")
	}
	added := &model.Model{
		Domains: extended.Domains, Objective: extended.Objective,
		Cumulatives: extended.Cumulatives[len(previous.Cumulatives):], Linears: extended.Linears[len(previous.Linears):],
		Clauses: extended.Clauses[len(previous.Clauses):], Calendars: extended.Calendars[len(previous.Calendars):],
		SoftCumulatives: extended.SoftCumulatives[len(previous.SoftCumulatives):],
	}
	if err := extended.Validate(); err != nil {
		return err
	}
	added = normal.Native(added)
	newDomains := added.Domains[len(previous.Domains):]
	if count, limit := s.engine.VariableCount()+len(newDomains), engine.MaxVariables/2; count > limit {
		return fmt.Errorf("the extended model needs %d variables, but the engine supports at most %d", count, limit)
	}
	for _, d := range newDomains {
		s.variables = append(s.variables, model.Var(s.engine.NewInt(d.Min, d.Max).Variable()))
	}
	s.variables.mapConstraints(added)
	s.engine.AddConstraints(added, s.filters)
	s.model, s.variables = extended, s.variables[:len(extended.Domains)+1]
	return nil
}

// A variableMap holds the engine's index of each model variable.
type variableMap []model.Var

func (vm variableMap) contains(v model.Var) bool { return v >= 0 && int(v) < len(vm) }

func (vm variableMap) mapLiteral(l model.Lit) model.Lit {
	l.Var = vm[l.Var]
	return l
}

func (vm variableMap) mapInPlace(variables ...*model.Var) {
	for _, v := range variables {
		*v = vm[*v]
	}
}

func (vm variableMap) mapTerms(terms []model.Term) {
	for i := range terms {
		vm.mapInPlace(&terms[i].Var)
	}
}

func (vm variableMap) mapTasks(tasks []model.Task) {
	for k := range tasks {
		task := &tasks[k]
		vm.mapInPlace(&task.Origin, &task.Duration, &task.End, &task.Height, &task.Presence.Var)
	}
}

// mapConstraints renumbers the variables in the constraints of m, in place.
func (vm variableMap) mapConstraints(m *model.Model) {
	for i := range m.Cumulatives {
		c := &m.Cumulatives[i]
		vm.mapInPlace(&c.Limit)
		vm.mapTasks(c.Tasks)
	}
	for i := range m.SoftCumulatives {
		c := &m.SoftCumulatives[i]
		vm.mapInPlace(&c.Capacity)
		vm.mapTasks(c.Tasks)
		vm.mapTerms(c.Budget)
	}
	for i := range m.Linears {
		vm.mapInPlace(&m.Linears[i].If.Var)
		vm.mapTerms(m.Linears[i].Terms)
	}
	for _, clause := range m.Clauses {
		for k := range clause {
			vm.mapInPlace(&clause[k].Var)
		}
	}
	for i := range m.Calendars {
		c := &m.Calendars[i]
		vm.mapInPlace(&c.Origin, &c.Duration, &c.End, &c.Work, &c.If.Var)
	}
}
