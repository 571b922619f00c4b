package heuristic

// Prices, pauses and stocks exclude the window annealing, which is by far the best search for a
// makespan. A restriction fixes these features as they are in one schedule, so that it applies.

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// restrictProblem returns the problem without prices, pauses and stocks around the valid schedule s,
// and the original index of each remaining option. It returns nil if a pause affects s.
func restrictProblem(source *problem.Problem, s problem.Schedule) (restricted *problem.Problem, optionIndices [][]int32) {
	p := *source
	p.Tasks, p.Resources, p.Budgets = slices.Clone(p.Tasks), slices.Clone(p.Resources), slices.Clone(p.Budgets)
	p.Arcs = slices.Concat(p.Arcs, pegStocks(source, s))
	end := int64(-infinity)
	for j, t := range source.Tasks {
		end = max(end, t.Options[s.Option[j]].End(s.Start[j]))
	}
	optionIndices = make([][]int32, len(p.Tasks))
	for j, t := range source.Tasks {
		p.Tasks[j].Options = nil
		for k, o := range t.Options {
			if chosen := &t.Options[s.Option[j]]; o.Price != chosen.Price || !slices.Equal(o.Changes, chosen.Changes) {
				continue
			}
			if o.Pauses || (len(o.Breaks) > 0 && o.Breaks[0].From < end) {
				return nil, nil
			}
			o.Breaks, o.Changes, o.Demands, o.Costs = nil, nil, slices.Clone(o.Demands), slices.Clone(o.Costs)
			p.Tasks[j].Options, optionIndices[j] = append(p.Tasks[j].Options, o), append(optionIndices[j], int32(k))
		}
	}
	for i := range p.Arcs {
		a := &p.Arcs[i]
		a.FromOption, a.ToOption = 0, 0
		a.FromPresent, a.ToPresent = a.FromPresent && p.Tasks[a.From].CanBeAbsent(), a.ToPresent && p.Tasks[a.To].CanBeAbsent()
	}
	for r := range p.Resources {
		p.Resources[r].Stock = false
	}
	p.RemoveRedundantBudgets()
	p.RemoveRedundantResources()
	return &p, optionIndices
}

// pegStocks assigns each unit that a task needs of a stock to the task that supplies it in s, first
// in first out, and returns an arc for each such pair.
func pegStocks(p *problem.Problem, s problem.Schedule) (arcs []problem.Arc) {
	type event struct {
		problem.Change
		task int32
		time int64
	}
	var events []event
	for j, t := range p.Tasks {
		o := &t.Options[s.Option[j]]
		for _, c := range o.Changes {
			e := event{c, int32(j), s.Start[j] + c.Offset}
			if c.AtEnd {
				e.time = o.End(s.Start[j]) + c.Offset
			}
			events = append(events, e)
		}
	}
	slices.SortStableFunc(events, func(a, b event) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.Quantity, b.Quantity)) })
	// supplies queues the unused reductions of each stock's load. The first is its initial margin.
	supplies := make([][]event, len(p.Resources))
	for r, resource := range p.Resources {
		supplies[r] = []event{{task: -1}}
		supplies[r][0].Quantity = resource.Initial - resource.MaxCapacity
	}
	for _, e := range events {
		queue := &supplies[e.Index]
		for e.Quantity > 0 && len(*queue) > 0 {
			supply := &(*queue)[0]
			amount := min(e.Quantity, -supply.Quantity)
			if supply.task >= 0 && supply.task != e.task {
				arcs = append(arcs, problem.Arc{From: supply.task, To: e.task, FromEnd: supply.AtEnd, ToEnd: e.AtEnd, Lag: supply.Offset - e.Offset})
			}
			e.Quantity, supply.Quantity = e.Quantity-amount, supply.Quantity+amount
			if supply.Quantity == 0 {
				*queue = (*queue)[1:]
			}
		}
		if e.Quantity < 0 {
			*queue = append(*queue, e)
		}
	}
	return arcs
}
