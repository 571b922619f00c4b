package instances

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
)

// A networkBuilder generates a random precedence graph without redundant arcs.
//
// Nodes are added in topological order. The predecessors of a node are recent and pairwise
// incomparable, so no arc becomes redundant. A node without a successor is open, and will precede
// the sink. A node whose predecessors are all open adds one arc to the final graph. Every other
// predecessor adds an extra arc, so the extra arc count determines the total.
type networkBuilder struct {
	rng *rand.Rand
	// taskCount excludes the source, which is node 0, and the sink.
	taskCount int
	// targetWidth is the target number of open nodes. maxArcSpan is the maximum difference between
	// the node numbers of an arc.
	targetWidth, maxArcSpan        int
	targetExtraArcs, extraArcCount int
	openNodes                      []int
	successors                     [][]int
	// Bit d of ancestors[n] is set if node n-d is n or an ancestor of n, for d up to maxArcSpan.
	ancestors []big.Int
	// predecessors belongs to the node that is being added.
	predecessors []int
}

// terminalTaskCount is the number of initial tasks and of final tasks, as in PSPLIB.
const terminalTaskCount = 3

// generateNetwork returns the successors of each node. The graph has arcCount arcs, or fewer if
// that is not reached.
func generateNetwork(rng *rand.Rand, taskCount, arcCount int) [][]int {
	// A small graph may not reach arcCount, so it is generated again with a greater width.
	const maxAttempts, maxRetryTaskCount = 40, 1000
	var best *networkBuilder
	for attempt := range maxAttempts {
		width := int(math.Sqrt(float64(taskCount))) + arcCount/taskCount + attempt/4
		n := &networkBuilder{
			rng: rng, taskCount: taskCount, targetWidth: width, maxArcSpan: 6 * width, targetExtraArcs: arcCount - taskCount - 1,
			successors: make([][]int, taskCount+2), ancestors: make([]big.Int, taskCount+1),
		}
		n.addNodes(terminalTaskCount + attempt/8*arcCount/taskCount/2)
		if best == nil || n.extraArcCount > best.extraArcCount {
			best = n
		}
		if best.extraArcCount == best.targetExtraArcs || taskCount > maxRetryTaskCount {
			break
		}
	}
	return best.successors
}

func (n *networkBuilder) addNodes(terminalCount int) {
	for node := 1; node <= n.taskCount; node++ {
		n.predecessors = n.predecessors[:0]
		switch {
		case node == 1:
		case node <= terminalCount && n.extraArcCount < n.targetExtraArcs:
			n.extraArcCount++
		default:
			n.choosePredecessors(node, min(n.targetWidth, terminalCount+(n.taskCount-node)/2))
		}
		n.addNode(node)
	}
	for node := 1; node <= n.taskCount; node++ {
		if len(n.successors[node]) == 0 {
			n.successors[node] = []int{n.taskCount + 1}
		}
	}
}

// choosePredecessors selects a node's predecessors so that the number of open nodes approaches
// targetWidth.
func (n *networkBuilder) choosePredecessors(node, targetWidth int) {
	// Extra arcs are scheduled slightly early, so that the last nodes can make up a deficit.
	extraArcDeficit := min(n.targetExtraArcs, n.targetExtraArcs*(node+1)/(n.taskCount-min(n.targetWidth, n.taskCount/4))) - n.extraArcCount
	openPredecessorCount := 1
	if excessWidth := len(n.openNodes) - targetWidth + n.rng.IntN(3) - 1; excessWidth > 0 {
		openPredecessorCount = 2
	} else if excessWidth < 0 && extraArcDeficit > 0 {
		openPredecessorCount = 0
	}
	for range min(openPredecessorCount, len(n.openNodes)) {
		n.chooseOpenPredecessor(node)
	}
	const attemptsPerArc, maxAttempts = 20, 400
	for attempts := min(extraArcDeficit*attemptsPerArc, maxAttempts); attempts > 0 && extraArcDeficit > 0; attempts-- {
		candidate := node - 1 - n.rng.IntN(min(node-1, n.maxArcSpan))
		if len(n.successors[candidate]) > 0 && n.isIncomparable(candidate) {
			n.predecessors = append(n.predecessors, candidate)
			n.extraArcCount++
			extraArcDeficit--
		}
	}
	if len(n.predecessors) == 0 {
		n.chooseOpenPredecessor(node)
	}
}

// chooseOpenPredecessor selects a random open node, or the oldest one if it is about to exceed
// maxArcSpan.
func (n *networkBuilder) chooseOpenPredecessor(node int) {
	i := 0
	if node-n.openNodes[0] < n.maxArcSpan {
		i = n.rng.IntN(len(n.openNodes))
	}
	n.predecessors = append(n.predecessors, n.openNodes[i])
	n.openNodes = slices.Delete(n.openNodes, i, i+1)
}

func (n *networkBuilder) isIncomparable(node int) bool {
	return !slices.ContainsFunc(n.predecessors, func(candidate int) bool {
		earlier, later := min(node, candidate), max(node, candidate)
		return n.ancestors[later].Bit(later-earlier) == 1
	})
}

func (n *networkBuilder) addNode(node int) {
	if len(n.predecessors) == 0 {
		n.successors[0] = append(n.successors[0], node)
	}
	ancestors := n.ancestors[node].SetInt64(1)
	var shifted big.Int
	for _, predecessor := range n.predecessors {
		n.successors[predecessor] = append(n.successors[predecessor], node)
		ancestors.Or(ancestors, shifted.Lsh(&n.ancestors[predecessor], uint(node-predecessor))) //nolint:gosec // the predecessor is earlier
	}
	words := ancestors.Bits()
	ancestors.SetBits(words[:min(len(words), n.maxArcSpan/32+1)])
	if node > n.maxArcSpan {
		n.ancestors[node-n.maxArcSpan] = big.Int{}
	}
	n.openNodes = append(n.openNodes, node)
}
