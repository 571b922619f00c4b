package assignment

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

const (
	// maxOptionCount bounds the size of a choice, whose probing is quadratic in it.
	maxOptionCount = 512
	// maxProbeTicks suffices for an all-different constraint on about 100 variables.
	maxProbeTicks = 200_000_000
)

// A choice is a set of options, of which every solution selects exactly one.
type choice struct {
	// literals holds a literal on a two-valued variable for each option.
	literals []model.Lit
	// variable, unless 0, is the integer whose values are the options.
	variable model.Var
	// determined lists the variables that every option fixes.
	determined []model.Var
	// implied holds the domains that differ from the root. Unless the choice has two options, it
	// omits the undetermined variables that belong to other choices.
	implied map[model.Var][]impliedDomain
	// isSecondary is set if every literal is an option of an earlier choice, as for an inverse.
	isSecondary bool
}

// An impliedDomain is the domain of a variable under one option.
type impliedDomain struct {
	variable model.Var
	option   int32
	lo, hi   int64
}

// A prober finds choices by propagating the clauses and sums of a model.
type prober struct {
	*model.Model
	ctx     context.Context
	solver  *loader.Solver
	choices []*choice
	// isOption marks the literals of the primary choices.
	isOption map[model.Lit]bool
	// states is indexed by variable.
	states  []probeState
	changes []impliedDomain
}

type probeState struct {
	// isCandidate is set for a variable that gets a choice of its own, unless another determines it.
	isCandidate, isDetermined bool
	// lastDecision identifies the last probe that recorded the variable, and fixedCount counts the
	// options of the current choice that fix it.
	lastDecision, fixedCount int
}

// findChoices returns the choices of m, their circuit and the ticks used. It tightens the domains of
// m, and adds Booleans for the options that have none.
func findChoices(ctx context.Context, m *model.Model) (choices []*choice, circuit []circuitNode, ticks int64) {
	solver := loader.Model(&model.Model{Domains: m.Domains, Linears: m.Linears, Clauses: m.Clauses}, loader.Options{Filters: filter.Timetable})
	if !solver.Propagate(ctx) {
		return nil, nil, solver.ElapsedTicks()
	}
	for i := range m.Domains {
		view := loader.View(model.Var(i + 1))
		m.Domains[i].Min, m.Domains[i].Max = solver.Min(view), solver.Max(view)
	}
	p := &prober{Model: m, ctx: ctx, solver: solver, isOption: map[model.Lit]bool{}, states: make([]probeState, len(m.Domains)+1)}
	coverings := listCoverings(m)
	valueVariables := listValueVariables(m)
	for _, v := range valueVariables {
		p.states[v].isCandidate = true
	}
	for _, v := range valueVariables {
		p.tryValueChoice(v)
	}
	for _, literals := range coverings {
		p.tryLiteralChoice(literals)
	}
	for i, d := range m.Domains {
		if v := model.Var(i + 1); isTwoValued(d) {
			p.tryLiteralChoice([]model.Lit{v.AtMost(d.Min), v.AtLeast(d.Max)})
		}
	}
	circuit = p.findCircuit()
	return p.choices, circuit, solver.ElapsedTicks()
}

func isTwoValued(d model.Domain) bool { return d.Max == d.Min+1 }

// isPacking reports whether no task of c lasts longer than 1, so that its times are bins.
func isPacking(m *model.Model, c model.Cumulative) bool {
	return !slices.ContainsFunc(c.Tasks, func(t model.Task) bool { return t.Duration == 0 || m.Domain(t.Duration).Max > 1 })
}

// listValueVariables returns the integers whose individual values matter: those that a clause tests
// for an inner value, and the origins of a packing.
func listValueVariables(m *model.Model) (variables []model.Var) {
	isCandidate := make([]bool, len(m.Domains)+1)
	for _, clause := range m.Clauses {
		for i := 1; i < len(clause) && len(clause) > 2; i++ {
			if clause[i].Var == clause[i-1].Var {
				isCandidate[clause[i].Var] = true
			}
		}
	}
	for _, c := range m.Cumulatives {
		hasBins := isPacking(m, c)
		for _, t := range c.Tasks {
			isCandidate[t.Origin], isCandidate[t.End] = hasBins, false
		}
	}
	for i, d := range m.Domains {
		if isCandidate[i+1] && d.Max-d.Min > 1 && d.Max-d.Min < maxOptionCount {
			variables = append(variables, model.Var(i+1))
		}
	}
	return variables
}

