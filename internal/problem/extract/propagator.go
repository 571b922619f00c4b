package extract

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/model"
)

// An interval is the domain of a variable.
type interval struct{ lo, hi int64 }

func (d interval) isFixed() bool { return d.lo == d.hi }

func (d interval) entails(l model.Lit) bool {
	if l.Upper {
		return d.hi <= l.Value
	}
	return d.lo >= l.Value
}

// minProduct returns the minimum of coefficient times the variable.
func (d interval) minProduct(coefficient int64) int64 { return min(coefficient*d.lo, coefficient*d.hi) }

// A domainEntry is a variable with a current or previous domain.
type domainEntry struct {
	variable model.Var
	interval
}

// A propagator applies unit propagation to a model's clauses, and forward checking to its linear
// constraints, which propagate only when one variable is unfixed. That is weaker than the engine,
// but takes linear time in total.
type propagator struct {
	model *model.Model
	// The occurrence lists of each variable. guarded lists the linear constraints by their
	// condition.
	linears, guarded, clauses graph.Lists[int32]

	domains []interval
	// unfixedCounts holds the number of unfixed variables of each linear constraint.
	unfixedCounts []int32
	// trail holds the previous domains. The entries before queueHead have been propagated.
	trail     []domainEntry
	queueHead int
	// revisionRounds holds the propagation round in which each linear constraint was last revised.
	revisionRounds []uint32
	round          uint32
	// steps counts the literals and linear constraints that propagation has visited.
	steps int
}

func newPropagator(m *model.Model) *propagator {
	p := &propagator{model: m, domains: make([]interval, len(m.Domains)+1), unfixedCounts: make([]int32, len(m.Linears))}
	p.revisionRounds = make([]uint32, len(m.Linears))
	for i, d := range m.Domains {
		p.domains[i+1] = interval{d.Min, d.Max}
	}
	type occurrence struct{ variable, constraint int32 }
	var inLinears, inConditions, inClauses []occurrence
	addOccurrence := func(list *[]occurrence, v model.Var, constraint int) bool {
		isUnfixed := !p.domains[v].isFixed()
		if isUnfixed {
			*list = append(*list, occurrence{int32(v), int32(constraint)})
		}
		return isUnfixed
	}
	inLinears = make([]occurrence, 0, 2*len(m.Linears))
	for i := range m.Linears {
		for _, term := range m.Linears[i].Terms {
			if addOccurrence(&inLinears, term.Var, i) {
				p.unfixedCounts[i]++
			}
		}
		addOccurrence(&inConditions, m.Linears[i].If.Var, i)
	}
	for i, clause := range m.Clauses {
		for _, l := range clause {
			addOccurrence(&inClauses, l.Var, i)
		}
	}
	byVariable := func(list []occurrence) graph.Lists[int32] {
		return graph.NewLists(len(p.domains), list, func(o occurrence) (int32, int32) { return o.variable, o.constraint })
	}
	p.linears, p.guarded, p.clauses = byVariable(inLinears), byVariable(inConditions), byVariable(inClauses)
	return p
}

// clone returns an independent copy with an empty trail.
func (p *propagator) clone() *propagator {
	copied := *p
	copied.domains, copied.unfixedCounts, copied.revisionRounds = slices.Clone(p.domains), slices.Clone(p.unfixedCounts), slices.Clone(p.revisionRounds)
	copied.trail, copied.queueHead = nil, 0
	return &copied
}

// propagateRoot revises every constraint once, irreversibly, and reports false on a conflict.
func (p *propagator) propagateRoot() bool {
	for i := range p.model.Linears {
		if !p.reviseLinear(int32(i)) {
			return false
		}
	}
	for _, clause := range p.model.Clauses {
		if !p.reviseClause(clause) {
			return false
		}
	}
	ok := p.propagate()
	p.trail, p.queueHead = nil, 0
	return ok
}

func (p *propagator) holds(l model.Lit) bool { return p.domains[l.Var].entails(l) }

func (p *propagator) isBoolean(v model.Var) bool { return p.domains[v] == interval{0, 1} }

