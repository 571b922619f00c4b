package extract

// Placement costs. A soft cumulative whose budget is minimised becomes a tariff, and a term that
// charges both sides of one start time becomes a baseline.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// markBudgets keeps the other stages from interpreting the budgets of soft cumulatives.
func (r *reader) markBudgets() bool {
	for _, c := range r.model.SoftCumulatives {
		for _, term := range c.Budget {
			r.roles[term.Var].kind = loadCost
		}
	}
	return true
}

func (r *reader) readPlacementCosts() bool {
	weights := map[model.Var]int64{}
	for _, leaf := range r.leaves {
		weights[leaf.Var] += leaf.Coefficient
	}
	for _, c := range r.model.SoftCumulatives {
		if len(c.Budget) == 0 || c.Budget[0].Coefficient <= 0 || len(c.Periods) == 0 {
			continue
		}
		const maxTotalCost = 1 << 58
		weight := weights[c.Budget[0].Var] / c.Budget[0].Coefficient
		if weight > 0 && arith.AddProduct(0, weight, r.model.MaxCost(c)) < maxTotalCost/int64(len(r.model.SoftCumulatives)) {
			r.addTariff(c, weight)
		}
	}
	r.Terms = slices.DeleteFunc(r.Terms, r.convertToBaseline)
	return true
}

// addTariff uses the maximum of a variable capacity, and the highest overload rate of all periods.
func (r *reader) addTariff(c model.SoftCumulative, weight int64) {
	const unlimited = 1 << 60
	tariff := problem.Tariff{Periods: []problem.Period{{From: -unlimited, Capacity: unlimited}}}
	for _, p := range c.Periods {
		if last := len(tariff.Periods) - 1; tariff.Periods[last].From == p.From {
			tariff.Periods = tariff.Periods[:last]
		}
		tariff.Periods = append(tariff.Periods,
			problem.Period{From: p.From, Capacity: p.Capacity + r.root.domains[c.Capacity].hi, Price: weight * p.Rate},
			problem.Period{From: p.To, Capacity: unlimited})
		tariff.OverloadPrice = max(tariff.OverloadPrice, weight*p.OverloadRate)
	}
	for i := range c.Tasks {
		r.addLoad(&c.Tasks[i], int32(len(r.Tariffs)))
	}
	r.Tariffs = append(r.Tariffs, tariff)
}

func (r *reader) addLoad(entry *model.Task, tariff int32) {
	role, origin := r.roles[entry.Origin], r.root.domains[entry.Origin]
	if origin.isFixed() {
		role = newPointRole(r.newTask(), false)
		option := problem.Option{Duration: r.root.domains[entry.Duration].lo, Earliest: origin.lo, Latest: origin.lo}
		r.tasks[role.task].Options = []modelOption{{Option: option, origin: entry.Origin}}
	}
	if role.kind != point || role.atEnd || role.offset != 0 {
		return
	}
	for k := range r.tasks[role.task].Options {
		o := &r.tasks[role.task].Options[k]
		if height := r.domainIn(o, entry.Height).lo; height > 0 && !o.Absent && !r.refutes(o, entry.Presence) {
			o.Loads = addAmount(o.Loads, 0, problem.Amount{Index: tariff, Quantity: height})
		}
	}
}

// convertToBaseline reports whether term is the distance of a start from a time, or its difference
// from it as a Boolean, and has become a price of the task's baseline.
func (r *reader) convertToBaseline(term problem.Term) bool {
	if len(term.Charges) != 2 || term.Floor != 0 {
		return false
	}
	late, early := term.Charges[0], term.Charges[1]
	if late.Slope < 0 {
		late, early = early, late
	}
	early.Slope, early.Offset = -early.Slope, -early.Offset
	options := r.tasks[late.Task].Options
	differsInLength := func(o modelOption) bool { return o.Absent || o.Duration != options[0].Duration || len(o.Breaks) > 0 }
	if late != early || late.Slope != 1 || slices.ContainsFunc(options, differsInLength) {
		return false
	}
	start := -late.Offset
	if late.AtEnd {
		start -= options[0].Duration
	}
	if r.Baselines == nil {
		r.Baselines = make([]*problem.Baseline, len(r.tasks))
	}
	if r.Baselines[late.Task] == nil {
		r.Baselines[late.Task] = &problem.Baseline{Start: start, Option: problem.AnyOption}
	}
	switch baseline := r.Baselines[late.Task]; {
	case baseline.Start != start:
		return false
	case late.Step:
		baseline.ChangePrice += term.Weight
	default:
		baseline.ShiftPrice += term.Weight
	}
	return true
}

// assignBudgets raises the budget of each soft cumulative to the cost of its fixed tasks.
func (c *completer) assignBudgets() bool {
	if len(c.model.SoftCumulatives) == 0 {
		return true
	}
	a := c.readLowerBounds()
	for _, soft := range c.model.SoftCumulatives {
		cost := soft.Cost(a)
		for k, term := range soft.Budget {
			divide := arith.FloorDiv
			if k == len(soft.Budget)-1 {
				divide = arith.CeilDiv
			}
			if term.Coefficient <= 0 || !c.assume(term.Var.AtLeast(divide(cost, term.Coefficient))) {
				return false
			}
			cost -= term.Coefficient * c.domains[term.Var].lo
		}
	}
	return c.propagate()
}
