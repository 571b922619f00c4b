package energy

// Overload checking and edge finding.
//
// Rule: the energy of a set of tasks must fit between its earliest origin and its latest end. If it
// does not fit together with another task, that task ends after the entire set; so does a task
// whose earliest end is that late. The task's origin is then increased until each subset has the
// energy that does not fit in parallel with the task.
//
// Explanation: two windows, each as in explain.go. The first moves the task's end past the set, and
// the second moves its origin for the subset.
//
// Cost: O(kn log n) for k distinct heights, and O(n) for each inference.
//
// Source: Vilím, "Edge finding filtering algorithm for discrete cumulative resources in O(kn log
// n)" (2009).

import (
	"math/bits"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// PostEdgeFinding adds edge finding to a resource that is time-tabled.
func PostEdgeFinding(e *engine.Engine, r resource.Resource, budget resource.Budget) {
	const maxTasks = 500 // above this, a call takes milliseconds
	postFinder(e, r, "edge-finding", maxTasks, func(taskCount int) windowFinder { return newEdgeFinder(taskCount, true) }, engine.LowPriority, budget)
}

// PostEdgeDetection adds only the detection phase of edge finding, under the name rule. On a
// disjunctive resource, precedences perform the adjustment.
func PostEdgeDetection(e *engine.Engine, r resource.Resource, rule string, budget resource.Budget) {
	const maxTasks = 2000 // above this, a call takes milliseconds
	postFinder(e, r, rule, maxTasks, func(taskCount int) windowFinder { return newEdgeFinder(taskCount, false) }, engine.LowPriority, budget)
}

type edgeFinder struct {
	tree           thetaTree
	withAdjustment bool
	// leafOfTask is indexed by task.
	leafOfTask []int
	// endsAfter[i] is a detected lower bound on the end of task i.
	endsAfter []int64
	// pending marks the tasks whose height the adjustment phase has not processed yet.
	pending []bool
	// adjustments lists increasing origins for one height, ordered by the end of their window.
	adjustments []adjustment
}

type adjustment struct {
	window
	origin int64
}

func newEdgeFinder(taskCount int, withAdjustment bool) *edgeFinder {
	return &edgeFinder{
		tree: newThetaTree(taskCount), withAdjustment: withAdjustment,
		leafOfTask: make([]int, taskCount), endsAfter: make([]int64, taskCount), pending: make([]bool, taskCount), adjustments: make([]adjustment, 0, taskCount),
	}
}

// ticksPerNode is the work of updating a node of the tree.
const ticksPerNode = 5

func (b *taskBounds) hasEnergy() bool { return b.present && b.height > 0 }

func (f *edgeFinder) scanWindows(s *snapshot) bool {
	if !f.detectEdges(s) {
		return false
	}
	if !f.withAdjustment {
		return true
	}
	for i := range s.tasks {
		b := &s.tasks[i]
		f.pending[i] = b.hasEnergy() && b.isUnfixed() && b.height <= s.limit
	}
	for i := range s.tasks {
		if f.pending[i] && !f.adjustOrigins(s, s.tasks[i].height) {
			return false
		}
	}
	return true
}

// detectEdges finds overloads and, for each task, the latest set that it must end after.
func (f *edgeFinder) detectEdges(s *snapshot) bool {
	t := &f.tree
	s.addTicks(ticksPerNode * len(s.tasks) * (2 + t.depth()))
	for leaf, start := range s.byEarliest {
		b := &s.tasks[start.Task]
		f.leafOfTask[start.Task], f.endsAfter[start.Task] = leaf, b.earliestEnd()
		t.nodes[t.firstLeaf+leaf] = emptyNode
		if b.hasEnergy() {
			t.nodes[t.firstLeaf+leaf] = newThetaLeaf(b, s.limit, s.limit)
		}
	}
	t.rebuildTree()
	for k := len(s.byLatest) - 1; k >= 0; k-- {
		last, to := s.byLatest[k].Task, s.byLatest[k].Time
		if !s.tasks[last].hasEnergy() {
			continue
		}
		if t.root().envelope > s.limit*to {
			return s.examineWindow(s.byEarliest[t.findEnvelopeStart(1)].Time, to)
		}
		for t.root().envelope2 > s.limit*to {
			s.addTicks(2 * ticksPerNode * t.depth())
			start, lambdaLeaf := t.findLambdaEnvelope()
			if i := s.byEarliest[lambdaLeaf].Task; f.endsAfter[i] <= to {
				f.endsAfter[i] = to
				if !s.examineWindow(s.byEarliest[start].Time, to) {
					return false
				}
			}
			t.setLeaf(lambdaLeaf, emptyNode)
		}
		leaf := emptyNode
		if b := &s.tasks[last]; b.isUnfixed() {
			leaf = newThetaLeaf(b, s.limit, s.limit)
			leaf.energy, leaf.envelope = 0, minusInfinity
		}
		t.setLeaf(f.leafOfTask[last], leaf)
	}
	return true
}

// newThetaLeaf returns the leaf of a task in Θ, with its envelopes under limit and limit2.
func newThetaLeaf(b *taskBounds, limit, limit2 int64) node {
	energy := b.height * b.duration
	return node{energy, limit*b.earliest + energy, energy, limit2*b.earliest + energy}
}

// adjustOrigins increases the origins of the pending tasks of the given height.
func (f *edgeFinder) adjustOrigins(s *snapshot, height int64) bool {
	f.findAdjustments(s, height)
	s.addTicks(len(s.tasks) * (2 + bits.Len(uint(len(f.adjustments)))))
	for i := range s.tasks {
		if !f.pending[i] || s.tasks[i].height != height {
			continue
		}
		f.pending[i] = false
		if p := f.findBestAdjustment(f.endsAfter[i]); p.origin > s.tasks[i].earliest && !s.examineWindow(p.from, p.to) {
			return false
		}
	}
	return true
}

func (f *edgeFinder) findAdjustments(s *snapshot, height int64) {
	t, reducedLimit := &f.tree, s.limit-height
	s.addTicks(2 * ticksPerNode * len(s.tasks) * t.depth())
	t.clear()
	f.adjustments = f.adjustments[:0]
	best := int64(minusInfinity)
	for _, end := range s.byLatest {
		b := &s.tasks[end.Task]
		if !b.hasEnergy() {
			continue
		}
		t.setLeaf(f.leafOfTask[end.Task], newThetaLeaf(b, s.limit, reducedLimit))
		if t.root().envelope2 <= reducedLimit*end.Time {
			continue
		}
		envelope, start := t.cutEnvelope(reducedLimit * end.Time)
		if origin := arith.CeilDiv(envelope-reducedLimit*end.Time, height); origin > best {
			f.adjustments, best = append(f.adjustments, adjustment{window{s.byEarliest[start].Time, end.Time}, origin}), origin
		}
	}
}

// findBestAdjustment returns the last adjustment whose window ends at or before time.
func (f *edgeFinder) findBestAdjustment(time int64) adjustment {
	after := sort.Search(len(f.adjustments), func(k int) bool { return f.adjustments[k].to > time })
	if after == 0 {
		return adjustment{origin: minusInfinity}
	}
	return f.adjustments[after-1]
}
