package presolve

// Choices are sets of literals of which exactly one is true, such as the modes of a task. Probing
// finds them, with the bounds that each literal implies.

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/model"
)

// probeDepth is the number of propagation rounds over clauses in a probe: from a mode to an index
// variable, and from there to a duration.
const probeDepth = 2

// maxChoiceLiterals bounds the size of a choice, whose memory is quadratic in its literals.
const maxChoiceLiterals = 256

// A choice is a set of literals of which exactly one is true.
type choice struct {
	literals []model.Lit
	// domains[v][k] is the domain of v if literal k is true. It has only the variables that some
	// literal narrows.
	domains map[model.Var][]model.Domain
}

// noChoice consists of the constant true literal.
var noChoice = &choice{literals: []model.Lit{{}}}

// A domainChange records the domain of a variable before a probe changed it.
type domainChange struct {
	variable model.Var
	before   model.Domain
}

type prober struct {
	*presolver
	// clausesOf and linearsOf list, by variable, the constraints that a probe propagates.
	clausesOf, linearsOf graph.Lists[int32]
	choices              []*choice
	// owner[v] is the choice that constrains v the most. determined[v] is true if v occurs in that
	// choice or each of its literals fixes v.
	owner      []*choice
	determined []bool
}

// findChoices probes first the clauses and sums over Booleans, then the other clauses, and then
// each remaining Boolean or presence literal as a binary choice.
func (p *presolver) findChoices() *prober {
	r := newProber(p)
	candidates := slices.Clone(p.Clauses)
	for _, l := range p.Linears {
		if clause := p.toClause(l); clause != nil {
			candidates = append(candidates, clause)
		}
	}
	isNonBoolean := func(l model.Lit) bool { return !p.isBoolean(l.Var) }
	for _, hasNonBoolean := range []bool{false, true} {
		for _, clause := range candidates {
			unassigned := slices.DeleteFunc(slices.Clone(clause), func(l model.Lit) bool { return p.isEntailed(l.Not()) })
			if len(unassigned) > 1 && slices.ContainsFunc(unassigned, isNonBoolean) == hasNonBoolean && (!hasNonBoolean || len(unassigned) > 2) {
				r.tryChoice(unassigned)
			}
		}
	}
	for v := model.Var(1); int(v) <= len(p.Domains); v++ {
		if p.isBoolean(v) {
			r.tryChoice([]model.Lit{v.AtMost(0), v.AtLeast(1)})
		}
	}
	for _, c := range p.Cumulatives {
		for _, t := range c.Tasks {
			r.tryChoice([]model.Lit{t.Presence.Not(), t.Presence})
		}
	}
	return r
}

func (p *presolver) isBoolean(v model.Var) bool { return p.Domain(v).Min == 0 && p.Domain(v).Max == 1 }

// toClause returns l as a clause if it has the form Σ Booleans ≥ 1, and otherwise nil.
func (p *presolver) toClause(l model.Linear) (clause model.Clause) {
	for _, t := range l.Terms {
		if l.Bound != -1 || t.Coefficient != -1 || !p.isEntailed(l.If) || p.Domain(t.Var).Min < 0 || p.Domain(t.Var).Max > 1 {
			return nil
		}
		clause = append(clause, t.Var.AtLeast(1))
	}
	return clause
}

func newProber(p *presolver) *prober {
	n := len(p.Domains) + 1
	var inClauses, inLinears [][2]int32
	for k, clause := range p.Clauses {
		for _, l := range clause {
			inClauses = append(inClauses, [2]int32{int32(l.Var), int32(k)})
		}
	}
	for k, l := range p.Linears {
		if len(l.Terms) == 1 {
			inLinears = append(inLinears, [2]int32{int32(l.If.Var), int32(k)})
		}
		for _, t := range l.Terms {
			if p.isBoolean(t.Var) {
				inLinears = append(inLinears, [2]int32{int32(t.Var), int32(k)})
			}
		}
	}
	entry := func(pair [2]int32) (int32, int32) { return pair[0], pair[1] }
	return &prober{
		presolver: p, clausesOf: graph.NewLists(n, inClauses, entry), linearsOf: graph.NewLists(n, inLinears, entry),
		owner: make([]*choice, n), determined: make([]bool, n),
	}
}

