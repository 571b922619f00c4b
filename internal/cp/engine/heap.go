package engine

// A bucket holds the shared activity of adjacent literals of one variable.
type bucket struct {
	activity float64
	// lit is the literal of the bucket that most recently occurred in a conflict.
	lit Lit
	// heapIndex is the index in the heap, or inactive or suspended.
	heapIndex int32
	// next links the suspended buckets of one decision level.
	next int32
}

const (
	noBucket = -1
	// A bucket is inactive before its first conflict, and suspended while its literal is assigned.
	inactive  = -1
	suspended = -2
)

// An activityHeap is a binary max-heap of buckets, ordered by activity.
type activityHeap struct {
	buckets []bucket
	heap    []heapEntry
}

// A heapEntry duplicates the activity, so that sifting reads only the heap array.
type heapEntry struct {
	activity    float64
	bucketIndex int32
}

func (h *activityHeap) insertBucket(c int32) {
	h.heap = append(h.heap, heapEntry{})
	h.siftUp(len(h.heap)-1, heapEntry{h.buckets[c].activity, c})
}

func (h *activityHeap) siftUp(i int, r heapEntry) {
	for i > 0 {
		parent := (i - 1) / 2
		if h.heap[parent].activity >= r.activity {
			break
		}
		h.setEntry(i, h.heap[parent])
		i = parent
	}
	h.setEntry(i, r)
}

func (h *activityHeap) setEntry(i int, r heapEntry) {
	h.heap[i] = r
	h.buckets[r.bucketIndex].heapIndex = int32(i)
}

// removeTop moves the hole down to a leaf before it sifts up, which halves the comparisons.
func (h *activityHeap) removeTop() {
	size := len(h.heap) - 1
	last := h.heap[size]
	h.heap = h.heap[:size]
	if size == 0 {
		return
	}
	order, i := h.heap, 0
	for child := 1; child < size; child = 2*i + 1 {
		step := 0
		if order[min(child+1, size-1)].activity > order[child].activity {
			step = 1
		}
		child += step
		h.setEntry(i, order[child])
		i = child
	}
	h.siftUp(i, last)
}

func (h *activityHeap) scaleActivities(factor float64) {
	for i := range h.buckets {
		h.buckets[i].activity *= factor
	}
	for i := range h.heap {
		h.heap[i].activity *= factor
	}
}
