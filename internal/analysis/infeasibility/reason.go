package infeasibility

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/project"
)

// maxSearchSteps limits the task visits of one findSimpleReason call to some tens of milliseconds.
const maxSearchSteps = 4_000_000

// findSimpleReason returns a reason for p's infeasibility that can be checked by hand, or "".
func findSimpleReason(p *project.Project) string {
	if reason := p.Obstacle(); reason != "" {
		return reason
	}
	taskWindows, _ := windows.Compute(p)
	for r, resource := range p.Resources {
		if resource.Overload != nil {
			p = AddCapacity(*p, r, resource.Overload.Max, true)
		}
	}
	a := overloadSearch{Project: p, windows: taskWindows, remainingSteps: maxSearchSteps}
	for _, resource := range p.Resources {
		if resource.NonRenewable || len(resource.Dimensions) > 0 {
			continue
		}
		r := a.collectLoad(resource, func(mode project.Mode) int64 { return mode.Demand[resource.Name].Min() })
		if o := a.findOverload(r); o != nil {
			return o.formatReason(resource.Name, resource.Name)
		}
		a.resources = append(a.resources, r)
	}
	if reason := a.findSkillOverload(); reason != "" {
		return reason
	}
	if o := a.findOverload(a.findDisjunctiveTasks()); o != nil {
		return fmt.Sprintf("no two of %s can run at once%s, and together they take %v between time %d and time %d, where there is room for %v",
			formatTaskList(o.tasks), formatSkillCause(p), o.requiredEnergy, o.from, o.to, o.availableEnergy)
	}
	return ""
}

type overloadSearch struct {
	*project.Project
	windows        []windows.Window
	resources      []resourceLoad
	remainingSteps int
}

// A resourceLoad holds the minimum demands on a renewable resource, and its capacity.
type resourceLoad struct {
	// users holds task indices in ascending order, and demands is keyed by them.
	users    []int
	demands  map[int]int64
	capacity int64
	calendar []project.Window
	// peakCapacity is the maximum over capacity and the calendar.
	peakCapacity int64
}

func (a *overloadSearch) collectLoad(resource project.Resource, readDemand func(project.Mode) int64) resourceLoad {
	r := resourceLoad{demands: map[int]int64{}, capacity: resource.Capacity.Max(), calendar: resource.Calendar}
	r.peakCapacity = r.capacity
	for _, w := range r.calendar {
		r.peakCapacity = max(r.peakCapacity, w.Capacity)
	}
	a.remainingSteps -= len(a.Tasks)
	for i := 0; i < len(a.Tasks) && a.remainingSteps > 0; i++ {
		var minDemand int64 = windows.Infinity
		for _, mode := range a.Tasks[i].ListModes() {
			minDemand = min(minDemand, readDemand(mode))
		}
		if minDemand > 0 && !a.Tasks[i].Optional && !a.Tasks[i].HasStarted() && a.windows[i].MinDuration > 0 && a.windows[i].Latest[windows.End] < windows.Infinity {
			r.users, r.demands[i] = append(r.users, i), minDemand
		}
	}
	return r
}

// findDisjunctiveTasks greedily builds a clique of tasks that cannot overlap, longest first. It
// returns the clique as unit demands on a capacity of 1.
func (a *overloadSearch) findDisjunctiveTasks() resourceLoad {
	order := make([]int, len(a.Tasks))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(a.windows[j].MinDuration, a.windows[i].MinDuration) })
	best := resourceLoad{demands: map[int]int64{}, capacity: 1}
	var maxLength int64
	for _, seed := range order {
		if a.remainingSteps <= 0 {
			break
		}
		if clique, length := a.growClique(seed, order); len(clique) > 1 && length > maxLength {
			best.users, maxLength = clique, length
		}
	}
	slices.Sort(best.users)
	for _, i := range best.users {
		best.demands[i] = 1
	}
	return best
}