// assume makes l true, and reports false if it is already false.
func (p *propagator) assume(l model.Lit) bool {
	d := &p.domains[l.Var]
	if d.entails(l) || d.entails(l.Not()) {
		return d.entails(l)
	}
	p.trail = append(p.trail, domainEntry{l.Var, *d})
	if l.Upper {
		d.hi = l.Value
	} else {
		d.lo = l.Value
	}
	if d.isFixed() {
		p.adjustUnfixedCounts(l.Var, -1)
	}
	return true
}

func (p *propagator) fixVariable(v model.Var, value int64) bool {
	return p.assume(v.AtLeast(value)) && p.assume(v.AtMost(value))
}

func (p *propagator) adjustUnfixedCounts(v model.Var, delta int32) {
	for _, i := range p.linears.Of(int32(v)) {
		p.unfixedCounts[i] += delta
	}
}

// undo reverts the trail to length mark.
func (p *propagator) undo(mark int) {
	for _, c := range slices.Backward(p.trail[mark:]) {
		if p.domains[c.variable].isFixed() {
			p.adjustUnfixedCounts(c.variable, 1)
		}
		p.domains[c.variable] = c.interval
	}
	p.trail, p.queueHead = p.trail[:mark], min(p.queueHead, mark)
}

// propagate reports false on a conflict. It processes the trail in rounds and revises a linear
// constraint once per round, so that a long sum is not recomputed for each of its variables.
func (p *propagator) propagate() bool {
	for p.queueHead < len(p.trail) {
		p.round++
		for end := len(p.trail); p.queueHead < end; p.queueHead++ {
			v := int32(p.trail[p.queueHead].variable)
			for _, i := range p.clauses.Of(v) {
				p.steps += len(p.model.Clauses[i])
				if !p.reviseClause(p.model.Clauses[i]) {
					return false
				}
			}
			if !p.propagateAtMostOne(model.Var(v)) || !p.reviseOnce(p.guarded.Of(v)) || !p.reviseOnce(p.linears.Of(v)) {
				return false
			}
		}
	}
	return true
}

// propagateAtMostOne clears the other Booleans of each at-most-one sum in which v is true.
func (p *propagator) propagateAtMostOne(v model.Var) bool {
	if p.domains[v] != (interval{1, 1}) {
		return true
	}
	isOther := func(term model.Term) bool { return term.Coefficient != 1 || p.domains[term.Var].lo < 0 }
	for _, i := range p.linears.Of(int32(v)) {
		l := &p.model.Linears[i]
		if l.Bound != 1 || p.unfixedCounts[i] < 2 || !p.holds(l.If) || slices.ContainsFunc(l.Terms, isOther) {
			continue
		}
		for _, term := range l.Terms {
			if term.Var != v && !p.assume(term.Var.AtMost(0)) {
				return false
			}
		}
	}
	return true
}

func (p *propagator) reviseOnce(linears []int32) bool {
	p.steps += len(linears)
	for _, i := range linears {
		if p.unfixedCounts[i] > 1 || p.revisionRounds[i] == p.round {
			continue
		}
		p.revisionRounds[i] = p.round
		if !p.reviseLinear(i) {
			return false
		}
	}
	return true
}

func (p *propagator) reviseClause(clause model.Clause) bool {
	var unit *model.Lit
	for i, l := range clause {
		if p.holds(l.Not()) {
			continue
		}
		if unit != nil {
			return true
		}
		unit = &clause[i]
	}
	return unit != nil && p.assume(*unit)
}

func (p *propagator) reviseLinear(index int32) bool {
	l := &p.model.Linears[index]
	if p.unfixedCounts[index] > 1 || p.holds(l.If.Not()) {
		return true
	}
	var unfixedTerm model.Term
	slack := l.Bound
	for _, term := range l.Terms {
		if d := p.domains[term.Var]; d.isFixed() {
			slack -= term.Coefficient * d.lo
		} else {
			unfixedTerm = term
		}
	}
	switch {
	case p.domains[unfixedTerm.Var].minProduct(unfixedTerm.Coefficient) > slack:
		return p.assume(l.If.Not())
	case unfixedTerm.Var == 0 || !p.holds(l.If):
		return true
	case unfixedTerm.Coefficient > 0:
		return p.assume(unfixedTerm.Var.AtMost(arith.FloorDiv(slack, unfixedTerm.Coefficient)))
	default:
		return p.assume(unfixedTerm.Var.AtLeast(-arith.FloorDiv(slack, -unfixedTerm.Coefficient)))
	}
}
