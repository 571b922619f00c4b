package checker

import (
	"errors"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// Normalize returns the model that a proof about m refers to. It has the same solutions, but no sum
// repeats a variable, every task has a duration, and origin + duration = end is among the linears.
func Normalize(m *model.Model) (*model.Model, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	m = m.Clone()
	m.Objective = mergeTerms(m.Objective)
	hasLinear := map[linearKey]bool{}
	for i := range m.Linears {
		l := &m.Linears[i]
		l.Terms = mergeTerms(l.Terms)
		if len(l.Terms) <= 3 && l.Bound == 0 {
			hasLinear[newLinearKey(l.If, l.Terms)] = true
		}
	}
	addLink := func(condition model.Lit, origin, duration, end model.Var) {
		for _, sign := range [...]int64{1, -1} {
			terms := mergeTerms([]model.Term{origin.Times(sign), duration.Times(sign), end.Times(-sign)})
			if key := newLinearKey(condition, terms); !hasLinear[key] {
				hasLinear[key] = true
				m.AddLinearIf(condition, 0, terms...)
			}
		}
	}
	for _, c := range m.Cumulatives {
		for i := range c.Tasks {
			t := &c.Tasks[i]
			if t.Origin == 0 || (t.End == 0 && !m.Domain(t.Duration).Fixed()) {
				return nil, errors.New("a proof requires each task's origin, and its end unless its duration is fixed")
			}
			if t.Duration == 0 {
				t.Duration = m.Int(t.Name+".duration", 0, max(0, m.Domain(t.End).Max-m.Domain(t.Origin).Min))
			}
			if t.End != 0 {
				addLink(t.Presence, t.Origin, t.Duration, t.End)
			}
		}
	}
	for _, c := range m.Calendars {
		addLink(c.If, c.Origin, c.Duration, c.End)
	}
	return m, m.Validate()
}

// A linearKey identifies a conditional linear with at most three terms and a bound of 0.
type linearKey struct {
	condition model.Lit
	terms     [3]model.Term
}

func newLinearKey(condition model.Lit, terms []model.Term) linearKey {
	s := linearKey{condition: condition}
	copy(s.terms[:], terms)
	return s
}

func mergeTerms(terms []model.Term) (sum []model.Term) {
	coefficients := map[model.Var]int64{}
	for _, t := range terms {
		coefficients[t.Var] += t.Coefficient
	}
	for _, v := range slices.Sorted(maps.Keys(coefficients)) {
		if coefficients[v] != 0 {
			sum = append(sum, v.Times(coefficients[v]))
		}
	}
	return sum
}

// A Claim says that no solution has an objective below Bound or, if Infeasible is set,
// that there is no solution at all.
type Claim struct {
	Infeasible bool
	Bound      int64
}

// New returns a checker that assumes a solution of m that contradicts claim. m must come from
// [Normalize]. Constraint IDs start at 1: clauses, calendars, cumulatives, linears, and then the
// negated claim.
func New(m *model.Model, claim Claim) *Checker {
	c := &Checker{constraints: map[uint64]constraint{}, uses: map[interval][]use{}, successors: map[interval][]bool{}}
	c.addVariable(0, 0)
	for _, d := range m.Domains {
		c.addVariable(d.Min, d.Max)
	}
	addConstraint := func(k constraint) {
		c.lastID++
		c.constraints[c.lastID] = k
	}
	for _, literals := range m.Clauses {
		var k clause
		for _, l := range literals {
			k = append(k, toLiteral(l))
		}
		addConstraint(k)
	}
	for _, k := range m.Calendars {
		addConstraint(&calendar{toLiteral(k.If), toView(k.Origin), toView(k.End), toView(k.Work), k.Breaks})
	}
	for _, k := range m.Cumulatives {
		resource := &cumulative{limit: amount{view: toView(k.Limit)}}
		for _, t := range k.Tasks {
			taskInterval := interval{toView(t.Origin), toView(t.Duration), toView(t.End), toLiteral(t.Presence)}
			resource.tasks = append(resource.tasks, task{taskInterval, amount{view: toView(t.Height)}})
			c.uses[taskInterval] = append(c.uses[taskInterval], use{resource, toView(t.Height)})
		}
		addConstraint(resource)
	}
	for _, k := range m.Linears {
		c.linears = append(c.linears, toInequality(k))
		addConstraint(c.linears[len(c.linears)-1])
	}
	if claim.Infeasible {
		addConstraint(&inequality{})
	} else {
		addConstraint(toInequality(model.Linear{Terms: m.Objective, Bound: claim.Bound - 1}))
	}
	return c
}

func toInequality(l model.Linear) *inequality {
	q := &inequality{guard: toLiteral(l.If), bound: l.Bound}
	for _, t := range l.Terms {
		if t.Coefficient > 0 {
			q.terms = append(q.terms, term{t.Coefficient, toView(t.Var)})
		} else {
			q.terms = append(q.terms, term{-t.Coefficient, toView(t.Var).neg()})
		}
	}
	return q
}
