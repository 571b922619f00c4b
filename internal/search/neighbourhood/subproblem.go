package neighbourhood

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/taskgroup"
	"github.com/cumulus-solver/cumulus/model"
)

// A Subproblem is a model of some variables, with the others fixed at their values in a solution.
type Subproblem struct {
	Model *model.Model
	// Variables holds the original variable of each of the first variables of Model.
	Variables []model.Var
	// Ticks is the work of building the subproblem.
	Ticks int64
}

// Restrict returns the values of solution for the variables of p.
func (p *Subproblem) Restrict(solution model.Assignment) model.Assignment {
	values := make(model.Assignment, 1, len(p.Model.Domains)+1)
	for _, v := range p.Variables {
		values = append(values, solution[v])
	}
	for _, constant := range p.Model.Domains[len(p.Variables):] {
		values = append(values, constant.Min)
	}
	return values
}

// Merge returns a copy of solution with the values of a solution of p.
func (p *Subproblem) Merge(solution, values model.Assignment) model.Assignment {
	merged := slices.Clone(solution)
	for i, v := range p.Variables {
		merged[v] = values[i+1]
	}
	return merged
}

// An interval is the time range [from, to).
type interval struct{ from, to int64 }

var unbounded = interval{math.MinInt64, math.MaxInt64}

// A projector builds a [Subproblem].
type projector struct {
	Subproblem
	solution model.Assignment
	// renamed holds, by original variable, the variable of the subproblem, or 0 if it is fixed.
	renamed   []model.Var
	constants map[int64]model.Var
	// window bounds the times of the free tasks that are present.
	window interval
}

// project returns the subproblem of the variables in free, which may contain duplicates. On each
// resource whose free tasks lie in window in solution, they must stay in it.
func project(index *taskgroup.Index, solution model.Assignment, free []model.Var, window interval) *Subproblem {
	m := index.Model
	p := &projector{solution: solution, renamed: make([]model.Var, len(solution)), constants: map[int64]model.Var{}, window: window}
	p.Model = &model.Model{}
	var constraints []taskgroup.Constraint
	for _, v := range free {
		if d := m.Domain(v); p.renamed[v] == 0 {
			p.renamed[v], p.Variables = p.Model.Int("", d.Min, d.Max), append(p.Variables, v)
			constraints = append(constraints, index.ConstraintsOf[v]...)
		}
	}
	slices.SortFunc(constraints, func(a, b taskgroup.Constraint) int { return cmp.Or(int(a.Kind)-int(b.Kind), int(a.Index-b.Index)) })
	p.Ticks = int64(200*len(constraints) + 2*len(solution))
	for _, c := range slices.Compact(constraints) {
		switch c.Kind {
		case taskgroup.Clause:
			p.addClause(m.Clauses[c.Index])
		case taskgroup.Linear:
			p.addLinear(m.Linears[c.Index])
		case taskgroup.Calendar:
			p.addCalendar(m.Calendars[c.Index])
		case taskgroup.Cumulative:
			p.addCumulative(m.Cumulatives[c.Index])
		case taskgroup.SoftCumulative:
			p.addSoftCumulative(m.SoftCumulatives[c.Index])
		}
	}
	p.Model.Objective, _ = p.mapTerms(m.Objective)
	return &p.Subproblem
}

func (p *projector) getConstant(value int64) model.Var {
	if p.constants[value] == 0 {
		p.constants[value] = p.Model.Const(value)
	}
	return p.constants[value]
}

func (p *projector) mapVariable(v model.Var) model.Var {
	if v == 0 || p.renamed[v] != 0 {
		return p.renamed[v]
	}
	return p.getConstant(p.solution[v])
}

// mapLiteral returns the zero literal, which is true, if l is fixed. isPossible is false if l is
// fixed and false.
func (p *projector) mapLiteral(l model.Lit) (mapped model.Lit, isPossible bool) {
	if p.renamed[l.Var] == 0 {
		return model.Lit{}, p.solution.Holds(l)
	}
	l.Var = p.renamed[l.Var]
	return l, true
}

// mapTerms returns the free terms, and the sum of the fixed ones.
func (p *projector) mapTerms(terms []model.Term) (free []model.Term, fixedSum int64) {
	p.Ticks += int64(3 * len(terms))
	for _, term := range terms {
		if v := p.renamed[term.Var]; v != 0 {
			free = append(free, v.Times(term.Coefficient))
		} else {
			fixedSum += term.Coefficient * p.solution[term.Var]
		}
	}
	return free, fixedSum
}

func (p *projector) addClause(clause model.Clause) {
	var free model.Clause
	for _, l := range clause {
		if mapped, isPossible := p.mapLiteral(l); mapped.Var != 0 {
			free = append(free, mapped)
		} else if isPossible {
			return
		}
	}
	p.Model.Clauses = append(p.Model.Clauses, free)
}