// listCoverings returns sets of three or more literals of which at least one holds, from the
// clauses and sums over two-valued variables.
func listCoverings(m *model.Model) (coverings [][]model.Lit) {
	addCovering := func(literals []model.Lit) {
		isUnsuitable := func(l model.Lit) bool {
			return normal.Entails(m, l) || !normal.Entails(m, l.Not()) && !isTwoValued(m.Domain(l.Var))
		}
		if len(literals) > 2 && len(literals) <= maxOptionCount && !slices.ContainsFunc(literals, isUnsuitable) {
			coverings = append(coverings, slices.DeleteFunc(slices.Clone(literals), func(l model.Lit) bool { return normal.Entails(m, l.Not()) }))
		}
	}
	for _, clause := range m.Clauses {
		addCovering(clause)
	}
	for _, l := range m.Linears {
		if _, maxValue := m.Range(l.Terms); maxValue != l.Bound+1 || !normal.Entails(m, l.If) {
			continue
		}
		// Some term is below its maximum.
		literals := make([]model.Lit, len(l.Terms))
		for i, t := range l.Terms {
			literals[i] = t.Var.AtLeast(m.Domain(t.Var).Min + 1)
			if t.Coefficient > 0 {
				literals[i] = t.Var.AtMost(m.Domain(t.Var).Max - 1)
			}
		}
		addCovering(literals)
	}
	return coverings
}

func (p *prober) hasBudget() bool {
	return p.solver.ElapsedTicks() < maxProbeTicks && p.ctx.Err() == nil
}

// tryLiteralChoice adds a choice if the literals, of which at least one holds, exclude each other.
func (p *prober) tryLiteralChoice(literals []model.Lit) {
	if slices.ContainsFunc(literals, func(l model.Lit) bool { return p.states[l.Var].isDetermined }) || !p.hasBudget() {
		return
	}
	c := &choice{}
	p.changes = p.changes[:0]
	for i, l := range literals {
		isFeasible, isExclusive := p.solver.TryDecision(p.ctx, loader.Lit(l)), true
		if isFeasible {
			for j, other := range literals {
				isExclusive = isExclusive && (i == j || p.solver.IsFalse(loader.Lit(other)))
			}
			p.recordChanges(len(c.literals))
			c.literals = append(c.literals, l)
		}
		p.solver.UndoDecisions(0)
		if !isExclusive {
			return
		}
	}
	if p.summarizeChanges(c, len(c.literals)) {
		p.addChoice(c)
	}
}

// tryValueChoice adds a choice among the values of v, and removes the choices that v determines.
func (p *prober) tryValueChoice(v model.Var) {
	if p.states[v].isDetermined || !p.hasBudget() {
		return
	}
	var values []int64
	p.changes = p.changes[:0]
	for value, view := p.Domain(v).Min, loader.View(v); value <= p.Domain(v).Max; value++ {
		if p.solver.TryDecision(p.ctx, view.AtLeast(value)) && p.solver.TryDecision(p.ctx, view.AtMost(value)) {
			p.recordChanges(len(values))
			values = append(values, value)
		}
		p.solver.UndoDecisions(0)
	}
	c := &choice{variable: v}
	if !p.summarizeChanges(c, len(values)) {
		return
	}
	c.literals = p.findIndicators(c, len(values), true)
	c.isSecondary = !slices.Contains(c.literals, model.Lit{})
	if !c.isSecondary {
		c.literals = p.findIndicators(c, len(values), false)
		p.addMissingIndicators(c, values)
		p.choices = slices.DeleteFunc(p.choices, func(other *choice) bool { return slices.Contains(c.determined, other.variable) })
	}
	p.addChoice(c)
}

