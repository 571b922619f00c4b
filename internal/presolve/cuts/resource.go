package cuts

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A job is a present task with its minimum duration and height. Its delay, start − release,
// equals variable minus its lower bound.
type job struct {
	variable                  model.Var
	release, duration, height int64
}

// A resource holds jobs by ascending release.
type resource struct {
	limit int64
	jobs  []job
}

// maxMachines is the largest machine count of the parallel machine relaxations. With more, the area
// bound is about as strong.
const maxMachines = 3

// buildResources returns several relaxations of each cumulative. anchor returns the variable of a
// task's job, its origin or its end, or 0 to omit the task.
func buildResources(m *model.Model, anchor func(model.Task) model.Var) []resource {
	var all []resource
	for _, c := range m.Cumulatives {
		r := resource{limit: m.Domain(c.Limit).Max}
		for _, task := range c.Tasks {
			j := job{variable: anchor(task), duration: m.Domain(task.Duration).Min, height: m.Domain(task.Height).Min}
			if j.variable == 0 || j.duration == 0 || j.height == 0 || !normal.Entails(m, task.Presence) {
				continue
			}
			j.release = m.Domain(j.variable).Min
			if j.variable != task.Origin {
				j.release -= j.duration
			}
			r.jobs = append(r.jobs, j)
		}
		slices.SortStableFunc(r.jobs, func(a, b job) int { return cmp.Compare(a.release, b.release) })
		all = append(all, r.listRelaxations()...)
	}
	return slices.DeleteFunc(all, func(r resource) bool { return !r.isExactInFloat() })
}

// listRelaxations returns r itself and, for small k, the jobs of which at most k fit at once, as
// jobs of height 1 on k machines.
func (r resource) listRelaxations() []resource {
	if len(r.jobs) < 2 || r.limit == 0 {
		return nil
	}
	if !slices.ContainsFunc(r.jobs, func(j job) bool { return j.height != r.jobs[0].height }) {
		return []resource{r.relaxToMachines(max(1, r.limit/r.jobs[0].height))}
	}
	all := []resource{r}
	for k, before := int64(1), 0; k <= maxMachines; k++ {
		if machines := r.relaxToMachines(k); len(machines.jobs) > max(int(k), before) {
			all, before = append(all, machines), len(machines.jobs)
		}
	}
	return all
}

func (r resource) relaxToMachines(count int64) resource {
	machines := resource{limit: count}
	for _, j := range r.jobs {
		if j.height > r.limit/(count+1) {
			j.height = 1
			machines.jobs = append(machines.jobs, j)
		}
	}
	return machines
}

// isExactInFloat reports whether every area on r is exactly representable as a float64.
func (r resource) isExactInFloat() bool {
	area := float64(r.limit) * float64(r.jobs[len(r.jobs)-1].release-r.jobs[0].release)
	for _, j := range r.jobs {
		area += j.area()
	}
	return area < 1<<52
}

func (j job) area() float64 { return float64(j.duration) * float64(j.height) }

// boundByShortestFirst returns a lower bound on the sum of the delays. At most limit jobs run at
// once, and with equal releases the shortest processing time rule is optimal.
func (r resource) boundByShortestFirst() int64 {
	const maxValue = 1 << 61
	var sum int64
	durations := make([]int64, len(r.jobs))
	for i, j := range r.jobs {
		durations[i] = j.duration
		sum -= j.release - r.jobs[0].release
		if sum < -maxValue {
			return 0
		}
	}
	slices.Sort(durations)
	for i, duration := range durations {
		waiting := int64(len(durations)-1-i) / r.limit
		sum = min(sum+min(waiting, maxValue/duration)*duration, maxValue)
	}
	return sum
}