func (p *projector) addLinear(l model.Linear) {
	if condition, isPossible := p.mapLiteral(l.If); isPossible {
		terms, fixedSum := p.mapTerms(l.Terms)
		p.Model.Linears = append(p.Model.Linears, model.Linear{Terms: terms, Bound: l.Bound - fixedSum, If: condition})
	}
}

func (p *projector) addCalendar(c model.Calendar) {
	if condition, isPossible := p.mapLiteral(c.If); isPossible {
		c.Origin, c.Duration, c.End = p.mapVariable(c.Origin), p.mapVariable(c.Duration), p.mapVariable(c.End)
		c.Work, c.If = p.mapVariable(c.Work), condition
		p.Model.Calendars = append(p.Model.Calendars, c)
	}
}

func (p *projector) mapTask(t model.Task, presence model.Lit) model.Task {
	return model.Task{Origin: p.mapVariable(t.Origin), Duration: p.mapVariable(t.Duration), End: p.mapVariable(t.End), Height: p.mapVariable(t.Height), Presence: presence}
}

// addSoftCumulative replaces the fixed tasks of c by the segments of their profile.
func (p *projector) addSoftCumulative(c model.SoftCumulative) {
	var tasks, fixed []model.Task
	for _, t := range c.Tasks {
		fields := taskgroup.ListFields(t)
		if presence, isPossible := p.mapLiteral(t.Presence); isPossible && slices.ContainsFunc(fields[:], func(v model.Var) bool { return p.renamed[v] != 0 }) {
			tasks = append(tasks, p.mapTask(t, presence))
		} else {
			fixed = append(fixed, t)
		}
	}
	for _, s := range (model.Cumulative{Tasks: fixed}).Profile(p.solution) {
		tasks = append(tasks, model.Task{Origin: p.getConstant(s.From), Duration: p.getConstant(s.To - s.From), Height: p.getConstant(s.Load)})
	}
	budget, fixedSum := p.mapTerms(c.Budget)
	p.Ticks += int64(150 * len(c.Tasks))
	p.Model.SoftCumulatives = append(p.Model.SoftCumulatives, model.SoftCumulative{
		Tasks: tasks, Capacity: p.mapVariable(c.Capacity), Periods: c.Periods, Budget: normal.MergeTerms(append(budget, p.getConstant(1).Times(fixedSum))),
	})
}

// A loadChange is a step of the profile of the fixed tasks.
type loadChange struct{ time, delta int64 }

// addCumulative replaces the fixed tasks of c by the segments of their profile that the free tasks
// can overload.
func (p *projector) addCumulative(c model.Cumulative) {
	var tasks []model.Task
	var changes []loadChange
	var maxFreeLoad int64
	window := p.window
	for _, t := range c.Tasks {
		fields := taskgroup.ListFields(t)
		presence, isPossible := p.mapLiteral(t.Presence)
		if isPossible && slices.ContainsFunc(fields[:], func(v model.Var) bool { return p.renamed[v] != 0 }) {
			task := p.mapTask(t, presence)
			if origin := p.solution[t.Origin]; p.solution.Holds(t.Presence) && (origin < window.from || origin+p.solution[t.Duration] > window.to) {
				window = unbounded
			}
			tasks, maxFreeLoad = append(tasks, task), maxFreeLoad+p.Model.Domain(task.Height).Max
		} else if taskgroup.IsActive(t, p.solution) {
			origin, height := p.solution[t.Origin], p.solution[t.Height]
			changes = append(changes, loadChange{origin, height}, loadChange{origin + p.solution[t.Duration], -height})
		}
	}
	p.Ticks += int64(30*len(c.Tasks) + 60*len(changes))
	if window != unbounded {
		for _, t := range tasks {
			p.Model.AddClause(t.Presence.Not(), t.Origin.AtLeast(window.from))
			p.Model.AddLinearIf(t.Presence, window.to, normal.MergeTerms([]model.Term{t.Origin.Times(1), t.Duration.Times(1)})...)
		}
	}
	limit := p.mapVariable(c.Limit)
	slices.SortFunc(changes, func(a, b loadChange) int { return cmp.Compare(a.time, b.time) })
	var load, peak int64
	for i, change := range changes {
		load += change.delta
		if i+1 == len(changes) || changes[i+1].time == change.time {
			continue
		}
		peak = max(peak, load)
		from, to := max(change.time, window.from), min(changes[i+1].time, window.to)
		if from < to && load > 0 && load+maxFreeLoad > p.Model.Domain(limit).Min {
			tasks = append(tasks, model.Task{Origin: p.getConstant(from), Duration: p.getConstant(to - from), Height: p.getConstant(load)})
		}
	}
	p.Model.AddClause(limit.AtLeast(peak))
	p.Model.Cumulatives = append(p.Model.Cumulatives, model.Cumulative{Limit: limit, Tasks: tasks})
}
