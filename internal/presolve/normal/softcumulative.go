package normal

// The time decomposition of soft cumulatives, for encodings and proofs.

import (
	"fmt"
	"maps"
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/model"
)

// maxTimePoints limits [CountTimePoints] for a decomposition, which has a variable and a clause for each.
const maxTimePoints = 1_000_000

// CountTimePoints sums the lengths of the windows of the tasks in the soft cumulatives of m. The size
// of [DecomposeSoftCumulatives] is proportional to it.
func CountTimePoints(m *model.Model) (count int64) {
	if len(m.SoftCumulatives) == 0 {
		return 0
	}
	m = Native(m)
	for _, c := range m.SoftCumulatives {
		for _, t := range c.Tasks {
			count = arith.AddProduct(count, 1, max(0, LatestEnd(m, t)-m.Domain(t.Origin).Min))
		}
	}
	return count
}

// DecomposeSoftCumulatives returns a model with the same solutions on the variables of m, in which clauses
// and sums replace the soft cumulatives. It returns m itself if there is none.
func DecomposeSoftCumulatives(m *model.Model) (*model.Model, error) {
	if len(m.SoftCumulatives) == 0 {
		return m, nil
	}
	if count := CountTimePoints(m); count > maxTimePoints {
		return nil, fmt.Errorf("encodings and proofs need the cost of each task at each time, which makes %d pairs, above the limit of %d: "+
			"use a longer unit of time or an earlier deadline, or solve with the method lcg", count, maxTimePoints)
	}
	n := Native(m)
	for _, c := range n.SoftCumulatives {
		d := &costDecomposer{Model: n, constraint: c, loads: map[int64][]model.Term{}}
		d.addConstraints()
	}
	n.SoftCumulatives = nil
	// The objective may have a bound that only the encoder's validation accepts.
	added := model.Model{Domains: n.Domains, Linears: n.Linears[len(m.Linears):]}
	if err := added.Validate(); err != nil {
		return nil, fmt.Errorf("the cost rates are too large for an encoding or a proof: %w", err)
	}
	return n, nil
}

type costDecomposer struct {
	*model.Model
	constraint model.SoftCumulative
	// maxLoad is the sum of all heights.
	maxLoad int64
	// loads holds the terms of the load by time, where an overload matters.
	loads map[int64][]model.Term
	costs []model.Term
}

func (d *costDecomposer) addConstraints() {
	c := d.constraint
	for _, t := range c.Tasks {
		d.maxLoad += d.Domain(t.Height).Max
	}
	for _, t := range c.Tasks {
		if !Entails(d.Model, t.Presence.Not()) && d.Domain(t.Height).Max > 0 {
			d.addTask(t)
		}
	}
	for _, time := range slices.Sorted(maps.Keys(d.loads)) {
		p, terms := d.findPeriod(time), d.loads[time]
		if _, maxLoad := d.Range(terms); d.isOverloadRelevant(p, maxLoad) {
			overload := d.Int(fmt.Sprintf("%s.overload at %d", c.Name, time), 0, min(p.MaxOverload, maxLoad-d.Domain(c.Capacity).Min-p.Capacity))
			d.AddLinear(p.Capacity, MergeTerms(append(terms, overload.Times(-1), c.Capacity.Times(-1)))...)
			d.costs = append(d.costs, overload.Times(p.OverloadRate))
		}
	}
	for _, term := range c.Budget {
		d.costs = append(d.costs, term.Var.Times(-term.Coefficient))
	}
	d.AddLinear(0, MergeTerms(d.costs)...)
}

// findPeriod returns a period without rates or a limit if time is in none.
func (d *costDecomposer) findPeriod(time int64) model.Period {
	periods := d.constraint.Periods
	if k := sort.Search(len(periods), func(k int) bool { return periods[k].To > time }); k < len(periods) && periods[k].From <= time {
		return periods[k]
	}
	return model.Period{MaxOverload: d.maxLoad}
}

// isOverloadRelevant reports whether a load up to maxLoad can exceed the limit of p, or have an overload cost.
func (d *costDecomposer) isOverloadRelevant(p model.Period, maxLoad int64) bool {
	overload := maxLoad - d.Domain(d.constraint.Capacity).Min - p.Capacity
	return overload > p.MaxOverload || overload > 0 && p.OverloadRate > 0
}

