package components

// A cumulative is split into clusters at the times that no task's window spans.

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// splitCumulative returns the clusters of c. A fixed task, such as a holiday, is copied to each
// cluster that it overlaps.
func (s *splitter) splitCumulative(c model.Cumulative) (clusters []model.Cumulative) {
	if s.isOneCluster(c) {
		return []model.Cumulative{c}
	}
	movable := slices.DeleteFunc(slices.Clone(c.Tasks), s.isFixed)
	fixed := slices.DeleteFunc(slices.Clone(c.Tasks), func(t model.Task) bool { return !s.isFixed(t) })
	slices.SortStableFunc(movable, func(a, b model.Task) int { return cmp.Compare(s.earliestOrigin(a), s.earliestOrigin(b)) })
	for len(movable) > 0 {
		count, to := s.findFirstCluster(movable)
		cluster := model.Cumulative{Name: c.Name, Tasks: movable[:count:count], Limit: c.Limit}
		for _, t := range fixed {
			if s.earliestOrigin(t) < to && s.earliestOrigin(movable[0]) < normal.LatestEnd(s.Model, t) {
				cluster.Tasks = append(cluster.Tasks, t)
			}
		}
		clusters, movable = append(clusters, cluster), movable[count:]
	}
	return append(clusters, model.Cumulative{Name: c.Name, Tasks: fixed, Limit: c.Limit})
}

// isOneCluster avoids sorting in the common cases: the tasks are already in one component, or all
// overlap at their earliest origins.
func (s *splitter) isOneCluster(c model.Cumulative) bool {
	var root model.Var
	joined, lastOrigin, firstEnd := true, int64(math.MinInt64), int64(math.MaxInt64)
	for _, t := range c.Tasks {
		if !s.isFixed(t) {
			root = cmp.Or(root, s.findRoot(t.Origin))
			joined = joined && s.findRoot(t.Origin) == root && s.isLinking(t.Origin)
			lastOrigin, firstEnd = max(lastOrigin, s.earliestOrigin(t)), min(firstEnd, s.earliestOrigin(t)+s.Domain(t.Duration).Max)
		}
	}
	return joined || lastOrigin < firstEnd
}

// findFirstCluster returns the number of tasks before the first split point, and their latest end.
// tasks must be sorted by earliest origin. If s.speculative, it also splits where the tasks so far
// would end if run in sequence, plus their longest duration.
func (s *splitter) findFirstCluster(tasks []model.Task) (count int, latest int64) {
	latest, serialEnd, maxDuration := int64(math.MinInt64), int64(math.MinInt64), int64(0)
	for ; count < len(tasks); count++ {
		t := tasks[count]
		if count > 0 && s.earliestOrigin(t) >= latest {
			break
		}
		if count > 0 && s.speculative && s.earliestOrigin(t) >= serialEnd+maxDuration {
			s.relaxed = true
			break
		}
		duration := s.Domain(t.Duration).Max
		latest, serialEnd, maxDuration = max(latest, normal.LatestEnd(s.Model, t)), max(serialEnd, s.earliestOrigin(t))+duration, max(maxDuration, duration)
	}
	return count, latest
}

func (s *splitter) earliestOrigin(t model.Task) int64 { return s.Domain(t.Origin).Min }

func (s *splitter) isFixed(t model.Task) bool {
	return !slices.ContainsFunc(listTaskVariables(t), s.isLinking)
}
