package encode

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// A loadBuffer holds the usages of one resource that can be running at one checkpoint. Its slices
// are reused for each checkpoint.
type loadBuffer struct {
	usages []usage
	groups [][]usage
	steps  []pb.Step
	sum    pb.Sum
}

// A checkpoint is a time at which resource limits are enforced: a fixed time or the origin of a
// task.
type checkpoint interface {
	// getRunningLiteral returns a literal that is true if the interval runs at the checkpoint.
	getRunningLiteral(interval int) int
	// addExclusion ensures that intervals i and j, which are excludedByCapacity, do not both run at
	// the checkpoint.
	addExclusion(i, j int)
}

// addCapacityConstraint adds the constraint that, if guard is true, the running usages in e.load fit the limit
// of r.
func (e *encoder) addCapacityConstraint(point checkpoint, guard int, r resource) {
	l := &e.load
	var maxLoad int64
	for _, u := range l.usages {
		maxLoad += e.integers[u.height].Max
	}
	if maxLoad <= e.integers[r.limit].Min {
		return
	}
	l.sum.Reset()
	if r.isNative {
		e.addNativeCapacity(point, guard, r)
		return
	}
	for _, group := range e.groupUsages(l.usages) {
		l.steps = l.steps[:0]
		for k, u := range group {
			e.addHeight(point.getRunningLiteral(u.interval), e.integers[u.height])
			for _, other := range group[:k] {
				if e.exclusions.get(u.interval, other.interval) == excludedByCapacity {
					point.addExclusion(u.interval, other.interval)
				}
			}
		}
		l.sum.AddGroup(l.steps...)
	}
	l.sum.AddInteger(-1, e.integers[r.limit])
	e.AtMost(e.pbMethod, guard, &l.sum, 0)
}

// addHeight adds height, conditional on running, to the current group. A binary-encoded height is
// the only member of its group, and its bits are added directly to the sum.
func (e *encoder) addHeight(running int, height *pb.Integer) {
	l := &e.load
	l.steps = append(l.steps, pb.Step{Weight: height.Min, Literal: running})
	if running == cnf.False {
		return
	}
	previousWeight := height.Min
	for k := range height.OrderLiteralCount() {
		step := height.StepAbove(k)
		stepLiteral := e.ImpliedByAll(running, step.Literal)
		if e.useNativePB || e.pbMethod == pb.Custom { // these sum all true literals of a group, so add only the weight increment
			l.sum.AddGroup(pb.Step{Weight: step.Weight - previousWeight, Literal: stepLiteral})
		} else {
			l.steps = append(l.steps, pb.Step{Weight: step.Weight, Literal: stepLiteral})
		}
		previousWeight = step.Weight
	}
	for _, bit := range height.Bits() {
		l.sum.AddGroup(pb.Step{Weight: bit.Weight, Literal: e.ImpliedByAll(running, bit.Literal)})
	}
}

// groupUsages partitions usages into at-most-one groups. Processing them by decreasing height puts
// similar heights in one group, which reduces the maximum of the sum.
func (e *encoder) groupUsages(usages []usage) [][]usage {
	slices.SortStableFunc(usages, func(a, b usage) int {
		return cmp.Compare(e.integers[b.height].Max, e.integers[a.height].Max)
	})
	groups := e.load.groups[:0]
	for _, u := range usages {
		g := -1
		if e.exclusions != nil {
			g = slices.IndexFunc(groups, func(group []usage) bool { return e.canJoinGroup(u, group) })
		}
		if g < 0 {
			g = len(groups)
			groups = slices.Grow(groups, 1)[:g+1]
			groups[g] = groups[g][:0]
		}
		groups[g] = append(groups[g], u)
	}
	e.load.groups = groups
	return groups
}

func (e *encoder) canJoinGroup(u usage, group []usage) bool {
	for _, other := range group {
		if e.exclusions[u.interval][other.interval] == notExcluded {
			return false
		}
	}
	return e.integers[u.height].Bits() == nil && e.integers[group[0].height].Bits() == nil
}
