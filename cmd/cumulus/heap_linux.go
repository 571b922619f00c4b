package main

import "syscall"

// adviseHugePages allocates size bytes and requests transparent huge pages for them. Many systems
// provide those only on request, and the Go runtime makes none.
func adviseHugePages(size int) bool {
	return syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) == nil
}
