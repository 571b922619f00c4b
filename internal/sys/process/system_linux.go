package process

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// This file reads /proc directly. To list children, gopsutil reads every process on the machine,
// which would disturb timed runs.

// measureTreeMemory returns the resident bytes of a process and its descendants.
func measureTreeMemory(pid int) int64 {
	total := readByteCount(fmt.Sprintf("/proc/%d/status", pid), "VmRSS")
	childListPaths, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid)) // the pattern is well formed
	for _, childListPath := range childListPaths {
		children, _ := os.ReadFile(childListPath) // the thread may have exited
		for token := range strings.FieldsSeq(string(children)) {
			if child, err := strconv.Atoi(token); err == nil {
				total += measureTreeMemory(child)
			}
		}
	}
	return total
}

// OwnPeakMemory returns the peak resident bytes of this process, or 0 if unavailable.
func OwnPeakMemory() int64 { return readByteCount("/proc/self/status", "VmHWM") }

// getExitedPeakMemory returns the peak resident bytes of an exited child, or 0 if unknown. The
// kernel initializes this value to the parent's size, so only a larger value is meaningful.
func getExitedPeakMemory(state *os.ProcessState) int64 {
	const accountingTolerance = 4 << 20
	if usage, ok := state.SysUsage().(*syscall.Rusage); ok {
		if peak := int64(usage.Maxrss) << 10; peak > OwnPeakMemory()+accountingTolerance { //nolint:unconvert // it is narrower on 32-bit machines
			return peak
		}
	}
	return 0
}

// CPUName returns the processor model, or "" if unavailable.
func CPUName() string { return readField("/proc/cpuinfo", "model name") }

func readByteCount(path, key string) int64 {
	kibibytes, _ := strconv.ParseInt(strings.TrimSuffix(readField(path, key), " kB"), 10, 64) // 0 for an exited process
	return kibibytes << 10
}

// readField returns the value of the line "key: value" in a file, or "".
func readField(path, key string) string {
	text, _ := os.ReadFile(path) // the process may have exited
	for line := range strings.Lines(string(text)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
