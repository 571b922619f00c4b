package presolve

// Energy rows are linear inequalities on the energy of optional tasks, modes, and variable
// durations and heights: the tasks within a window use at most limit × length. A window ends at a
// fixed time or at a fixed distance from the makespan.
//
// There are O(n²) windows. The widest is always added. The others are separated from the LP
// solution, in O(n²) per round. Floating point only selects the windows.

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A consumer is a task that lies within [from, to), if it is present.
type consumer struct {
	from, to int64
	// task is the index in the cumulative.
	task int
	// energies holds lower bounds on its energy, and best is the largest at the current LP
	// solution.
	energies []Expression
	best     *Expression
	value    float64
}

// An energyResource is a cumulative with its consumers sorted by consumer.to.
type energyResource struct {
	model.Cumulative
	consumers []consumer
	// makespan, if set, is the variable to which consumer.to is relative.
	makespan model.Var
	// durationGCD divides every duration, so a window's length can be rounded down to a multiple of
	// it.
	durationGCD int64
}

// buildEnergyResources converts the cumulatives whose energy is not fixed.
func (z *linearizer) buildEnergyResources(cumulatives []model.Cumulative) (resources []energyResource) {
	makespan, hasMakespan := z.makespanVariable()
	var tails func(model.Task) int64
	for _, c := range cumulatives {
		if !hasVariableEnergy(z.Model, c) || !z.isOverflowSafe(c) {
			continue
		}
		if hasMakespan && tails == nil {
			tails = z.buildTailFunc(makespan)
		}
		absolute, relative := energyResource{Cumulative: c}, energyResource{Cumulative: c, makespan: makespan}
		for i, t := range c.Tasks {
			entry, durationGCD := z.buildConsumer(t)
			entry.task = i
			absolute.durationGCD = arith.GCD(absolute.durationGCD, durationGCD)
			absolute.consumers = append(absolute.consumers, entry)
			if hasMakespan && tails(t) != noPath {
				entry.to = -tails(t)
				relative.consumers = append(relative.consumers, entry)
			}
		}
		absolute.durationGCD = max(absolute.durationGCD, 1)
		for _, r := range []energyResource{absolute, relative} {
			slices.SortStableFunc(r.consumers, func(a, b consumer) int { return cmp.Compare(a.to, b.to) })
			if len(r.consumers) > 1 {
				resources = append(resources, r)
			}
		}
	}
	return resources
}

// isOverflowSafe reports whether every energy row of c stays well below 2⁶².
func (z *linearizer) isOverflowSafe(c model.Cumulative) bool {
	makespan, _ := z.makespanVariable()
	energy, maxTime := 0.0, z.maxAbsValue(makespan)
	for _, t := range c.Tasks {
		modes := 1
		if owner := z.findEnergyChoice(t); owner != nil {
			modes = len(owner.literals)
		}
		energy += float64(modes) * z.maxAbsValue(t.Duration) * z.maxAbsValue(t.Height)
		maxTime = max(maxTime, z.maxAbsValue(t.Origin)+z.maxAbsValue(t.Duration))
	}
	return energy+maxTime*z.maxAbsValue(c.Limit) < 1<<58
}

// buildTailFunc returns a function for the minimum time from the end of a present task to makespan,
// or noPath. The first arc of a path may be conditional on the task's presence.
func (z *linearizer) buildTailFunc(makespan model.Var) func(model.Task) int64 {
	z.graph = graph.New(len(z.Domains), z.collectArcs(), z.budget)
	distances := z.computeDistances(makespan, graph.Backward)
	return func(t model.Task) int64 {
		tail := z.computeTail(t, distances)
		var arcs []graph.Arc
		for _, l := range z.guarded[t.Presence] {
			if len(l.Terms) == 2 {
				arcs = appendArc(arcs, l.Terms[0], l.Terms[1], l.Bound)
			}
		}
		for _, a := range arcs {
			switch from, remaining := model.Var(a.From+1), distances[a.To+1]; {
			case remaining == noPath:
			case from == t.End:
				tail = max(tail, a.Lag+remaining)
			case from == t.Origin:
				tail = max(tail, a.Lag+remaining-z.Domain(t.Duration).Max)
			}
		}
		// A tail below the one that the domains imply is redundant, and could overflow.
		if implied := z.Domain(makespan).Min - normal.LatestEnd(z.Model, t); tail != noPath {
			return min(max(tail, implied), z.Domain(makespan).Max-z.Domain(t.Origin).Min)
		}
		return noPath
	}
}

// findEnergyChoice returns the choice that constrains the energy of t the most, or nil.
func (z *linearizer) findEnergyChoice(t model.Task) *choice {
	if !z.isEntailed(t.Presence) {
		return z.owner[t.Presence.Var]
	}
	return cmp.Or(z.owner[t.Duration], z.owner[t.Height])
}

// buildConsumer computes the window of t over the literals of its choice under which it can be
// present. It also returns a divisor of its duration.
func (z *linearizer) buildConsumer(t model.Task) (entry consumer, durationGCD int64) {
	entry = consumer{from: normal.LatestEnd(z.Model, t), to: z.Domain(t.Origin).Min, energies: z.buildEnergyBounds(t)}
	c := cmp.Or(z.findEnergyChoice(t), noChoice)
	for k := range c.literals {
		if z.isEntailedUnder(c, k, t.Presence.Not()) {
			continue
		}
		origin, duration := z.domainUnder(c, k, t.Origin), z.domainUnder(c, k, t.Duration)
		end := origin.Max + duration.Max
		if t.End != 0 {
			end = min(end, z.domainUnder(c, k, t.End).Max)
		}
		entry.from, entry.to = min(entry.from, origin.Min), max(entry.to, end)
		durationGCD = arith.GCD(durationGCD, duration.Min)
		if !duration.Fixed() {
			durationGCD = 1
		}
	}
	return entry, durationGCD
}

