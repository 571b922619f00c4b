//go:build unix

package procgroup

import (
	"os"
	"syscall"
)

// NewAttributes makes a program the leader of a new group. On Linux, the program receives
// parentDeathSignal when the thread that started it exits.
func NewAttributes(parentDeathSignal syscall.Signal) *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	setParentDeathSignal(attributes, parentDeathSignal)
	return attributes
}

// SendSignal sends a signal to every process in the leader's group. It fails if the group is empty.
func SendSignal(leader *os.Process, signal syscall.Signal) error {
	return syscall.Kill(-leader.Pid, signal)
}
