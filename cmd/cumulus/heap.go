package main

import (
	"runtime"
	"runtime/debug"
)

const (
	ballastSize  = 12 << 20
	hugeHeapSize = 48 << 20
)

// ballast delays garbage collection: the collector counts it as live heap. Its pages are never
// written, so it uses no physical memory.
var ballast []byte //nolint:unused // The reference keeps the block live.

// prepareHeap avoids most page faults and collections, which otherwise take up to a third of a
// short run. It must run before any memory is freed, or the allocator would zero the blocks.
func prepareHeap() {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ballast = make([]byte, ballastSize)
	// The advice applies to the address range, which the allocator reuses after this collection.
	if adviseHugePages(hugeHeapSize) {
		runtime.GC()
	}
}
