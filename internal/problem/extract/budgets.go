package extract

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// addBudget converts a linear constraint over options to a budget.
func (r *reader) addBudget(s splitLinear) {
	if !r.root.holds(s.condition) {
		return
	}
	charges := make([]optionCharge, len(s.attributes))
	for i, term := range s.attributes {
		charges[i] = optionCharge{r.roles[term.Var].task, func(o *modelOption) int64 { return r.domainIn(o, term.Var).minProduct(term.Coefficient) }}
	}
	r.chargeOptions(charges, s.bound)
}

// addClause converts a clause over options to a budget of -1, in which each true literal costs -1.
func (r *reader) addClause(clause model.Clause) {
	task, spansTasks := int32(-1), false
	for _, l := range clause {
		role := r.roles[l.Var]
		switch {
		case r.root.holds(l.Not()):
		case role.kind != attribute:
			return
		default:
			task, spansTasks = role.task, spansTasks || (task >= 0 && role.task != task)
		}
	}
	if !spansTasks {
		return
	}
	var charges []optionCharge
	for _, l := range clause {
		if !r.root.holds(l.Not()) {
			charges = append(charges, optionCharge{r.roles[l.Var].task, func(o *modelOption) int64 {
				if r.refutes(o, l) {
					return 0
				}
				return -1
			}})
		}
	}
	r.chargeOptions(charges, -1)
}

// An optionCharge gives the amount of a budget that each option of a task consumes.
type optionCharge struct {
	task   int32
	amount func(*modelOption) int64
}

// chargeOptions adds a budget, unless the options cannot exceed it or all belong to one task.
func (r *reader) chargeOptions(charges []optionCharge, budget int64) {
	var maxSum int64
	for _, c := range charges {
		maxAmount := int64(math.MinInt64)
		for k := range r.tasks[c.task].Options {
			maxAmount = max(maxAmount, c.amount(&r.tasks[c.task].Options[k]))
		}
		maxSum += maxAmount
	}
	if maxSum <= budget || !slices.ContainsFunc(charges, func(c optionCharge) bool { return c.task != charges[0].task }) {
		return
	}
	index := int32(len(r.Budgets))
	r.Budgets = append(r.Budgets, budget)
	for _, c := range charges {
		for k := range r.tasks[c.task].Options {
			o := &r.tasks[c.task].Options[k]
			if amount := c.amount(o); amount != 0 {
				o.Costs = addAmount(o.Costs, 0, problem.Amount{Index: index, Quantity: amount})
			}
		}
	}
}
