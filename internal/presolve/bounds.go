package presolve

import (
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// maxRounds stops propagation that converges slowly over a wide domain.
const maxRounds = 12

// propagate tightens the domains by all constraints, until a fixed point or for maxRounds.
func (p *presolver) propagate() {
	for range maxRounds {
		p.propagateDifferences()
		p.changed = false
		p.propagateConstraints()
		if !p.changed || p.shouldStop() {
			return
		}
	}
}

// propagateConstraints propagates once each constraint that is not a difference.
func (p *presolver) propagateConstraints() {
	for _, c := range p.Cumulatives {
		if !p.budget.Consume(10 * len(c.Tasks)) {
			return
		}
		p.propagateHeights(c)
	}
	for _, clause := range p.Clauses {
		if !p.budget.Consume(4 * len(clause)) {
			return
		}
		p.propagateClause(clause)
	}
	for _, linear := range p.Linears {
		if !p.budget.Consume(4 * len(linear.Terms)) {
			return
		}
		if linear.If != (model.Lit{}) || !isDifference(linear.Terms) {
			p.propagateLinear(linear)
		}
	}
}

func (p *presolver) isEntailed(l model.Lit) bool { return normal.Entails(p.Model, l) }

// enforceLiteral makes l true. If l is false, it sets p.failed and leaves the domain unchanged.
func (p *presolver) enforceLiteral(l model.Lit) {
	if p.isEntailed(l) {
		return
	}
	p.changed = true
	if p.isEntailed(l.Not()) {
		p.failed = true
		return
	}
	if p.trail != nil {
		p.trail = append(p.trail, domainChange{l.Var, p.Domain(l.Var)})
	}
	if l.Upper {
		p.Domains[l.Var-1].Max = l.Value
	} else {
		p.Domains[l.Var-1].Min = l.Value
	}
}

func (p *presolver) propagateClause(clause model.Clause) {
	unassigned, count := model.Lit{}.Not(), 0
	for _, l := range clause {
		if !p.isEntailed(l.Not()) {
			unassigned = l
			count++
		}
	}
	if count <= 1 {
		p.enforceLiteral(unassigned)
	}
}

func (p *presolver) propagateLinear(linear model.Linear) {
	minValue, _ := p.Range(linear.Terms)
	slack := linear.Bound - minValue
	if slack < 0 {
		p.enforceLiteral(linear.If.Not())
		return
	}
	if !p.isEntailed(linear.If) {
		return
	}
	for _, term := range linear.Terms {
		d := p.Domain(term.Var)
		if term.Coefficient > 0 {
			p.enforceLiteral(term.Var.AtMost(d.Min + slack/term.Coefficient))
		} else {
			p.enforceLiteral(term.Var.AtLeast(d.Max + slack/term.Coefficient))
		}
	}
}

// propagateHeights enforces, for each task: it is absent, or its duration is 0, or height ≤
// limit.
func (p *presolver) propagateHeights(c model.Cumulative) {
	limit := p.Domain(c.Limit)
	for _, task := range c.Tasks {
		height := p.Domain(task.Height)
		switch {
		case height.Max <= limit.Min:
		case p.isMandatory(task):
			p.enforceLiteral(c.Limit.AtLeast(height.Min))
			p.enforceLiteral(task.Height.AtMost(limit.Max))
		case height.Min > limit.Max:
			p.propagateClause(model.Clause{task.Presence.Not(), task.Duration.AtMost(0)})
		}
	}
}

// isMandatory reports whether task is known to be present with a positive duration.
func (p *presolver) isMandatory(task model.Task) bool {
	return p.isEntailed(task.Presence) && p.Domain(task.Duration).Min > 0
}
