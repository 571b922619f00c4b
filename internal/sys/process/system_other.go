//go:build !linux

package process

import (
	"os"

	"github.com/shirou/gopsutil/v4/cpu"
	"github.com/shirou/gopsutil/v4/process"
)

// measureTreeMemory returns the resident bytes of a process and its descendants.
func measureTreeMemory(pid int) int64 {
	p := &process.Process{Pid: int32(pid)}
	total := measureMemory(p)
	children, _ := p.Children() // fails if there are no children
	for _, child := range children {
		total += measureTreeMemory(int(child.Pid))
	}
	return total
}

func measureMemory(p *process.Process) int64 {
	if info, err := p.MemoryInfo(); err == nil {
		return int64(info.RSS)
	}
	return 0
}

// OwnPeakMemory returns the current resident bytes of this process, because the peak is not
// available portably.
func OwnPeakMemory() int64 { return measureMemory(&process.Process{Pid: int32(os.Getpid())}) }

func getExitedPeakMemory(*os.ProcessState) int64 { return 0 }

// CPUName returns the processor model, or "" if unavailable.
func CPUName() string {
	if info, err := cpu.Info(); err == nil && len(info) > 0 {
		return info[0].ModelName
	}
	return ""
}
