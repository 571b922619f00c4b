package exec

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	osexec "os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/cumulus-solver/cumulus/internal/sys/procgroup"
)

const (
	// tailSize is the number of trailing bytes of output that are kept for error messages.
	tailSize = 4096
	// pipeTimeout bounds the wait for a child process that inherited standard error.
	pipeTimeout = 50 * time.Millisecond
)

// A tailBuffer is a writer that keeps the last tailSize bytes.
type tailBuffer struct{ data []byte }

func (b *tailBuffer) Write(p []byte) (int, error) {
	b.data = append(b.data, p...)
	b.data = b.data[max(0, len(b.data)-tailSize):]
	return len(p), nil
}

// A processResult is the exit state and the output of a finished program.
type processResult struct {
	state      *os.ProcessState
	stdoutPath string
	stderrTail []byte
}

// runProcess runs program with its standard output in a file in directory. It fails only if the
// program does not start or ctx is done.
func runProcess(ctx context.Context, directory, program string, arguments []string) (processResult, error) {
	stdout, err := os.Create(filepath.Join(directory, "stdout"))
	if err != nil {
		return processResult{}, err
	}
	defer stdout.Close()
	var stderr tailBuffer
	cmd := osexec.CommandContext(ctx, program, arguments...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = stdout, &stderr, pipeTimeout
	cmd.SysProcAttr = procgroup.NewAttributes(syscall.SIGKILL) // A script may start the solver as its child.
	// Linux sends the parent-death signal when the thread that started the child exits.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := cmd.Start(); err != nil {
		return processResult{}, err
	}
	defer func() { _ = procgroup.SendSignal(cmd.Process, syscall.SIGKILL) }() // It fails if the group is empty.
	err = cmd.Wait()
	if cmd.ProcessState == nil {
		return processResult{}, err
	}
	return processResult{cmd.ProcessState, stdout.Name(), stderr.data}, ctx.Err()
}

// String returns the exit status and the last line of output.
func (r processResult) String() string {
	tail := bytes.TrimSpace(r.stderrTail)
	if len(tail) == 0 {
		tail = bytes.TrimSpace(readTail(r.stdoutPath))
	}
	if len(tail) == 0 {
		return r.state.String()
	}
	return fmt.Sprintf("%v, after %.200q", r.state, tail[bytes.LastIndexByte(tail, '\n')+1:])
}

// readTail returns the last tailSize bytes of a file, or nil if it is unreadable.
func readTail(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	_, _ = file.Seek(-tailSize, io.SeekEnd) // If the file is shorter, the offset stays 0.
	tail, _ := io.ReadAll(file)
	return tail
}
