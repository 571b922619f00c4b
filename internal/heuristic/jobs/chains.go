package jobs

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

const noTask = -1

// chains divides the tasks of a shop into jobs.
type chains struct {
	*shop.Shop
	// arcs holds the problem's arcs. Where the durations allow, each leads from an end to a start.
	arcs           []problem.Arc
	next, previous []int32
	// isFlow is set if most jobs visit the machines in the same direction.
	isFlow bool
}

// findChains returns nil if an arc depends on an option.
func findChains(sh *shop.Shop, arcs []problem.Arc) *chains {
	taskCount := len(sh.Options)
	c := &chains{Shop: sh, arcs: arcs, next: slices.Repeat([]int32{noTask}, taskCount), previous: slices.Repeat([]int32{noTask}, taskCount)}
	var candidates []problem.Arc
	isListed := map[[2]int32]bool{}
	for _, a := range arcs {
		if a.FromOption|a.ToOption != 0 {
			return nil
		}
		pair := [2]int32{a.From, a.To}
		if lag, isExact := c.convertLag(a, true, false); isExact && lag+sh.Options[a.From][0].Duration >= 0 && !isListed[pair] {
			candidates, isListed[pair] = append(candidates, a), true
		}
	}
	c.joinTasks(candidates)
	c.splitBackwardSteps()
	return c
}

// convertLag returns the lag of a between other points of its tasks. That is exact unless it needs
// a duration that varies.
func (c *chains) convertLag(a problem.Arc, fromEnd, toEnd bool) (lag int64, isExact bool) {
	computeShift := func(task int32, isEnd, becomesEnd bool) int64 {
		options := c.Options[task]
		if isEnd == becomesEnd {
			return 0
		}
		isExact = isExact && !slices.ContainsFunc(options, func(o shop.Option) bool { return o.MaxDuration != options[0].Duration || o.Pauses() })
		if isEnd {
			return -options[0].Duration
		}
		return options[0].Duration
	}
	isExact = true
	lag = a.Lag - computeShift(a.From, a.FromEnd, fromEnd) + computeShift(a.To, a.ToEnd, toEnd)
	return lag, isExact
}

// joinTasks joins the tasks of each arc that has no competitor at either task. It then joins tasks
// on machines if the arc has no competitor at one of them. So a milestone belongs to no job.
func (c *chains) joinTasks(candidates []problem.Arc) {
	outDegrees, inDegrees := make([]int, len(c.next)), make([]int, len(c.next))
	for _, a := range candidates {
		outDegrees[a.From]++
		inDegrees[a.To]++
	}
	// otherEnd maps the first task of a chain to its last, and the last to the first.
	otherEnd := make([]int32, len(c.next))
	for j := range otherEnd {
		otherEnd[j] = int32(j)
	}
	for _, isStrict := range []bool{true, false} {
		for _, a := range candidates {
			isOnlyOut, isOnlyIn := outDegrees[a.From] == 1, inDegrees[a.To] == 1
			usesMachines := c.Options[a.From][0].Machine != shop.NoMachine && c.Options[a.To][0].Machine != shop.NoMachine
			isPreferred := (isOnlyOut && isOnlyIn) || (!isStrict && usesMachines && (isOnlyOut || isOnlyIn))
			if isPreferred && c.next[a.From] == noTask && c.previous[a.To] == noTask && otherEnd[a.From] != a.To {
				first, last := otherEnd[a.From], otherEnd[a.To]
				c.next[a.From], c.previous[a.To], otherEnd[first], otherEnd[last] = a.To, a.From, last, first
			}
		}
	}
}

// rankMachines returns the mean position of each machine's tasks in their chains, from 0 to 1.
func (c *chains) rankMachines() []float64 {
	ranks, counts := make([]float64, len(c.Setups)), make([]float64, len(c.Setups))
	for _, chain := range c.listChains() {
		for i, task := range chain {
			for _, o := range c.Options[task] {
				if o.Machine != shop.NoMachine && len(chain) > 1 {
					counts[o.Machine]++
					ranks[o.Machine] += (float64(i)/float64(len(chain)-1) - ranks[o.Machine]) / counts[o.Machine]
				}
			}
		}
	}
	return ranks
}

// splitBackwardSteps sets isFlow. In a flow, it begins a new job wherever a chain returns to an
// earlier machine, so that other jobs can run in between.
func (c *chains) splitBackwardSteps() {
	const forwardStepsPerBackward = 4 // a job shop has about 1
	ranks, forwardCount := c.rankMachines(), 0
	var backwardTasks []int32
	for _, chain := range c.listChains() {
		previousRank := -1.0
		for _, task := range chain {
			minRank, maxRank := 2.0, -1.0
			for _, o := range c.Options[task] {
				if o.Machine != shop.NoMachine {
					minRank, maxRank = min(minRank, ranks[o.Machine]), max(maxRank, ranks[o.Machine])
				}
			}
			switch {
			case maxRank < 0:
				continue
			case minRank <= previousRank:
				backwardTasks = append(backwardTasks, task)
			case previousRank >= 0:
				forwardCount++
			}
			previousRank = maxRank
		}
	}
	c.isFlow = forwardCount > forwardStepsPerBackward*len(backwardTasks)
	if !c.isFlow {
		return
	}
	for _, task := range backwardTasks {
		c.next[c.previous[task]], c.previous[task] = noTask, noTask
	}
}

func (c *chains) listChains() (lists [][]int32) {
	tasks := make([]int32, 0, len(c.next))
	for first, previous := range c.previous {
		if previous == noTask {
			from := len(tasks)
			for task := int32(first); task != noTask; task = c.next[task] {
				tasks = append(tasks, task)
			}
			lists = append(lists, tasks[from:])
		}
	}
	return lists
}
