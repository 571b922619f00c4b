package oracle

// This file checks optional tasks, pauses, setups and stocks, one time unit at a time.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

func isClosedAt(r project.Resource, time int64) bool {
	return slices.ContainsFunc(r.Calendar, func(w project.Window) bool { return w.Capacity == 0 && w.From <= time && time < w.To })
}

// computeEnd returns the time at which work units are complete. ok is false if start is in a break.
func computeEnd(resources []project.Resource, t project.Task, demand map[string]int64, start, work int64) (end int64, ok bool) {
	for end = start; work > 0; end++ {
		isPaused := t.Pauses && slices.ContainsFunc(resources, func(r project.Resource) bool { return demand[r.Name] > 0 && isClosedAt(r, end) })
		if !isPaused {
			work--
		} else if end == start {
			return 0, false
		}
	}
	return end, true
}

func selectMode(t project.Task, placement project.Placement) project.Mode {
	return listModes(t)[max(0, placement.Mode-1)]
}

func (s *scheduleEnumerator) isPresent(name string) bool {
	return slices.ContainsFunc(s.partial.Tasks, func(t project.Placement) bool { return t.Name == name && !t.Absent })
}

func (s *scheduleEnumerator) satisfiesSelection() bool {
	for _, t := range s.Tasks {
		if s.isPresent(t.Name) && slices.ContainsFunc(t.Requires, func(name string) bool { return !s.isPresent(name) }) {
			return false
		}
	}
	for _, choice := range s.Choices {
		var count int64
		for _, name := range choice.Tasks {
			if s.isPresent(name) {
				count++
			}
		}
		if count < valueOrOne(choice.Min) || count > valueOrOne(choice.Max) {
			return false
		}
	}
	return true
}

// visitSetups calls visit with the indices of each two successive tasks on r that have a setup.
func visitSetups(tasks []project.Task, placements []project.Placement, r project.Resource, visit func(first, next int, time int64)) {
	var sequence []int
	for i, t := range placements {
		if t.Demand[r.Name] > 0 && t.Duration > 0 {
			sequence = append(sequence, i)
		}
	}
	slices.SortStableFunc(sequence, func(i, j int) int {
		return slices.Compare([]int64{placements[i].Start, placements[i].End}, []int64{placements[j].Start, placements[j].End})
	})
	for k := 1; k < len(sequence); k++ {
		for _, setup := range r.Setups {
			if setup.From == tasks[sequence[k-1]].Family && setup.To == tasks[sequence[k]].Family {
				visit(sequence[k-1], sequence[k], setup.Time)
			}
		}
	}
}

func (s *scheduleEnumerator) satisfiesSetups(r project.Resource) bool {
	isSatisfied := true
	visitSetups(s.Tasks, s.partial.Tasks, r, func(first, next int, time int64) {
		isSatisfied = isSatisfied && (hasStarted(s.Tasks[next]) || s.partial.Tasks[first].End+time <= s.partial.Tasks[next].Start)
	})
	return isSatisfied
}

func (s *scheduleEnumerator) satisfiesLevels(stock project.Stock) bool {
	for _, event := range s.partial.Tasks {
		for _, time := range [...]int64{event.Start, event.End} {
			if level := s.computeLevel(stock, time); !event.Absent && (level < stock.Min || stock.Max != nil && level > *stock.Max) {
				return false
			}
		}
	}
	return true
}

func (s *scheduleEnumerator) computeLevel(stock project.Stock, time int64) int64 {
	level := stock.Initial
	for i, t := range s.partial.Tasks {
		if !t.Absent && t.Start <= time {
			level -= selectMode(s.Tasks[i], t).Takes[stock.Name]
		}
		if !t.Absent && t.End <= time {
			level += selectMode(s.Tasks[i], t).Gives[stock.Name]
		}
	}
	return level
}

// satisfiesGlobalConstraints checks the constraints that can be decided only for a complete schedule.
func (s *scheduleEnumerator) satisfiesGlobalConstraints() bool {
	return s.satisfiesSelection() && s.satisfiesSameAs() &&
		!slices.ContainsFunc(s.Resources, func(r project.Resource) bool { return len(r.Setups) > 0 && !s.satisfiesSetups(r) }) &&
		!slices.ContainsFunc(s.Stocks, func(stock project.Stock) bool { return !s.satisfiesLevels(stock) })
}
