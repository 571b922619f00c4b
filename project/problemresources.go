package project

// The resources, budgets and stocks of a project's scheduling problem.

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A resourceRef locates a resource in the problem: among the budgets if it is non-renewable.
type resourceRef struct {
	index int32
	// breakIndex, unless it is 0, is a second resource that is closed during the breaks. The
	// first is then open during them, and tasks that pause use only that one.
	breakIndex int32
	// tariffs lists the tariffs that price the load.
	tariffs []int32
}

// A stockRef holds the two resources of a stock. The load of the first grows as the level
// falls, and that of the second as it rises. The second is 0 for a stock without a maximum.
type stockRef struct {
	minIndex, maxIndex int32
	// isRenewable is set if every task gives back what it takes. The first resource is then an ordinary one.
	isRenewable bool
}

func (b *problemBuilder) addResources() {
	span := interval{infinity, -infinity}
	for i := range b.bounds {
		span = span.hull(interval{b.bounds[i].start.lo, b.bounds[i].end.hi})
	}
	b.resourceRefs = make([]resourceRef, len(b.Resources))
	for r := range b.Resources {
		resource, ref := &b.Resources[r], &b.resourceRefs[r]
		if resource.NonRenewable {
			ref.index, b.result.Budgets = int32(len(b.result.Budgets)), append(b.result.Budgets, b.maxCapacities[r])
			continue
		}
		hasBreaks := b.breaks.resourceBreaks[resource.Name] != nil
		ref.index = b.appendResource(b.buildResource(r, span, hasBreaks))
		b.result.Resources[ref.index].Setups = b.buildSetups(resource)
		ref.tariffs = b.addTariffs(resource, span)
		if hasBreaks {
			ref.breakIndex = b.appendResource(b.buildResource(r, span, false))
		}
		if ref.tariffs != nil && resource.Overload != nil && resource.Overload.CostRate > 0 && resource.Capacity.IsFixed() {
			b.result.Resources[ref.index].MaxOverload = min(resource.Overload.Max, b.maxCapacities[r])
		}
	}
	addStock := func(margin int64) int32 {
		return b.appendResource(problem.Resource{Stock: true, MinCapacity: max(margin, 0), MaxCapacity: max(margin, 0), Initial: max(-margin, 0)})
	}
	unbalanced := b.findUnbalancedStocks()
	for _, stock := range b.Stocks {
		ref := stockRef{minIndex: addStock(stock.Initial - stock.Min), isRenewable: !unbalanced[stock.Name] && stock.levelRange().contains(stock.Initial)}
		b.result.Resources[ref.minIndex].Stock = !ref.isRenewable
		if stock.Max != nil && !ref.isRenewable {
			ref.maxIndex = addStock(*stock.Max - stock.Initial)
		}
		b.stockRefs = append(b.stockRefs, ref)
	}
}

// findUnbalancedStocks returns the stocks of which some mode takes and gives different amounts.
func (p *Project) findUnbalancedStocks() map[string]bool {
	unbalanced := map[string]bool{}
	for i := 0; i < len(p.Tasks) && len(p.Stocks) > 0; i++ {
		for k := range p.Tasks[i].modeCount() {
			mode := p.Tasks[i].modeAt(k)
			for _, amounts := range [...]map[string]int64{mode.Takes, mode.Gives} {
				for name := range amounts {
					unbalanced[name] = unbalanced[name] || mode.Takes[name] != mode.Gives[name]
				}
			}
		}
	}
	return unbalanced
}

func (b *problemBuilder) appendResource(r problem.Resource) int32 {
	b.result.Resources = append(b.result.Resources, r)
	return int32(len(b.result.Resources) - 1)
}

// buildResource represents each reduction of the capacity within span as a fixed load.
func (b *problemBuilder) buildResource(r int, span interval, ignoreBreaks bool) problem.Resource {
	resource, capacity := &b.Resources[r], b.maxCapacities[r]
	if !resource.Capacity.IsFixed() {
		return problem.Resource{MinCapacity: resource.Capacity.lo, MaxCapacity: capacity, Price: b.priceCapacity(resource)}
	}
	result := problem.Resource{MinCapacity: capacity, MaxCapacity: capacity}
	resource = resource.includeOverload()
	for _, w := range resource.listCapacityWindows(resource.Capacity.lo, span.lo, span.hi) {
		_, isBreak := b.breaks.resourceBreaks[resource.Name].At(w.From)
		if w.Capacity < capacity && (!ignoreBreaks || !isBreak) {
			result.Calendar = append(result.Calendar, problem.Block{From: w.From, To: w.To, Height: capacity - w.Capacity})
		}
	}
	return result
}

