package slack

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// An effect adds amount to a profile over the interval by which a task's start or end shifts. Each
// profile is an excess, such as load minus capacity, and must stay at or below 0.
type effect struct {
	excess *profile
	atEnd  bool
	amount int64
	// breaks holds the intervals in which a task that pauses does not load the resource.
	breaks model.Breaks
}

func (b *shifter) addResources(p *project.Project, s *project.Schedule, shiftDirection direction) {
	index := make(map[string]int, len(p.Resources))
	for r := range p.Resources {
		index[p.Resources[r].Name] = r
	}
	users, closingResources := make([][]int, len(p.Resources)), make([][]*project.Resource, len(s.Tasks))
	for t, placement := range s.Tasks {
		for name, amount := range placement.Demand {
			if r := index[name]; amount > 0 && placement.Start < placement.End && !p.Resources[r].NonRenewable {
				users[r] = append(users[r], t)
			}
		}
	}
	for r := range p.Resources {
		resource, excess := &p.Resources[r], &profile{}
		capacity, breaks := s.Resources[r].Capacity, mergeBreaks(shiftDirection, resource)
		excess.add(minTime, maxTime, -capacity)
		for _, w := range resource.Calendar {
			interval := shiftDirection.newSpan(w.From, w.To)
			excess.add(interval.start, interval.end, capacity-w.Capacity)
		}
		for _, t := range users[r] {
			task, amount := &b.tasks[t], s.Tasks[t].Demand[resource.Name]
			excess.add(task.start, task.end, amount)
			endEffect := effect{excess: excess, atEnd: true, amount: amount}
			if p.Tasks[t].Pauses && len(breaks) > 0 {
				endEffect.breaks, closingResources[t] = breaks, append(closingResources[t], resource)
			}
			task.effects = append(task.effects, endEffect, effect{excess: excess, amount: -amount})
		}
		b.addSetups(p, s, resource, users[r], shiftDirection)
	}
	b.addBreaks(closingResources, shiftDirection)
}

// addBreaks gives each task that pauses the union of its resources' breaks. Tasks with the same
// resources share one list.
func (b *shifter) addBreaks(closingResources [][]*project.Resource, d direction) {
	breaksByKey := map[string]model.Breaks{}
	for t, resources := range closingResources {
		if resources == nil {
			continue
		}
		key := ""
		for _, resource := range resources {
			key += fmt.Sprintf("%q", resource.Name)
		}
		if breaksByKey[key] == nil {
			breaksByKey[key] = mergeBreaks(d, resources...)
		}
		b.tasks[t].breaks = breaksByKey[key]
	}
}

// addSetups adds an arc with the setup time between consecutive tasks on a machine. Shifting
// preserves their order.
func (b *shifter) addSetups(p *project.Project, s *project.Schedule, machine *project.Resource, users []int, d direction) {
	if len(machine.Setups) == 0 {
		return
	}
	setupTimes := map[[2]string]int64{}
	for _, setup := range machine.Setups {
		setupTimes[[2]string{setup.From, setup.To}] = setup.Time
	}
	slices.SortStableFunc(users, func(i, j int) int {
		return cmp.Or(cmp.Compare(s.Tasks[i].Start, s.Tasks[j].Start), cmp.Compare(s.Tasks[i].End, s.Tasks[j].End))
	})
	for k := 1; k < len(users); k++ {
		first, next := users[k-1], users[k]
		order := arc{to: next, fromEnd: true}
		if !p.Tasks[next].HasStarted() {
			order.lag = setupTimes[[2]string{p.Tasks[first].Family, p.Tasks[next].Family}]
		}
		b.addArc(first, order, d)
	}
}

// addStocks adds two profiles for each stock: its level minus the maximum, and the minimum minus
// its level.
func (b *shifter) addStocks(p *project.Project, s *project.Schedule, d direction) {
	type profiles struct{ aboveMax, belowMin *profile }
	stocks := map[string]profiles{}
	for _, stock := range p.Stocks {
		maxLevel := int64(maxTime)
		if stock.Max != nil {
			maxLevel = *stock.Max
		}
		if d == earlier && (stock.Initial < stock.Min || stock.Initial > maxLevel) {
			b.stopAtFirstStart(s)
		}
		stocks[stock.Name] = profiles{&profile{}, &profile{}}
		stocks[stock.Name].aboveMax.add(minTime, maxTime, stock.Initial-maxLevel)
		stocks[stock.Name].belowMin.add(minTime, maxTime, stock.Min-stock.Initial)
	}
	addLevelChange := func(task *taskState, stock profiles, atEnd bool, amount int64) {
		if d == earlier { // mirrored time starts at the final level, and undoes each change
			stock.aboveMax.add(minTime, maxTime, amount)
			stock.belowMin.add(minTime, maxTime, -amount)
			atEnd, amount = !atEnd, -amount
		}
		stock.aboveMax.add(task.getEndpoint(atEnd), maxTime, amount)
		stock.belowMin.add(task.getEndpoint(atEnd), maxTime, -amount)
		task.effects = append(task.effects,
			effect{excess: stock.aboveMax, atEnd: atEnd, amount: -amount}, effect{excess: stock.belowMin, atEnd: atEnd, amount: amount})
	}
	for t, placement := range s.Tasks {
		takes, gives := p.Tasks[t].Takes, p.Tasks[t].Gives
		if placement.Absent {
			continue
		} else if placement.Mode > 0 {
			takes, gives = p.Tasks[t].Modes[placement.Mode-1].Takes, p.Tasks[t].Modes[placement.Mode-1].Gives
		}
		for name, amount := range takes {
			addLevelChange(&b.tasks[t], stocks[name], false, -amount)
		}
		for name, amount := range gives {
			addLevelChange(&b.tasks[t], stocks[name], true, amount)
		}
	}
}

// stopAtFirstStart keeps a shift to the left from advancing the first start, from which on each stock must be in range.
func (b *shifter) stopAtFirstStart(s *project.Schedule) {
	firstStart := int64(maxTime)
	for _, placement := range s.Tasks {
		if !placement.Absent {
			firstStart = min(firstStart, placement.Start)
		}
	}
	for t := range b.tasks {
		if !s.Tasks[t].Absent {
			b.tasks[t].latest.capEndpoint(true, -firstStart)
		}
	}
}

// findBlockingTime returns the first time ≥ from that the endpoint cannot shift across. A result
// ≥ latest means that nothing blocks it before latest.
func (e effect) findBlockingTime(from, latest int64) int64 {
	for from < latest {
		blockingTime := e.excess.findFirstAbove(from, -e.amount)
		pause, isInBreak := e.breaks.At(blockingTime)
		if !isInBreak {
			return blockingTime
		}
		from = pause.To
	}
	return from
}
