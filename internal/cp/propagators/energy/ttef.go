package energy

// Time-table edge finding.
//
// Rule: a window from an earliest origin to a latest end contains the compulsory parts that overlap
// it, plus the remaining minimum overlap of the tasks that cannot start before it. That energy must
// fit, also with any one of those tasks at its earliest origin.
//
// Explanation: see explain.go.
//
// Cost: O(n²).
//
// Source: Vilím, "Timetable edge finding filtering algorithm for discrete cumulative resources"
// (2011), in the form of Schutt, Feydy and Stuckey.

import (
	"math"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// PostTTEF adds time-table edge finding to a resource that is time-tabled.
func PostTTEF(e *engine.Engine, r resource.Resource, budget resource.Budget) {
	const maxTasks = 1000 // above this, a call takes milliseconds
	postFinder(e, r, "ttef", maxTasks, newTTEF, engine.LowPriority, budget)
}

type ttefFinder struct {
	parts []compulsoryPart
	// unfixed lists the tasks that are optional or can move, by earliest origin.
	unfixed []unfixedTask
}

type compulsoryPart struct {
	window
	height int64
}

type unfixedTask struct {
	taskBounds
	// slackBefore is computeSlackBefore at the task's earliest origin.
	slackBefore int64
}

func newTTEF(taskCount int) windowFinder {
	return &ttefFinder{make([]compulsoryPart, 0, taskCount), make([]unfixedTask, 0, taskCount)}
}

func (f *ttefFinder) scanWindows(s *snapshot) bool {
	f.collectTasks(s)
	previous, candidateCount := int64(math.MinInt64), 0
	for _, end := range s.byLatest {
		if b := &s.tasks[end.Task]; end.Time == previous || !b.isUnfixed() {
			continue
		}
		previous = end.Time
		for candidateCount < len(f.unfixed) && f.unfixed[candidateCount].earliest < end.Time {
			candidateCount++
		}
		s.addTicks(10 + 2*len(f.parts) + 5*candidateCount)
		if from, found := findMaxDeficitStart(f.unfixed[:candidateCount], end.Time, f.computeSlackBefore(s, end.Time)); found && !s.examineWindow(from, end.Time) {
			return false
		}
	}
	return true
}

func (b *taskBounds) isUnfixed() bool {
	return b.height > 0 && (!b.present || b.earliest < b.latestOrigin())
}

func (f *ttefFinder) collectTasks(s *snapshot) {
	f.parts, f.unfixed = f.parts[:0], f.unfixed[:0]
	for i := range s.tasks {
		if b := &s.tasks[i]; b.present && b.latestOrigin() < b.earliestEnd() {
			f.parts = append(f.parts, compulsoryPart{window{b.latestOrigin(), b.earliestEnd()}, b.height})
		}
	}
	for _, start := range s.byEarliest {
		if b := &s.tasks[start.Task]; b.isUnfixed() {
			f.unfixed = append(f.unfixed, unfixedTask{*b, f.computeSlackBefore(s, b.earliest)})
		}
	}
	s.addTicks(len(f.unfixed) * (5 + 2*len(f.parts)))
}

// computeSlackBefore returns the capacity × time that the compulsory parts leave before time, up
// to a constant.
func (f *ttefFinder) computeSlackBefore(s *snapshot, time int64) int64 {
	slack := s.limit * time
	for _, p := range f.parts {
		slack -= p.height * max(0, min(time, p.to)-p.from)
	}
	return slack
}

// findMaxDeficitStart returns the start of the window ending at to that has the largest energy
// deficit for a task at its earliest origin. found is false if there is no deficit.
func findMaxDeficitStart(candidates []unfixedTask, to, slack int64) (from int64, found bool) {
	var maxExtraEnergy, maxDeficit int64
	for k := len(candidates) - 1; k >= 0; k-- {
		t := &candidates[k]
		minOverlap := max(0, min(t.duration, to-t.latestOrigin()))
		if t.present {
			compulsory := max(0, min(to, t.earliestEnd())-t.latestOrigin())
			slack -= t.height * (minOverlap - compulsory)
			maxExtraEnergy = max(maxExtraEnergy, t.height*(min(t.duration, to-t.earliest)-minOverlap))
		} else {
			maxExtraEnergy = max(maxExtraEnergy, t.height*minOverlap)
		}
		if slack < t.slackBefore {
			return t.earliest, true
		}
		if deficit := maxExtraEnergy - (slack - t.slackBefore); deficit > maxDeficit {
			from, maxDeficit = t.earliest, deficit
		}
	}
	return from, maxDeficit > 0
}
