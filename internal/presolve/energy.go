package presolve

// The energy bound. Tasks that start at or after r and end at least q before the makespan imply
// makespan ≥ r + energy/limit + q. The maximum over all r and q is the length of Jackson's
// preemptive schedule on one machine of speed limit, which takes O(n log n). Fixed tasks and breaks
// reduce that speed.

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A job is a task for the energy bound: it starts at or after head, and ends at least tail before
// the makespan.
type job struct {
	head, duration, tail, height int64
}

// makespanVariable returns the variable of the objective, if that minimises a single variable.
func (p *presolver) makespanVariable() (model.Var, bool) {
	if len(p.Objective) != 1 || p.Objective[0].Coefficient < 0 {
		return 0, false
	}
	return p.Objective[0].Var, true
}

// computeTail returns the minimum time from the end of a present task to the target of distances,
// or noPath.
func (p *presolver) computeTail(task model.Task, distances []int64) int64 {
	tail := distances[task.End]
	if fromOrigin := distances[task.Origin]; fromOrigin != noPath {
		tail = max(tail, fromOrigin-p.Domain(task.Duration).Max)
	}
	return tail
}

// boundByEnergy raises the lower bounds of the makespan and of each variable limit by the energy of
// the tasks.
func (p *presolver) boundByEnergy() {
	if p.shouldStop() {
		return
	}
	p.changed = false
	for _, c := range p.Cumulatives {
		if !p.Domain(c.Limit).Fixed() {
			p.boundLimit(c)
		}
	}
	if p.changed {
		p.propagate()
	}
	makespan, ok := p.makespanVariable()
	if !ok || p.shouldStop() {
		return
	}
	distances := p.computeDistances(makespan, graph.Backward)
	index := p.newBreakIndex()
	for _, c := range p.Cumulatives {
		for _, breaks := range append(index.listBreaks(c.Tasks), nil) {
			jobs, blocks := p.listJobs(c, distances, func(task model.Task) model.Var { return index.findWork(task, breaks) })
			limit := p.Domain(c.Limit).Max
			for _, b := range breaks {
				blocks = append(blocks, block{b.From, b.To, limit})
			}
			if p.failed || !p.budget.Consume(60*(len(jobs)+len(blocks))) {
				return
			}
			p.inferBound(makespan.AtLeast(computeEnergyBound(jobs, limit, blocks...)), Energy, p.justifyByTasks(c))
		}
	}
}

// listJobs returns the mandatory tasks of c that precede the target of distances, and the other fixed ones.
func (p *presolver) listJobs(c model.Cumulative, distances []int64, findWork func(model.Task) model.Var) (jobs []job, blocks []block) {
	jobs = make([]job, 0, len(c.Tasks))
	for _, task := range c.Tasks {
		b, isFixed := p.toBlock(task)
		switch tail := p.computeTail(task, distances); {
		case b.height == 0 || !p.isMandatory(task):
		case tail != noPath:
			if work := p.Domain(findWork(task)).Min; work > 0 {
				jobs = append(jobs, job{b.from, work, tail, b.height})
			}
		case isFixed:
			blocks = append(blocks, b)
		}
	}
	return jobs, blocks
}

// boundLimit raises the limit of c to the energy of its tasks divided by the span of their windows.
func (p *presolver) boundLimit(c model.Cumulative) {
	var energy int64
	from, to := int64(math.MaxInt64), int64(math.MinInt64)
	for _, task := range c.Tasks {
		height, duration := p.Domain(task.Height).Min, p.Domain(task.Duration).Min
		if height > 0 && p.isMandatory(task) && duration <= (1<<61-energy)/height {
			energy += height * duration
			from, to = min(from, p.Domain(task.Origin).Min), max(to, normal.LatestEnd(p.Model, task))
		}
	}
	if from < to {
		p.inferBound(c.Limit.AtLeast(arith.CeilDiv(energy, to-from)), Energy, p.justifyByTasks(c))
	}
}

// justifyByTasks returns a justification that lists the mandatory tasks of c with positive heights.
func (p *presolver) justifyByTasks(c model.Cumulative) justifyFunc {
	return func() Inference {
		return Inference{Resource: c.Name, Tasks: slices.DeleteFunc(slices.Clone(c.Tasks), func(task model.Task) bool {
			return !p.isMandatory(task) || p.Domain(task.Height).Min == 0
		})}
	}
}

// computeEnergyBound returns a lower bound on the makespan of jobs under limit and around blocks, or
// noPath if there is none. It overwrites jobs and blocks.
func computeEnergyBound(jobs []job, limit int64, blocks ...block) int64 {
	limit = scaleDown(jobs, blocks, limit)
	if len(jobs) == 0 || limit == 0 {
		return noPath
	}
	slices.SortFunc(jobs, func(a, b job) int { return cmp.Compare(a.head, b.head) })
	// Time is measured in supplied energy. The heap reuses the prefix of jobs that is already read.
	ready, supply := jobHeap(jobs[:0]), newSupply(limit, blocks)
	now, bound := supply.toEnergy(jobs[0].head), int64(noPath)
	runUntil := func(until int64) {
		for len(ready) > 0 && now+ready[0].duration <= until {
			now += ready[0].duration
			bound = max(bound, supply.toTime(now)+ready[0].tail)
			ready = ready.pop()
		}
		if len(ready) > 0 {
			ready[0].duration -= until - now
		}
		now = until
	}
	for _, j := range jobs {
		runUntil(supply.toEnergy(j.head))
		j.duration *= j.height
		ready = ready.push(j)
	}
	runUntil(math.MaxInt64)
	return bound
}

// scaleDown divides the heights and the limit by a power of two, rounding down, so that no energy
// overflows. Feasible sets of tasks stay feasible.
func scaleDown(jobs []job, blocks []block, limit int64) int64 {
	var times, energy float64
	for _, j := range jobs {
		times = max(times, math.Abs(float64(j.head))+math.Abs(float64(j.tail)))
		energy += float64(float64(j.duration) * float64(j.height))
	}
	for _, b := range blocks {
		times = max(times, math.Abs(float64(b.from)), math.Abs(float64(b.to)))
	}
	_, exponent := math.Frexp(max(2*times*float64(limit), energy))
	shift := max(0, exponent-60)
	for i := range jobs {
		jobs[i].height >>= shift
	}
	for i := range blocks {
		blocks[i].height >>= shift
	}
	return limit >> shift
}

// A jobHeap is a max-heap by tail. container/heap would allocate for every job.
type jobHeap []job

func (h jobHeap) push(j job) jobHeap {
	h = append(h, j)
	h.siftUp(len(h)-1, j)
	return h
}

func (h jobHeap) siftUp(index int, j job) {
	for ; index > 0 && h[(index-1)/2].tail < j.tail; index = (index - 1) / 2 {
		h[index] = h[(index-1)/2]
	}
	h[index] = j
}

func (h jobHeap) pop() jobHeap {
	last, index := len(h)-1, 0
	for child := 1; child < last; child = 2*index + 1 {
		if child+1 < last && h[child+1].tail > h[child].tail {
			child++
		}
		h[index], index = h[child], child
	}
	h.siftUp(index, h[last])
	return h[:last]
}
