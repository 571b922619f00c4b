//go:build !unix

package procgroup

import (
	"os"
	"syscall"
)

// NewAttributes returns nil, because this system has no process groups.
func NewAttributes(syscall.Signal) *syscall.SysProcAttr { return nil }

// SendSignal kills only the leader.
func SendSignal(leader *os.Process, _ syscall.Signal) error { return leader.Kill() }
