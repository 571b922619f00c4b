//go:build unix

package descriptor

import (
	"os"
	"syscall"
)

// Duplicate returns a close-on-exec duplicate of the descriptor fd, or nil if fd is not open.
func Duplicate(fd int, name string) *os.File {
	duplicate, err := syscall.Dup(fd)
	if err != nil {
		return nil
	}
	syscall.CloseOnExec(duplicate)
	return os.NewFile(uintptr(duplicate), name)
}