// tryChoice records clause as a choice if its literals are unassigned and mutually exclusive.
func (r *prober) tryChoice(clause []model.Lit) {
	isCovered := func(l model.Lit) bool { return r.determined[l.Var] || r.isEntailed(l) }
	if len(clause) > maxChoiceLiterals || !r.budget.HasRemaining() || slices.ContainsFunc(clause, isCovered) {
		return
	}
	c := &choice{literals: clause, domains: map[model.Var][]model.Domain{}}
	for k := range clause {
		if !r.budget.HasRemaining() || !r.probeLiteral(c, k) {
			return
		}
	}
	r.choices = append(r.choices, c)
	for v, domains := range c.domains {
		occursInClause := slices.ContainsFunc(clause, func(l model.Lit) bool { return l.Var == v })
		determines := occursInClause || !slices.ContainsFunc(domains, func(d model.Domain) bool { return !d.Fixed() })
		if r.owner[v] == nil || determines && !r.determined[v] {
			r.owner[v], r.determined[v] = c, determines
		}
	}
}

// probeLiteral records the domains that literal k of c implies, and reports whether it excludes the
// other literals.
func (r *prober) probeLiteral(c *choice, k int) (excludes bool) {
	r.trail = make([]domainChange, 0, len(c.literals))
	r.assumeLiteral(c.literals[k])
	excludes = true
	for j, other := range c.literals {
		excludes = excludes && (j == k || r.failed || r.isEntailed(other.Not()))
	}
	for _, change := range r.trail {
		if c.domains[change.variable] == nil {
			c.domains[change.variable] = slices.Repeat([]model.Domain{change.before}, len(c.literals))
			r.budget.Consume(50 + 32*len(c.literals)) // one step per byte, so that the budget also bounds memory
		}
		c.domains[change.variable][k] = r.Domain(change.variable)
	}
	for _, change := range slices.Backward(r.trail) {
		r.Domains[change.variable-1] = change.before
	}
	r.trail, r.failed = nil, false
	return excludes
}

func (r *prober) assumeLiteral(l model.Lit) {
	r.enforceLiteral(l)
	for _, k := range r.linearsOf.Of(int32(l.Var)) {
		r.propagateLinear(r.Linears[k])
		r.budget.Consume(10 + 4*len(r.Linears[k].Terms))
	}
	for depth, cursor := 0, 0; depth < probeDepth; depth++ {
		for last := len(r.trail); cursor < last && r.budget.HasRemaining(); cursor++ {
			for _, k := range r.clausesOf.Of(int32(r.trail[cursor].variable)) {
				r.propagateClause(r.Clauses[k])
				r.budget.Consume(4 * len(r.Clauses[k]))
			}
		}
	}
}

// listNarrowedVariables returns, in ascending order, the variables that c bounds other than those
// of its literals.
func (c *choice) listNarrowedVariables() []model.Var {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.domains)), func(v model.Var) bool {
		return slices.ContainsFunc(c.literals, func(l model.Lit) bool { return l.Var == v })
	})
}

// domainUnder returns the domain of v if literal k of c is true.
func (r *prober) domainUnder(c *choice, k int, v model.Var) model.Domain {
	if domains := c.domains[v]; domains != nil {
		return domains[k]
	}
	return r.Domain(v)
}

// isEntailedUnder reports whether literal k of c is known to imply l.
func (r *prober) isEntailedUnder(c *choice, k int, l model.Lit) bool {
	d := r.domainUnder(c, k, l.Var)
	return l.Upper && d.Max <= l.Value || !l.Upper && d.Min >= l.Value
}