// buildEnergyBounds returns lower bounds on the energy of t: one from its choice, and the McCormick
// plane of duration · height at their minima.
func (z *linearizer) buildEnergyBounds(t model.Task) []Expression {
	if z.isEntailed(t.Presence.Not()) {
		return []Expression{{}}
	}
	var energies []Expression
	if c := z.findEnergyChoice(t); c != nil {
		energies = append(energies, z.buildChoiceValue(c, func(k int) int64 {
			if !z.isEntailedUnder(c, k, t.Presence) {
				return 0
			}
			return z.domainUnder(c, k, t.Duration).Min * z.domainUnder(c, k, t.Height).Min
		}))
	}
	duration, height := z.Domain(t.Duration), z.Domain(t.Height)
	plane := Expression{[]model.Term{t.Duration.Times(height.Min), t.Height.Times(duration.Min)}, -duration.Min * height.Min}
	if _, maxValue := z.Range(plane.Terms); !z.isEntailed(t.Presence) {
		plane.add(z.buildIndicator(t.Presence.Not(), -maxValue-plane.Constant))
	}
	return append(energies, plane)
}

// computeWindowCapacity returns the energy available in a window, as a term plus a constant. A
// window that ends relative to the makespan may be empty, so its start is capped by the minimum
// makespan.
func (z *linearizer) computeWindowCapacity(r *energyResource, from, to int64) (model.Term, int64) {
	if r.makespan == 0 {
		return r.Limit.Times(max(0, to-from) / r.durationGCD * r.durationGCD), 0
	}
	limit := z.Domain(r.Limit).Max
	return r.makespan.Times(limit), -limit * min(from-to, z.Domain(r.makespan).Min)
}

// addWidestWindows adds, for each resource, the energy row over all its consumers.
func (z *linearizer) addWidestWindows(resources []energyResource) {
	middle := make([]float64, len(z.Domains)+1)
	for i, d := range z.Domains {
		middle[i+1] = float64(d.Min+d.Max) / 2
	}
	for k := range resources {
		r := &resources[k]
		r.evaluateEnergies(middle)
		first := slices.MinFunc(r.consumers, func(a, b consumer) int { return cmp.Compare(a.from, b.from) })
		z.addWindow(r, first.from, r.consumers[len(r.consumers)-1].to)
	}
}

// addOverloadedWindows adds rows for windows that point overloads, and reports whether it added
// any.
func (z *linearizer) addOverloadedWindows(resources []energyResource, point []float64) bool {
	previousCount := len(z.Linears)
	for k := range resources {
		resources[k].evaluateEnergies(point)
		for _, w := range z.findOverloadedWindows(&resources[k], point) {
			z.addWindow(&resources[k], w.from, w.to)
		}
	}
	return len(z.Linears) > previousCount
}

func (r *energyResource) evaluateEnergies(point []float64) {
	for i := range r.consumers {
		entry := &r.consumers[i]
		entry.value = math.Inf(-1)
		for k := range entry.energies {
			if value := entry.energies[k].evaluate(point); value > entry.value {
				entry.best, entry.value = &entry.energies[k], value
			}
		}
	}
}

// An overload is a window with its excess energy per consumer.
type overload struct {
	from, to      int64
	excessPerTask float64
}

// findOverloadedWindows returns the most overloaded windows that are pairwise disjoint, since one
// row usually also removes the overloads of the windows around it.
func (z *linearizer) findOverloadedWindows(r *energyResource, point []float64) (disjoint []overload) {
	var overloads []overload
	visitedStarts := map[int64]bool{}
	for _, first := range r.consumers {
		if visitedStarts[first.from] || !z.budget.Consume(3*len(r.consumers)) {
			continue
		}
		visitedStarts[first.from] = true
		worst := overload{from: first.from}
		var energy, count float64
		for i := range r.consumers {
			if entry := &r.consumers[i]; entry.from >= first.from {
				energy, count = energy+entry.value, count+1
				term, constant := z.computeWindowCapacity(r, first.from, entry.to)
				excess := energy - float64(term.Coefficient)*point[term.Var] - float64(constant)
				if excess > violationTolerance && excess/count > worst.excessPerTask {
					worst.to, worst.excessPerTask = entry.to, excess/count
				}
			}
		}
		if worst.excessPerTask > 0 {
			overloads = append(overloads, worst)
		}
	}
	slices.SortStableFunc(overloads, func(a, b overload) int { return cmp.Compare(b.excessPerTask, a.excessPerTask) })
	for _, w := range overloads {
		if !slices.ContainsFunc(disjoint, func(other overload) bool { return r.makespan != 0 || w.from < other.to && other.from < w.to }) {
			disjoint = append(disjoint, w)
		}
	}
	return disjoint
}

func (z *linearizer) addWindow(r *energyResource, from, to int64) {
	term, constant := z.computeWindowCapacity(r, from, to)
	excess := Expression{[]model.Term{term.Var.Times(-term.Coefficient)}, -constant}
	for _, entry := range r.consumers {
		if from <= entry.from && entry.to <= to {
			excess.add(*entry.best)
		}
	}
	z.budget.Consume(30 * len(excess.Terms))
	z.addAtMostZero(z.registerWindow(r, from, to), excess)
}
