package graph

// Lists stores one list per node in compressed sparse row form.
type Lists[T any] struct {
	offsets []int32
	items   []T
}

// NewLists maps each source to a node and an item with toEntry, and appends the item to that node's
// list. Each list keeps the order of sources.
func NewLists[S, T any](nodeCount int, sources []S, toEntry func(S) (node int32, item T)) Lists[T] {
	l := Lists[T]{offsets: make([]int32, nodeCount+2), items: make([]T, len(sources))}
	for _, source := range sources {
		node, _ := toEntry(source)
		l.offsets[node+2]++
	}
	for node := range nodeCount {
		l.offsets[node+2] += l.offsets[node+1]
	}
	for _, source := range sources {
		node, item := toEntry(source)
		l.items[l.offsets[node+1]] = item
		l.offsets[node+1]++
	}
	return l
}

// Of returns the list of node.
func (l *Lists[T]) Of(node int32) []T { return l.items[l.offsets[node]:l.offsets[node+1]] }