// priceCapacity returns the objective's coefficient for a unit of the resource's capacity.
func (bp *boundedProject) priceCapacity(resource *Resource) int64 {
	if !resource.Capacity.isRange {
		return 0
	}
	return bp.weightOf(Peak) * valueOrOne(resource.Weight)
}

func (b *problemBuilder) buildSetups(resource *Resource) *problem.Setups {
	numberFamily := func(name string) int32 {
		if b.families[name] == 0 {
			b.families[name] = int32(len(b.families) + 1)
		}
		return b.families[name]
	}
	var entries []problem.Setup
	for _, s := range resource.Setups {
		if s.Time > 0 {
			entries = append(entries, problem.Setup{From: numberFamily(s.From), To: numberFamily(s.To), Time: s.Time})
		}
	}
	return problem.NewSetups(entries)
}

// addDemands reports false if a demand exceeds its resource's capacity.
func (b *problemBuilder) addDemands(o *problem.Option, mode Mode, pauses bool) (fits bool) {
	fits, o.Demands = true, allocateSlice(&b.amounts, len(mode.Demand))
	for name, demand := range mode.Demand {
		r := b.resourceIndex[name]
		resource, ref := &b.Resources[r], b.resourceRefs[r]
		amount := problem.Amount{Index: ref.index, Quantity: demand.lo}
		switch {
		case demand.lo == 0 || (o.Duration == 0 && !resource.NonRenewable):
			continue
		case resource.NonRenewable:
			o.Costs = append(o.Costs, amount)
			if !resource.Capacity.IsFixed() {
				o.Price += b.priceCapacity(resource) * demand.lo
			}
		case ref.breakIndex != 0 && !pauses:
			o.Demands = append(o.Demands, amount, problem.Amount{Index: ref.breakIndex, Quantity: demand.lo})
		default:
			o.Demands = append(o.Demands, amount)
		}
		for _, tariff := range ref.tariffs {
			o.Loads = append(o.Loads, problem.Amount{Index: tariff, Quantity: demand.lo})
		}
		fits = fits && demand.lo <= b.maxCapacities[r]
	}
	// The order of a map must not affect the search.
	slices.SortFunc(o.Demands, compareAmounts)
	slices.SortFunc(o.Costs, compareAmounts)
	slices.SortFunc(o.Loads, compareAmounts)
	return fits
}

func compareAmounts(a, b problem.Amount) int { return cmp.Compare(a.Index, b.Index) }

// addChanges reports false if the mode borrows more of a renewable stock than there is.
func (b *problemBuilder) addChanges(o *problem.Option, mode Mode) (fits bool) {
	fits = true
	addChange := func(stock string, increase int64, atEnd bool) {
		ref := b.stockRefs[b.stockIndex[stock]]
		switch {
		case !ref.isRenewable:
			o.Changes = append(o.Changes, problem.Change{Amount: problem.Amount{Index: ref.minIndex, Quantity: -increase}, AtEnd: atEnd})
		case increase > 0 && o.Duration > 0:
			o.Demands = append(o.Demands, problem.Amount{Index: ref.minIndex, Quantity: increase})
			fits = fits && increase <= b.result.Resources[ref.minIndex].MaxCapacity
		}
		if ref.maxIndex != 0 {
			o.Changes = append(o.Changes, problem.Change{Amount: problem.Amount{Index: ref.maxIndex, Quantity: increase}, AtEnd: atEnd})
		}
	}
	for stock, amount := range mode.Takes {
		addChange(stock, -amount, false)
	}
	for stock, amount := range mode.Gives {
		addChange(stock, amount, true)
	}
	slices.SortFunc(o.Demands, compareAmounts)
	slices.SortStableFunc(o.Changes, func(a, b problem.Change) int { return compareAmounts(a.Amount, b.Amount) })
	return fits
}

// moveFixedTasksToCalendars reserves the demands of the tasks that cannot move, so that the order
// of a task list cannot displace them. A demand on a resource with setups stays with its task.
func (b *problemBuilder) moveFixedTasksToCalendars() {
	for _, t := range b.result.Tasks {
		o := &t.Options[0]
		if len(t.Options) > 1 || o.Earliest < o.Latest || o.Pauses {
			continue
		}
		o.Demands = slices.DeleteFunc(o.Demands, func(demand problem.Amount) bool {
			resource := &b.result.Resources[demand.Index]
			if resource.Setups == nil {
				resource.Calendar = append(resource.Calendar, problem.Block{From: o.Earliest, To: o.End(o.Earliest), Height: demand.Quantity})
			}
			return resource.Setups == nil
		})
	}
}
