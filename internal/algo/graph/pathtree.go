package graph

// A pathTree is the current longest-path tree under an artificial root, with the queue of nodes to
// scan.
type pathTree struct {
	nodes []treeNode
	root  int32
	queue []int32
}

// A treeNode is an element of the tree's preorder list. Depth 0 marks the root and the detached
// nodes, which are attached again when their label increases.
type treeNode struct {
	previous, next, depth int32
	queued                bool
}

func newPathTree(nodeCount int) *pathTree {
	return &pathTree{nodes: make([]treeNode, nodeCount+1), root: int32(nodeCount)}
}

// reset makes the nodes children of the root, and queues them.
func (t *pathTree) reset(nodes []int32) {
	t.nodes[t.root], t.queue = treeNode{previous: t.root, next: t.root}, t.queue[:0]
	for _, v := range nodes {
		t.nodes[v].queued = false
		t.attachNode(v, t.root)
	}
}

func (t *pathTree) attachNode(v, parent int32) {
	node, next := &t.nodes[v], t.nodes[parent].next
	node.previous, node.next, node.depth = parent, next, t.nodes[parent].depth+1
	t.nodes[parent].next, t.nodes[next].previous = v, v
	if !node.queued {
		node.queued, t.queue = true, append(t.queue, v)
	}
}

// pop returns the next node to scan, or noNode.
func (t *pathTree) pop() int32 {
	for len(t.queue) > 0 {
		v := t.queue[0]
		t.queue, t.nodes[v].queued = t.queue[1:], false
		if t.nodes[v].depth > 0 {
			return v
		}
	}
	return noNode
}

// reparent makes v a child of parent and detaches the descendants of v, whose labels are stale. It
// returns false if parent is such a descendant, which means a positive cycle.
func (t *pathTree) reparent(v, parent int32) bool {
	if node := t.nodes[v]; node.depth > 0 {
		after := node.next
		for ; t.nodes[after].depth > node.depth; after = t.nodes[after].next {
			if after == parent {
				return false
			}
			t.nodes[after].depth = 0
		}
		t.nodes[node.previous].next, t.nodes[after].previous = after, node.previous
	}
	t.attachNode(v, parent)
	return true
}
