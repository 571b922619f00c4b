package heuristic

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// An objective evaluates solutions. Its values exclude the problem's constant and the capacity
// prices.
type objective struct {
	// bySpan is set if the objective is monotone in the span, which is the latest finish plus tail.
	// Such a problem can be solved in either time direction.
	bySpan bool
	// spanLimit is the span up to which no solution can miss a deadline.
	spanLimit int64
	// taskTerms holds, by task, the terms that depend on that task alone. sharedTerms holds the
	// others.
	taskTerms   graph.Lists[*problem.Term]
	sharedTerms []*problem.Term
}

func (in *instance) readObjective() {
	var taskTerms []*problem.Term
	for i := range in.source.Terms {
		term := &in.source.Terms[i]
		if slices.ContainsFunc(term.Charges, func(c problem.Charge) bool { return c.Task != term.Charges[0].Task }) {
			in.sharedTerms = append(in.sharedTerms, term)
		} else {
			taskTerms = append(taskTerms, term)
		}
	}
	in.taskTerms = graph.NewLists(in.taskCount(), taskTerms, func(t *problem.Term) (int32, *problem.Term) { return t.Charges[0].Task, t })
	in.bySpan = !in.forwardOnly && !slices.ContainsFunc(in.flexible, in.hasPrices) && (len(in.source.Terms) == 0 || in.findTails())
	in.spanLimit = infinity
	for k := range in.options {
		in.spanLimit = min(in.spanLimit, in.options[k].deadline+in.options[k].tail)
	}
}

func (in *instance) hasPrices(task int32) bool {
	options := in.optionsOf(task)
	return slices.ContainsFunc(options, func(o option) bool { return o.source.Price != options[0].source.Price })
}

// findTails reports whether the objective is monotone in the maximum of finish plus tail, and sets
// the tails. That requires a single term, reachable from every task of positive duration.
func (in *instance) findTails() bool {
	charges := in.source.Terms[0].Charges
	irregular := func(c problem.Charge) bool { return c.Step || c.Slope <= 0 || c.Slope != charges[0].Slope }
	if len(in.source.Terms) > 1 || slices.ContainsFunc(charges, irregular) {
		return false
	}
	computeTail := func(c problem.Charge, o *option) int64 {
		tail := arith.CeilDiv(c.Offset-charges[0].Offset, c.Slope*in.unit)
		if !c.AtEnd {
			return tail - o.duration
		}
		return tail
	}
	latest := slices.Repeat([]int64{infinity}, in.taskCount())
	for _, c := range charges {
		latest[c.Task] = min(latest[c.Task], -computeTail(c, &in.options[in.firstOption[c.Task+1]-1]))
	}
	in.propagateLatest(latest)
	end := int64(-infinity)
	for j, finish := range latest {
		if finish != infinity {
			end = max(end, finish)
		} else if in.options[in.firstOption[j+1]-1].duration > 0 {
			return false
		}
	}
	for _, c := range charges {
		for k := range in.optionsOf(c.Task) {
			if o := &in.optionsOf(c.Task)[k]; !o.absent || !c.Present {
				o.tail = max(o.tail, end+computeTail(c, o))
			}
		}
	}
	return true
}

// evaluateCharge returns the value of c for a task that finishes at finish in option o.
func (in *instance) evaluateCharge(c *problem.Charge, o *option, finish int64) int64 {
	if o.absent && c.Present {
		return problem.NoFloor
	}
	if !c.AtEnd {
		finish -= o.duration
	}
	amount := c.Slope*(in.origin+finish*in.unit) + c.Offset
	if c.Step {
		return min(max(amount, 0), 1)
	}
	return amount
}

// computeTaskCost returns the part of the objective that depends on task alone.
func (in *instance) computeTaskCost(task int32, o *option, finish int64) int64 {
	cost := o.source.Price
	for _, term := range in.taskTerms.Of(task) {
		maxCharge := term.Floor
		for i := range term.Charges {
			maxCharge = max(maxCharge, in.evaluateCharge(&term.Charges[i], o, finish))
		}
		cost += term.Weight * maxCharge
	}
	return cost
}

// computeSharedCost returns the remaining part of the objective of a forward solution.
func (in *instance) computeSharedCost(sol *solution) (cost int64) {
	for _, term := range in.sharedTerms {
		cost += term.Weight * in.computeMaxCharge(term, sol)
	}
	return cost
}

func (in *instance) computeMaxCharge(term *problem.Term, sol *solution) int64 {
	maxCharge := term.Floor
	for i := range term.Charges {
		c := &term.Charges[i]
		maxCharge = max(maxCharge, in.evaluateCharge(c, &in.options[sol.choice[c.Task]], sol.finish[c.Task]))
	}
	return maxCharge
}

// computeCost returns the objective of sol.
func (in *instance) computeCost(sol *solution) int64 {
	if sol.dir == backward {
		reversed := &solution{choice: sol.choice, finish: make([]int64, len(sol.finish))}
		for j := range reversed.finish {
			reversed.finish[j] = in.forwardFinish(sol, j)
		}
		sol = reversed
	}
	cost := in.computeSharedCost(sol)
	for j, finish := range sol.finish {
		cost += in.computeTaskCost(int32(j), &in.options[sol.choice[j]], finish)
	}
	return cost
}

// computeLatestFinishes sets, for each task of a forward solution, the latest finish that raises no
// objective term and no deadline violation.
func (in *instance) computeLatestFinishes(sol *solution, latest []int64) {
	for j, k := range sol.choice {
		latest[j] = max(in.options[k].deadline, sol.finish[j])
	}
	for t := range in.source.Terms {
		term := &in.source.Terms[t]
		maxCharge := in.computeMaxCharge(term, sol)
		for _, c := range term.Charges {
			o := &in.options[sol.choice[c.Task]]
			if c.Slope <= 0 || (c.Step && maxCharge > 0) || (c.Present && o.absent) {
				continue
			}
			c.Step = false
			latest[c.Task] = min(latest[c.Task], sol.finish[c.Task]+(maxCharge-in.evaluateCharge(&c, o, sol.finish[c.Task]))/(c.Slope*in.unit))
		}
	}
}

// computeIdealStart returns the start before which task has an earliness cost, or 0.
func (in *instance) computeIdealStart(task int32, o *option) (start int64) {
	for _, term := range in.taskTerms.Of(task) {
		for _, c := range term.Charges {
			if c.Slope >= 0 || o.absent {
				continue
			}
			costFreeTime := o.deadline
			if term.Floor != problem.NoFloor {
				costFreeTime = in.toStep(arith.CeilDiv(c.Offset-term.Floor, -c.Slope))
			}
			if c.AtEnd {
				costFreeTime -= o.duration
			}
			start = max(start, min(costFreeTime, o.deadline-o.duration))
		}
	}
	return start
}

// hasEarlinessAfter reports whether some task's ideal start is later than step.
func (in *instance) hasEarlinessAfter(step int64) bool {
	for j := range int32(in.taskCount()) {
		if slices.ContainsFunc(in.optionsOf(j), func(o option) bool { return in.computeIdealStart(j, &o) > step }) {
			return true
		}
	}
	return false
}
