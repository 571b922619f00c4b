//go:build unix

package process

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const allocationSize = 96 << 20

// TestMain lets the tests run this executable as a program that allocates memory and sleeps.
func TestMain(m *testing.M) {
	if os.Getenv("PROCESS_TEST_HOARD") != "" {
		allocation := bytes.Repeat([]byte{1}, allocationSize)
		time.Sleep(time.Minute)
		runtime.KeepAlive(allocation)
		return
	}
	os.Exit(m.Run())
}

func newShellCommand(script string) Command {
	return Command{Args: []string{"sh", "-c", script, os.Args[0]}, Timeout: time.Minute}
}

func TestStreamsEnvironmentAndStatus(t *testing.T) {
	var out strings.Builder
	c := newShellCommand(`cat; echo "$WORD"; exit 3`)
	c.Stdin, c.Stdout, c.Env = strings.NewReader("one "), &out, []string{"WORD=two"}
	usage, err := c.Run(t.Context())
	var exit *exec.ExitError
	require.ErrorAs(t, err, &exit)
	assert.Equal(t, 3, exit.ExitCode())
	assert.Equal(t, "one two\n", out.String())
	assert.Positive(t, usage.WallTime)
}

func TestTimeoutKillsAProgramThatIgnoresSIGTERM(t *testing.T) {
	c := newShellCommand(`trap "" TERM; sleep 1000`)
	c.Timeout = 50 * time.Millisecond
	_, err := c.Run(t.Context())
	assert.EqualError(t, err, "timeout: killed after 50ms")
}

func TestTheMemoryLimitCoversDescendants(t *testing.T) {
	c := newShellCommand(`PROCESS_TEST_HOARD=1 "$0" & wait`)
	c.MemoryLimit = allocationSize / 2
	usage, err := c.Run(t.Context())
	require.EqualError(t, err, "out of memory: exceeded the limit of 48MiB")
	assert.Greater(t, usage.PeakMemory, c.MemoryLimit)
}

func TestPeakMemoryExcludesTheParent(t *testing.T) {
	allocation := bytes.Repeat([]byte{1}, allocationSize)
	usage, err := newShellCommand("true").Run(t.Context())
	require.NoError(t, err)
	assert.Less(t, usage.PeakMemory, int64(allocationSize))
	assert.Greater(t, OwnPeakMemory(), int64(len(allocation)))
}

func TestCancellingStopsTheProgram(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, cancel)
	_, err := newShellCommand("sleep 1000").Run(ctx)
	assert.ErrorIs(t, err, context.Canceled)
}
