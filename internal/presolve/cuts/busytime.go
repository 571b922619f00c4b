package cuts

import "container/heap"

// boundByMeanBusyTime returns a lower bound on the weighted sum of the delays. weights must be
// non-negative.
//
// A job's mean busy time, or centre, is its origin plus half its duration. In the relaxation, each
// job is preemptive and may use the entire resource from its release on. The weighted sum of the
// centres is then minimal if the released job with the highest weight/area always runs first
// (Goemans). delays receives each job's delay in that schedule, which may be negative.
func (r resource) boundByMeanBusyTime(weights, delays []float64) float64 {
	limit := float64(r.limit)
	// Time is in units of area, relative to the first release.
	release := func(i int) float64 { return limit * float64(r.jobs[i].release-r.jobs[0].release) }
	centres := delays[:len(r.jobs)]
	clear(centres)
	waiting := make(jobHeap, 0, len(r.jobs))
	var now float64
	for next := 0; next < len(r.jobs) || len(waiting) > 0; {
		if next < len(r.jobs) && (len(waiting) == 0 || release(next) <= now) {
			now = max(now, release(next))
			waiting = append(waiting, pendingJob{job: next, density: weights[next] / r.jobs[next].area(), remainingArea: r.jobs[next].area()})
			heap.Fix(&waiting, len(waiting)-1)
			next++
			continue
		}
		top := &waiting[0]
		amount := top.remainingArea
		if next < len(r.jobs) {
			amount = min(amount, release(next)-now)
		}
		centres[top.job] += (now + amount/2) * amount / r.jobs[top.job].area()
		now += amount
		top.remainingArea -= amount
		if top.remainingArea == 0 {
			heap.Pop(&waiting)
		}
	}
	// The margin far exceeds the rounding errors.
	const margin = 1e-9
	var sum float64
	for i, j := range r.jobs {
		centre, earliest := centres[i]/limit, release(i)/limit+float64(j.duration)/2
		delays[i] = centre - earliest
		sum += weights[i] * (delays[i] - margin*(centre+earliest))
	}
	return sum
}

// A pendingJob is a released job with its remaining area.
type pendingJob struct {
	job                    int
	density, remainingArea float64
}

// A jobHeap is a max-heap by density.
type jobHeap []pendingJob

func (l *jobHeap) Len() int           { return len(*l) }
func (l *jobHeap) Less(i, j int) bool { return (*l)[i].density > (*l)[j].density }
func (l *jobHeap) Swap(i, j int)      { (*l)[i], (*l)[j] = (*l)[j], (*l)[i] }
func (l *jobHeap) Push(x any)         { *l = append(*l, x.(pendingJob)) }

// Pop returns nil to avoid an allocation.
func (l *jobHeap) Pop() any {
	*l = (*l)[:len(*l)-1]
	return nil
}
