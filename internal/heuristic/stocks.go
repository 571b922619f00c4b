package heuristic

// A stock's load includes only the placed tasks. A task may therefore take only what remains
// available at all later times, and the task list must be ordered to allow that.

import (
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/model"
)

// A stockTable holds the stocks and each option's effects on them.
type stockTable struct {
	limits  []int64
	initial []stockLoad
	effects [][]effect
}

// An effect adds during to the load of a stock while a task runs, and after from its finish on. The
// finish is extended by overrun steps.
type effect struct {
	stock                  int
	during, after, overrun int64
}

// A stockLoad is a step function whose first step is at -infinity.
type stockLoad []loadStep

type loadStep struct{ time, load int64 }

func newStockTable(in *instance, capacities []int64) (t stockTable) {
	if !in.source.HasStocks() {
		return t
	}
	indices := map[int32]int{}
	for r, resource := range in.source.Resources {
		if resource.Stock {
			load := stockLoad{{-infinity, resource.Initial}}
			for _, b := range resource.Calendar {
				load.addFrom(in.toStep(b.From), b.Height)
				load.addFrom(in.toStep(b.To), -b.Height)
			}
			indices[int32(r)], t.limits, t.initial = len(t.limits), append(t.limits, capacities[r]), append(t.initial, load)
		}
	}
	t.effects = make([][]effect, len(in.options))
	for k := range in.options {
		t.effects[k] = computeEffects(&in.options[k], indices)
	}
	return t
}

func computeEffects(o *option, indices map[int32]int) (effects []effect) {
	findEffect := func(stock int) *effect {
		i := slices.IndexFunc(effects, func(e effect) bool { return e.stock == stock })
		if i < 0 {
			i, effects = len(effects), append(effects, effect{stock: stock})
		}
		return &effects[i]
	}
	for _, demand := range o.source.Demands {
		if stock, isStock := indices[demand.Index]; isStock {
			findEffect(stock).during += demand.Quantity
		}
	}
	for _, c := range o.source.Changes {
		e := findEffect(indices[c.Index])
		e.after += c.Quantity
		switch {
		case !c.AtEnd && c.Offset == 0:
			e.during += c.Quantity
		case c.AtEnd:
			e.overrun = max(e.overrun, c.Offset)
		default:
			e.overrun = max(e.overrun, c.Offset-o.duration)
		}
	}
	return effects
}

// findStep returns the index of the step that covers time.
func (l stockLoad) findStep(time int64) int {
	return sort.Search(len(l), func(i int) bool { return l[i].time > time }) - 1
}

// addFrom adds amount to the load from time on, and returns the number of changed steps.
func (l *stockLoad) addFrom(time, amount int64) int {
	if amount == 0 {
		return 0
	}
	i := l.findStep(time)
	if (*l)[i].time < time {
		*l, i = slices.Insert(*l, i+1, loadStep{time, (*l)[i].load}), i+1
	}
	for k := i; k < len(*l); k++ {
		(*l)[k].load += amount
	}
	return len(*l) - i
}

// findLastAbove returns the end of the last step in [from, to) whose load exceeds level, or from.
func (l stockLoad) findLastAbove(level, from, to int64) int64 {
	end, i := int64(infinity), l.findStep(to-1)
	if i+1 < len(l) {
		end = l[i+1].time
	}
	for ; from < to && i >= 0 && end > from; i-- {
		if l[i].load > level {
			return end
		}
		end = l[i].time
	}
	return from
}

// stockDeadline is the latest finish at which stocks apply. It is finite even for an absent option.
func (o *option) stockDeadline() int64 { return min(o.deadline, 2*model.MaxValue) }

// skipShortage returns start, or a later time if a stock is short at start.
func (p *extendedProfile) skipShortage(option int32, start, finish int64) int64 {
	if p.stocks.effects == nil {
		return start
	}
	earliest, o := start, &p.options[option]
	for _, e := range p.stocks.effects[option] {
		load, limit, until := p.loads[e.stock], p.stocks.limits[e.stock], finish+e.overrun
		if e.during > 0 {
			earliest = max(earliest, load.findLastAbove(limit-e.during, start, until))
		}
		if e.after > 0 {
			if end := load.findLastAbove(limit-e.after, until, infinity); end > until {
				earliest = max(earliest, start+1, p.computeStart(o, end-e.overrun))
			}
		}
		p.layout.workBudget.Consume(lookupTicks + len(load) - load.findStep(start))
	}
	return earliest
}

func (p *extendedProfile) changeStocks(option int32, start, finish, sign int64) {
	if p.stocks.effects == nil || finish > p.options[option].stockDeadline() {
		return
	}
	for _, e := range p.stocks.effects[option] {
		load := &p.loads[e.stock]
		p.layout.workBudget.Consume(2*lookupTicks + load.addFrom(start, sign*e.during) + load.addFrom(finish+e.overrun, sign*(e.after-e.during)))
	}
}

// orderForStocks delays each task in list, with its successors, until the tasks before it leave
// enough of every stock. If no task qualifies, it takes the first.
func (d *decoder) orderForStocks(list, choice []int32) {
	t, pendingCounts := d.stocks, d.scratch
	loads := make([]int64, len(t.limits))
	for s, initial := range t.initial {
		loads[s] = initial[len(initial)-1].load
	}
	for _, j := range list {
		pendingCounts[j] = int32(len(d.predecessors(forward, j)))
	}
	isShort := func(e effect) bool { return max(e.during, e.after) > max(0, t.limits[e.stock]-loads[e.stock]) }
	isSchedulable := func(j int32) bool {
		return pendingCounts[j] == 0 && !slices.ContainsFunc(t.effects[choice[j]], isShort)
	}
	for head := range list {
		offset := max(0, slices.IndexFunc(list[head:], isSchedulable))
		j := list[head+offset]
		copy(list[head+1:], list[head:head+offset])
		list[head] = j
		for _, e := range t.effects[choice[j]] {
			loads[e.stock] += e.after
		}
		for _, a := range d.after[forward].Of(j) {
			pendingCounts[a.other]--
		}
		d.workBudget.Consume(taskTicks + arcTicks*offset)
	}
}