// recordChanges appends the domains that the current decisions have changed.
func (p *prober) recordChanges(option int) {
	e, decision := p.solver, int(p.solver.ElapsedTicks())+1
	for position := range e.TrailLength() {
		v := model.Var(e.ViewAt(position).Variable())
		if state := &p.states[v]; state.lastDecision != decision {
			state.lastDecision = decision
			p.changes = append(p.changes, impliedDomain{v, int32(option), e.Min(loader.View(v)), e.Max(loader.View(v))})
		}
	}
	e.AddTicks(50 + 20*e.TrailLength())
}

// summarizeChanges fills c.determined and c.implied. It returns false if no option is feasible, or
// if cancellation may have made an option fail.
func (p *prober) summarizeChanges(c *choice, optionCount int) bool {
	for _, change := range p.changes {
		if state := &p.states[change.variable]; change.lo == change.hi {
			state.fixedCount++
			if state.fixedCount == optionCount {
				c.determined = append(c.determined, change.variable)
			}
		}
	}
	c.implied = map[model.Var][]impliedDomain{}
	for _, change := range p.changes {
		if v := change.variable; optionCount == 2 || p.states[v].fixedCount == optionCount || !p.states[v].isCandidate && !isTwoValued(p.Domain(v)) {
			c.implied[v] = append(c.implied[v], change)
		}
	}
	for _, change := range p.changes {
		p.states[change.variable].fixedCount = 0
	}
	return optionCount > 0 && p.ctx.Err() == nil
}

// findIndicators returns, by option, a literal that holds under that option only, or the zero
// literal. isOption selects whether those are options of other choices.
func (p *prober) findIndicators(c *choice, optionCount int, isOption bool) []model.Lit {
	indicators := make([]model.Lit, optionCount)
	for _, v := range c.determined {
		d := p.Domain(v)
		if !isTwoValued(d) {
			continue
		}
		for _, l := range [...]model.Lit{v.AtLeast(d.Max), v.AtMost(d.Min)} {
			options := c.listOptionsWith(l)
			if len(options) == 1 && indicators[options[0]].Var == 0 && (p.isOption[l] || p.isOption[l.Not()]) == isOption {
				indicators[options[0]] = l
			}
		}
	}
	return indicators
}

// listOptionsWith returns the options under which l, a literal on a determined variable, holds.
func (c *choice) listOptionsWith(l model.Lit) (options []int) {
	for option, d := range c.implied[l.Var] {
		if d.entails(l) {
			options = append(options, option)
		}
	}
	return options
}

func (d impliedDomain) entails(l model.Lit) bool {
	return l.Upper && d.hi <= l.Value || !l.Upper && d.lo >= l.Value
}

// addMissingIndicators replaces each zero literal of c by a new Boolean, in the model and the engine.
func (p *prober) addMissingIndicators(c *choice, values []int64) {
	clauseCount := len(p.Clauses)
	for option, value := range values {
		if c.literals[option].Var != 0 {
			continue
		}
		l, above, below := p.Bool(""), c.variable.AtLeast(value), c.variable.AtMost(value)
		p.solver.NewBool()
		p.AddClause(l.Not(), above)
		p.AddClause(l.Not(), below)
		p.AddClause(l, above.Not(), below.Not())
		c.literals[option], c.determined, p.states = l, append(c.determined, l.Var), append(p.states, probeState{})
		for other := range values {
			d := impliedDomain{variable: l.Var, option: int32(other)}
			if other == option {
				d.lo, d.hi = 1, 1
			}
			c.implied[l.Var] = append(c.implied[l.Var], d)
		}
	}
	p.solver.AddConstraints(&model.Model{Clauses: p.Clauses[clauseCount:]}, filter.Timetable)
	p.solver.Propagate(p.ctx)
}

func (p *prober) addChoice(c *choice) {
	p.choices = append(p.choices, c)
	for _, v := range c.determined {
		p.states[v].isDetermined = true
	}
	for _, l := range c.literals {
		p.isOption[l] = true
	}
}

// listDomains returns the domain of v in m under each option.
func (c *choice) listDomains(m *model.Model, v model.Var) []impliedDomain {
	domains := slices.Repeat([]impliedDomain{{lo: m.Domain(v).Min, hi: m.Domain(v).Max}}, len(c.literals))
	for _, d := range c.implied[v] {
		domains[d.option] = d
	}
	return domains
}
