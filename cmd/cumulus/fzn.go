package main

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/internal/format/flatzinc"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

type fznCommand struct {
	solver          solverFlags
	options         flatzinc.Options
	timeLimitMillis uint32
	verbose         bool
}

func newFznCommand() *cobra.Command {
	var c fznCommand
	cmd := &cobra.Command{
		Use:   "fzn FILE.fzn",
		Short: "Solve a FlatZinc file, as a solver of MiniZinc",
		Long: `Fzn solves a FlatZinc file over integers and Booleans, with the flags and the output
that the MiniZinc handbook specifies. It follows the search annotations unless -f
is given. At the time limit, on Ctrl-C and on SIGTERM, it prints the best solution so far.

The file is FlatZinc text or JSON. The exit status is 0 for every search result.`,
		Example: `  echo 'var 1..3: x :: output_var; solve maximize x;' > model.fzn
  cumulus fzn model.fzn -f -t 10000 -s`,
		Args: requireOperands("FILE.fzn"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags, o := cmd.Flags(), &c.options
	// MiniZinc passes --backend on as -b. A shorthand must be set before its flag is added.
	var shared cobra.Command
	c.solver.register(&shared)
	shared.Flag("backend").Shorthand = "b"
	flags.AddFlagSet(shared.Flags())
	cmd.PersistentPreRunE = shared.PersistentPreRunE
	c.solver.Workers = 1
	flags.BoolVarP(&o.PrintAll, "all-solutions", "a", false, "print every solution, or every improving one")
	flags.BoolVarP(&o.PrintIntermediate, "intermediate", "i", false, "print improving solutions as they are found")
	flags.VarP(newParsedFlag(&o.MaxSolutions, "N", "", parseWorkers), "num-solutions", "n", "stop after N solutions of a satisfaction problem; 0 means all")
	flags.BoolVarP(&o.FreeSearch, "free-search", "f", false, "run the portfolio, with the search annotations as one strategy")
	flags.VarP(newParsedFlag(&c.solver.Workers, "N", "1", parseWorkers), "parallel", "p", "the number of portfolio threads; 0 means one per core")
	flags.VarP(newParsedFlag(&c.solver.Seed, "N", "", parseSignedSeed), "random-seed", "r", "the same as --seed")
	flags.BoolVarP(&o.PrintStatistics, "statistics", "s", false, "print statistics")
	flags.Uint32VarP(&c.timeLimitMillis, "time-limit", "t", 0, "stop after this many milliseconds, `MS`; 0 means never")
	flags.BoolVarP(&c.verbose, "verbose", "v", false, "log the progress on standard error")
	return cmd
}

// parseSignedSeed also accepts negative seeds, as MiniZinc does.
func parseSignedSeed(text string) (uint64, error) {
	if seed, err := strconv.ParseInt(text, 10, 64); err == nil {
		return uint64(seed), nil
	}
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("expected a 64-bit integer, got %q", text)
	}
	return seed, nil
}

func (c *fznCommand) run(cmd *cobra.Command, path string) error {
	c.solver.warnAboutUnusedFlags(cmd)
	c.options.PrintAll = c.options.PrintAll || cmd.Flags().Changed("num-solutions") && c.options.MaxSolutions == 0
	// Far more threads than cores would only consume memory.
	c.solver.Workers = min(cmp.Or(c.solver.Workers, runtime.NumCPU()), 4*runtime.NumCPU())
	c.options.Options, c.options.Warn = c.solver.Options, func(message string) { printWarning(cmd, message) }
	if c.verbose {
		c.options.Log = cmd.ErrOrStderr()
	}
	ctx := cmd.Context()
	if c.timeLimitMillis > 0 {
		limitedCtx, cancel := context.WithDeadline(ctx, getStartTime(cmd).Add(time.Duration(c.timeLimitMillis)*time.Millisecond))
		defer cancel()
		ctx = limitedCtx
	}
	return streamFlatZinc(ctx, cmd, path, func(in io.Reader) error {
		return flatzinc.Solve(ctx, in, cmd.OutOrStdout(), c.options)
	})
}

// streamFlatZinc passes a file, decompressed if gzipped, to consume, and adds its name to any
// error. Reads fail once ctx is canceled, even on a pipe that never closes.
func streamFlatZinc(ctx context.Context, cmd *cobra.Command, path string, consume func(io.Reader) error) error {
	file, err := openOperand(cmd, path)
	if err != nil {
		return err
	}
	defer file.Close()
	in, pipeWriter := io.Pipe()
	defer in.Close()
	defer context.AfterFunc(ctx, func() { pipeWriter.CloseWithError(ctx.Err()) })()
	go func() { pipeWriter.CloseWithError(copyDecompressed(pipeWriter, file)) }()
	if err := consume(in); err != nil {
		return wrapSearchError(path, err)
	}
	return nil
}

func copyDecompressed(w io.Writer, r io.Reader) (err error) {
	buffered := bufio.NewReader(r)
	r = buffered
	if magic, _ := buffered.Peek(2); input.IsGzip(magic) {
		r, err = gzip.NewReader(buffered)
		if err != nil {
			return fmt.Errorf("the gzip data is corrupt: %w", err)
		}
	}
	_, err = io.Copy(w, r)
	return err
}
