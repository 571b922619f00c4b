// Cumulus schedules tasks that share resources, and proves its schedules optimal.
//
// Usage:
//
//	cumulus solve FILE
//	cumulus help
//
// The commands are described in docs/commands.md.
package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/internal/sys/descriptor"
)

func main() {
	prepareHeap()
	cobra.EnableCommandSorting = false
	ctx, stop := signal.NotifyContext(context.Background(), listStopSignals()...)
	// The first signal cancels ctx. Restoring the default handler lets a second one kill the
	// process.
	context.AfterFunc(ctx, stop)
	// A write to a closed pipe raises SIGPIPE only on descriptors 1 and 2. Through a
	// duplicate it fails silently, so a lost progress line does not lose the result.
	stderr := cmp.Or(descriptor.Duplicate(2, os.Stderr.Name()), os.Stderr)
	status := runCommandLine(ctx, os.Args[1:], os.Stdin, os.Stdout, stderr)
	stop()
	waitForExternalSolvers()
	os.Exit(status)
}

// listStopSignals omits SIGHUP if it is ignored, as under nohup.
func listStopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}

// runCommandLine executes one command line and returns its exit status.
func runCommandLine(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // Given nil, cobra would read os.Args.
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	addCompletion(root, args) // This must follow SetOut: cobra captures the writer for its scripts.
	cmd, err := root.ExecuteContextC(withStartTime(ctx))
	status, message := classifyError(err, cmd.CommandPath())
	if message != "" {
		fmt.Fprintln(stderr, "cumulus:", message)
	}
	return int(status)
}
