package heuristic

import (
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
)

// A budgetTracker holds the remaining amount of each budget under one assignment of options.
type budgetTracker struct {
	instance  *instance
	remaining []int64
	// excess is the total amount by which budgets are exceeded.
	excess int64
	// halfMeanCost is half of the mean cost of an option, by budget.
	halfMeanCost []float64
	// tasksByBudget lists, for each budget, the flexible tasks that have a cost on it.
	tasksByBudget graph.Lists[int32]
	// lastExceeded is the budget that was exceeded most recently. It may hold again by now.
	lastExceeded int32
}

func newBudgetTracker(in *instance) budgetTracker {
	budgetCount := len(in.source.Budgets)
	bt := budgetTracker{instance: in, remaining: make([]int64, budgetCount), halfMeanCost: make([]float64, budgetCount)}
	type budgetUse struct{ budget, task int32 }
	var uses []budgetUse
	last := make([]int32, budgetCount) // the last listed task plus 1, by budget
	for _, j := range in.flexible {
		for _, o := range in.optionsOf(j) {
			for _, c := range o.source.Costs {
				bt.halfMeanCost[c.Index] += float64(max(c.Quantity, 0)) / float64(2*len(in.options))
				if last[c.Index] != j+1 {
					last[c.Index], uses = j+1, append(uses, budgetUse{c.Index, j})
				}
			}
		}
	}
	bt.tasksByBudget = graph.NewLists(budgetCount, uses, func(p budgetUse) (int32, int32) { return p.budget, p.task })
	return bt
}

// computeSlack sums the remaining amounts, each relative to halfMeanCost and capped at 1.
func (bt *budgetTracker) computeSlack() (sum float64) {
	const maxBudgets = 8 // further budgets usually encode logical constraints, which have no useful slack
	for b, remaining := range bt.remaining[:min(len(bt.remaining), maxBudgets)] {
		sum += min(float64(remaining)/max(bt.halfMeanCost[b], 1), 1)
	}
	return sum
}

func (bt *budgetTracker) recompute(choice []int32) {
	if len(bt.remaining) == 0 {
		return
	}
	bt.excess = 0
	for b, budget := range bt.instance.source.Budgets {
		bt.remaining[b], bt.excess = budget, bt.excess-min(budget, 0)
	}
	for _, k := range choice {
		bt.addCosts(k, 1)
	}
}

func (bt *budgetTracker) addCosts(choice int32, sign int64) {
	for _, c := range bt.instance.options[choice].source.Costs {
		before := bt.remaining[c.Index]
		after := before - sign*c.Quantity
		bt.remaining[c.Index], bt.excess = after, bt.excess+min(before, 0)-min(after, 0)
		if after < 0 {
			bt.lastExceeded = c.Index
		}
	}
}

func (bt *budgetTracker) exchangeOption(old, choice int32) {
	if len(bt.remaining) > 0 {
		bt.addCosts(old, -1)
		bt.addCosts(choice, 1)
	}
}

// tryExchange replaces option old by choice, unless that increases the excess.
func (bt *budgetTracker) tryExchange(old, choice int32) bool {
	before := bt.excess
	bt.exchangeOption(old, choice)
	if bt.excess > before {
		bt.exchangeOption(choice, old)
		return false
	}
	return true
}

// drawExcessTask returns a random task with a cost on an exceeded budget, or -1.
func (d *decoder) drawExcessTask() int32 {
	bt := &d.budgets
	for bt.remaining[bt.lastExceeded] >= 0 {
		bt.lastExceeded = (bt.lastExceeded + 1) % int32(len(bt.remaining))
		d.workBudget.Consume(stepTicks)
	}
	tasks := bt.tasksByBudget.Of(bt.lastExceeded)
	if len(tasks) == 0 {
		return -1
	}
	return tasks[d.rng.IntN(len(tasks))]
}

// drawOtherOption returns a random option of a flexible task other than current.
func (d *decoder) drawOtherOption(task, current int32) int32 {
	first, end := d.firstOption[task], d.firstOption[task+1]
	k := first + d.rng.Int32N(end-first-1)
	if k >= current {
		k++
	}
	return k
}

// repairBudgets makes random option changes that do not increase the excess, until the budgets hold
// or the attempts run out.
func (d *decoder) repairBudgets(choice []int32) {
	const attemptsPerTask = 8
	d.budgets.recompute(choice)
	for range attemptsPerTask * len(d.flexible) {
		if d.budgets.excess == 0 || !d.workBudget.Consume(2*exchangeTicks) {
			return
		}
		j := d.drawExcessTask()
		if j < 0 {
			return
		}
		if k := d.drawOtherOption(j, choice[j]); d.budgets.tryExchange(choice[j], k) {
			choice[j] = k
		}
	}
}