func (d *costDecomposer) addTask(t model.Task) {
	isPriced := d.Domain(t.Duration).Fixed() && d.Domain(t.Height).Fixed() && d.addStartCosts(t)
	for time := d.Domain(t.Origin).Min; time < LatestEnd(d.Model, t); time++ {
		p := d.findPeriod(time)
		needsRate, needsLoad := !isPriced && p.Rate > 0, d.isOverloadRelevant(p, d.maxLoad)
		if !needsRate && !needsLoad {
			continue
		}
		load := d.addLoad(t, time)
		if needsRate {
			d.costs = append(d.costs, load.Var.Times(arith.AddProduct(0, load.Coefficient, p.Rate)))
		}
		if needsLoad {
			d.loads[time] = append(d.loads[time], load)
		}
	}
}

// addLoad returns a term that is at least the load of t at time.
func (d *costDecomposer) addLoad(t model.Task, time int64) model.Term {
	hasEnded := t.End.AtMost(time)
	if duration := d.Domain(t.Duration); duration.Fixed() {
		hasEnded = t.Origin.AtMost(time - duration.Min)
	}
	runs, height := d.Bool(fmt.Sprintf("%s.runs at %d", t.Name, time)), d.Domain(t.Height)
	d.addClause(t.Presence.Not(), t.Origin.AtLeast(time+1), hasEnded, runs)
	if height.Fixed() {
		return runs.Var.Times(height.Max)
	}
	load := d.Int(fmt.Sprintf("%s.load at %d", t.Name, time), 0, height.Max)
	d.AddLinearIf(runs, 0, t.Height.Times(1), load.Times(-1))
	return load.Times(1)
}

// addClause omits the literals that the domains exclude.
func (d *costDecomposer) addClause(literals ...model.Lit) {
	d.AddClause(slices.DeleteFunc(literals, func(l model.Lit) bool { return Entails(d.Model, l.Not()) })...)
}

// addStartCosts gives a task of a fixed size a variable for its rates. Each start has a clause for the widest
// window around it that costs at least as much. It reports false if the cost exceeds the range of a variable.
func (d *costDecomposer) addStartCosts(t model.Task) bool {
	first, duration, height := d.Domain(t.Origin).Min, d.Domain(t.Duration).Min, d.Domain(t.Height).Min
	costs := []int64{0}
	for time := first; time < min(first+duration, LatestEnd(d.Model, t)); time++ {
		costs[0] += d.findPeriod(time).Rate
	}
	for start := first; start+duration < LatestEnd(d.Model, t); start++ {
		costs = append(costs, costs[len(costs)-1]+d.findPeriod(start+duration).Rate-d.findPeriod(start).Rate)
	}
	if maxCost := slices.Max(costs); maxCost == 0 || maxCost > model.MaxValue {
		return maxCost == 0
	}
	cost := d.Int(t.Name+".cost on "+d.constraint.Name, 0, slices.Max(costs))
	d.costs = append(d.costs, cost.Times(height))
	previous, next := findSmallerNeighbours(costs, -1), findSmallerNeighbours(costs, 1)
	for k, value := range costs {
		if value > 0 && (k == 0 || value != costs[k-1]) {
			isLater := t.Origin.AtLeast(first + int64(next[k]))
			if next[k] == len(costs) { // the end excludes any later start
				isLater = model.Lit{}.Not()
			}
			d.addClause(t.Presence.Not(), t.Origin.AtMost(first+int64(previous[k])), isLater, cost.AtLeast(value))
		}
	}
	return true
}

// findSmallerNeighbours returns, for each value, the index of the nearest smaller one in the direction
// step = ±1, or the index just outside values.
func findSmallerNeighbours(values []int64, step int) []int {
	neighbours := make([]int, len(values))
	for n := range values {
		k := n
		if step > 0 {
			k = len(values) - 1 - n
		}
		other := k + step
		for other >= 0 && other < len(values) && values[other] >= values[k] {
			other = neighbours[other]
		}
		neighbours[k] = other
	}
	return neighbours
}
