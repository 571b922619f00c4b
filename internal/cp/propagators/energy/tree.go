package energy

import (
	"math/bits"
	"slices"
)

// A thetaTree is Vilím's cumulative Θ-Λ tree. Its leaves are the tasks by earliest origin. Each
// is empty, in Θ (the set) or in Λ (a candidate to join it). The envelope of a set is the
// maximum, over its tasks, of limit × earliest origin plus the energy of the tasks from that one
// on.
type thetaTree struct {
	nodes []node
	// firstLeaf is the node index of leaf 0.
	firstLeaf int
}

// A node has a second energy and envelope. During detection they are the maxima with one Λ task
// added. During adjustment Λ is empty, and envelope2 is the envelope under a reduced limit.
type node struct {
	energy, envelope   int64
	energy2, envelope2 int64
}

// minusInfinity is the envelope of the empty set. It stays below every other envelope after
// energies are added.
const minusInfinity = -1 << 62

var emptyNode = node{envelope: minusInfinity, envelope2: minusInfinity}

func newThetaTree(leafCount int) thetaTree {
	firstLeaf := 1 << bits.Len(uint(leafCount-1))
	return thetaTree{nodes: slices.Repeat([]node{emptyNode}, 2*firstLeaf), firstLeaf: firstLeaf}
}

func (t *thetaTree) clear() {
	for i := range t.nodes {
		t.nodes[i] = emptyNode
	}
}

func (t *thetaTree) depth() int { return bits.Len(uint(t.firstLeaf)) }

func (t *thetaTree) root() *node { return &t.nodes[1] }

func (t *thetaTree) updateNode(i int) {
	left, right := &t.nodes[2*i], &t.nodes[2*i+1]
	t.nodes[i] = node{
		energy:    left.energy + right.energy,
		envelope:  max(left.envelope+right.energy, right.envelope),
		energy2:   max(left.energy2+right.energy, left.energy+right.energy2),
		envelope2: max(left.envelope2+right.energy, right.envelope2),
	}
	if right.energy2 > right.energy {
		t.nodes[i].envelope2 = max(t.nodes[i].envelope2, left.envelope+right.energy2)
	}
}

// rebuildTree recomputes the inner nodes after the leaves were written directly.
func (t *thetaTree) rebuildTree() {
	for i := t.firstLeaf - 1; i > 0; i-- {
		t.updateNode(i)
	}
}

func (t *thetaTree) setLeaf(leaf int, taskCount node) {
	t.nodes[t.firstLeaf+leaf] = taskCount
	for i := (t.firstLeaf + leaf) / 2; i > 0; i /= 2 {
		t.updateNode(i)
	}
}

// findEnvelopeStart returns the leaf at which the envelope of node i starts.
func (t *thetaTree) findEnvelopeStart(i int) int {
	for i < t.firstLeaf {
		i = 2*i + 1
		if t.nodes[i].envelope != t.nodes[i/2].envelope {
			i--
		}
	}
	return i - t.firstLeaf
}

// findLambdaEnvelope returns the leaf at which the root's envelope2 starts, and the Λ leaf that is
// responsible for it. It requires envelope2 > envelope.
func (t *thetaTree) findLambdaEnvelope() (start, lambdaLeaf int) {
	i := 1
	for i < t.firstLeaf {
		left, right := &t.nodes[2*i], &t.nodes[2*i+1]
		switch t.nodes[i].envelope2 {
		case right.envelope2:
			i = 2*i + 1
		case left.envelope2 + right.energy:
			i = 2 * i
		default:
			return t.findEnvelopeStart(2 * i), t.findLambdaEnergy(2*i + 1)
		}
	}
	return i - t.firstLeaf, i - t.firstLeaf
}

// findLambdaEnergy returns the Λ leaf that adds the most energy to node i.
func (t *thetaTree) findLambdaEnergy(i int) int {
	for i < t.firstLeaf {
		left, right := &t.nodes[2*i], &t.nodes[2*i+1]
		i *= 2
		if left.energy2-left.energy < right.energy2-right.energy {
			i++
		}
	}
	return i - t.firstLeaf
}

// cutEnvelope finds the last leaf from which envelope2 exceeds threshold, which the root's must. It
// returns the maximum envelope that starts at or before that leaf, and its start.
func (t *thetaTree) cutEnvelope(threshold int64) (envelope int64, start int) {
	envelope = minusInfinity
	i, best, after := 1, 0, int64(0)
	for i < t.firstLeaf {
		left, right := &t.nodes[2*i], &t.nodes[2*i+1]
		if right.envelope2+after <= threshold {
			i, after = 2*i, after+right.energy
			continue
		}
		if candidate := left.envelope + right.energy + after; candidate > envelope {
			envelope, best = candidate, 2*i
		}
		i = 2*i + 1
	}
	if candidate := t.nodes[i].envelope + after; candidate > envelope {
		envelope, best = candidate, i
	}
	return envelope, t.findEnvelopeStart(best)
}