func (a *overloadSearch) growClique(seed int, order []int) (clique []int, length int64) {
	clique, length = []int{seed}, a.windows[seed].MinDuration
	for _, i := range order {
		if a.remainingSteps > 0 && !slices.ContainsFunc(clique, func(j int) bool { return !a.areDisjunctive(i, j) }) {
			clique, length = append(clique, i), length+a.windows[i].MinDuration
		}
	}
	return clique, length
}

func (a *overloadSearch) areDisjunctive(i, j int) bool {
	// A map lookup costs about as much as 8 task visits.
	a.remainingSteps -= 8 * (1 + len(a.resources))
	return i != j && slices.ContainsFunc(a.resources, func(r resourceLoad) bool {
		return r.demands[i] > 0 && r.demands[j] > 0 && r.demands[i]+r.demands[j] > r.peakCapacity
	})
}

// An overload is an interval [from, to) in which the tasks require more energy than the resource
// provides.
type overload struct {
	from, to                        int64
	requiredEnergy, availableEnergy *big.Int
	tasks                           []string
}

func (o *overload) formatReason(unit, supplier string) string {
	verb := "need"
	if len(o.tasks) == 1 {
		verb = "needs"
	}
	return fmt.Sprintf("%s %s %v units of %s-time between time %d and time %d, where %s has %v",
		formatTaskList(o.tasks), verb, o.requiredEnergy, unit, o.from, o.to, supplier, o.availableEnergy)
}

// findOverload tests the intervals between window and calendar boundaries, widest first. It returns
// nil if it finds no overload.
func (a *overloadSearch) findOverload(r resourceLoad) *overload {
	var startTimes, endTimes []int64
	heights := make([]float64, len(r.users))
	for k, i := range r.users {
		w := &a.windows[i]
		startTimes, endTimes = append(startTimes, w.Earliest[windows.Start], w.Latest[windows.Start]), append(endTimes, w.Earliest[windows.End], w.Latest[windows.End])
		heights[k] = float64(r.demands[i])
	}
	for _, w := range r.calendar {
		startTimes, endTimes = append(startTimes, w.From), append(endTimes, w.To)
	}
	slices.Sort(startTimes)
	slices.Sort(endTimes)
	endTimes = slices.Compact(endTimes)
	for _, from := range slices.Compact(startTimes) {
		for _, to := range slices.Backward(endTimes) {
			if to <= from {
				break
			}
			if a.mayOverload(r, heights, from, to) {
				if o := a.measureOverload(r, from, to); o.requiredEnergy.Cmp(o.availableEnergy) > 0 {
					return o
				}
			}
			// The step limit is checked last, so the widest and most likely interval is always
			// tested.
			a.remainingSteps -= len(r.users) + len(r.calendar)
			if a.remainingSteps <= 0 {
				return nil
			}
		}
	}
	return nil
}

// mayOverload is a fast floating-point test. measureOverload gives the exact result.
func (a *overloadSearch) mayOverload(r resourceLoad, heights []float64, from, to int64) bool {
	excess := -float64(r.capacity) * float64(to-from)
	for k, i := range r.users {
		excess += heights[k] * float64(a.windows[i].MinOverlap(from, to))
	}
	for _, w := range r.calendar {
		excess -= float64(w.Capacity-r.capacity) * float64(max(0, min(to, w.To)-max(from, w.From)))
	}
	return excess > 0
}

func (a *overloadSearch) measureOverload(r resourceLoad, from, to int64) *overload {
	multiply := func(x, y int64) *big.Int { return new(big.Int).Mul(big.NewInt(x), big.NewInt(y)) }
	o := &overload{from: from, to: to, requiredEnergy: new(big.Int), availableEnergy: multiply(r.capacity, to-from)}
	for _, i := range r.users {
		if overlap := a.windows[i].MinOverlap(from, to); overlap > 0 {
			o.requiredEnergy.Add(o.requiredEnergy, multiply(r.demands[i], overlap))
			o.tasks = append(o.tasks, a.Tasks[i].Name)
		}
	}
	for _, w := range r.calendar {
		o.availableEnergy.Add(o.availableEnergy, multiply(w.Capacity-r.capacity, max(0, min(to, w.To)-max(from, w.From))))
	}
	return o
}
