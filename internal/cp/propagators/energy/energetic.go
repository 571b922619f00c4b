package energy

// Energetic reasoning.
//
// Rule: that of window.go, on every window in which an overload can be maximal. Such a window
// starts at an earliest or a latest origin and ends where the overlap of some task stops growing,
// or is the mirror image of one that does.
//
// Explanation: see explain.go.
//
// Cost: the energies of the O(n²) windows are summed incrementally. A window is examined, in O(n),
// only if its slack is less than the energy that some task could add.
//
// Source: Erschler and Lopez; the windows are those of Baptiste, Le Pape and Nuijten.

import (
	"math"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// PostEnergetic adds energetic reasoning to a resource that is time-tabled.
func PostEnergetic(e *engine.Engine, r resource.Resource, budget resource.Budget) {
	const maxTasks = 150 // above this, a call takes milliseconds
	postFinder(e, r, "energetic", maxTasks, newEnergeticFinder, engine.LowestPriority, budget)
}

// An energeticFinder sweeps the end of a window to the right. The minimum overlap of each task is
// first 0, then grows linearly, then is constant.
type energeticFinder struct {
	// byGrowthStart and byGrowthEnd rank the tasks by where their overlaps start and stop growing.
	byGrowthStart, byGrowthEnd resource.Ranking
	// slopes[i] is the rate at which the energy of task i grows: its height, or 0.
	slopes []int64
	// movable lists the tasks that an inference could affect, and maxEnergy is their maximum
	// energy.
	movable   []taskBounds
	maxEnergy int64
}

func newEnergeticFinder(taskCount int) windowFinder {
	return &energeticFinder{byGrowthStart: resource.NewRanking(taskCount), byGrowthEnd: resource.NewRanking(taskCount), slopes: make([]int64, taskCount), movable: make([]taskBounds, 0, taskCount)}
}

func (f *energeticFinder) scanWindows(s *snapshot) bool {
	f.byGrowthStart.Update(func(i int) int64 { return s.tasks[i].latestOrigin() })
	f.movable, f.maxEnergy = f.movable[:0], 0
	for _, b := range s.tasks {
		if b.isUnfixed() {
			f.movable, f.maxEnergy = append(f.movable, b), max(f.maxEnergy, b.height*b.duration)
		}
	}
	for _, starts := range [2]resource.Ranking{s.byEarliest, f.byGrowthStart} {
		previous := int64(math.MinInt64)
		for _, start := range starts {
			if start.Time == previous || !s.tasks[start.Task].isUnfixed() {
				continue
			}
			previous = start.Time
			if !f.scanFrom(s, start.Time) {
				return false
			}
		}
	}
	return true
}

// scanFrom checks the windows that start at from.
func (f *energeticFinder) scanFrom(s *snapshot, from int64) bool {
	s.addTicks(16 * len(s.tasks))
	f.byGrowthEnd.Update(func(i int) int64 {
		b := &s.tasks[i]
		growth := max(0, min(b.duration, b.earliestEnd()-from))
		f.slopes[i] = 0
		if b.present && growth > 0 {
			f.slopes[i] = b.height
		}
		return max(from, b.latestOrigin()) + growth
	})
	// The energy in a window is slope × its end + base.
	var slope, base int64
	next, previous := 0, from
	for _, growthEnd := range f.byGrowthEnd {
		to := growthEnd.Time
		for ; next < len(f.byGrowthStart) && f.byGrowthStart[next].Time < to; next++ {
			height := f.slopes[f.byGrowthStart[next].Task]
			slope, base = slope+height, base-height*max(from, f.byGrowthStart[next].Time)
		}
		height := f.slopes[growthEnd.Task]
		slope, base = slope-height, base+height*to
		if to == previous {
			continue
		}
		previous = to
		slack := s.limit*(to-from) - (slope*to + base)
		if slack < f.maxEnergy && f.canPrune(s, window{from, to}, slack) && !s.examineWindow(from, to) {
			return false
		}
	}
	return true
}

// canPrune reports whether slack is too small for some task at its earliest or latest position in
// w.
func (f *energeticFinder) canPrune(s *snapshot, w window, slack int64) bool {
	s.addTicks(4 * len(f.movable))
	for i := range f.movable {
		b := &f.movable[i]
		early := w.minOverlap(b.earliest, b.earliestEnd(), b.duration)
		late := w.minOverlap(b.latestOrigin(), b.latest, b.duration)
		added := min(early, late)
		if b.present {
			added = max(early, late) - added
		}
		if b.height*added > slack {
			return true
		}
	}
	return slack < 0
}
