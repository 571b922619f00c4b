package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/format/export"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/lcg"
)

type encodeCommand struct {
	input      projectFlags
	options    export.Options
	outputPath string
	printStats bool
}

func newEncodeCommand() *cobra.Command {
	var c encodeCommand
	cmd := &cobra.Command{
		Use:   "encode FILE",
		Short: "Write a project for a SAT, MaxSAT, pseudo-Boolean, MIP or CP solver",
		Long: `Encode writes a project as a file for another solver. A CNF file asks whether
there is a schedule; the other formats carry the objective too. Without a
deadline, the file excludes schedules worse than a heuristic one, and states that
limit. FILE may also be FlatZinc, named *.fzn.

The same command always writes the same bytes. Decode reads the solver's output.`,
		Example: `  cumulus encode example:house --deadline 30 -o house.cnf --stats
  cumulus encode example:house --method task --pb totalizer -o house.wcnf
  cumulus encode example:house --format opb`,
		Args: requireOperands("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	c.input.register(cmd)
	flags, o := cmd.Flags(), &c.options
	flags.Var(newParsedFlag(&o.Decomposition, "NAME", "time", parseDecomposition), "method", "where capacities are enforced: at each time, or at the start of each task")
	flags.Var(newParsedFlag(&o.Format, "NAME", "", export.ParseFormat), "format", "cnf, wcnf, wcnf-legacy, opb, opb-legacy, lp or mzn (default: by the output's name, or cnf)")
	flags.Var(newParsedFlag(&o.PB, "NAME", "auto", encode.ParsePB), "pb", "how sums become clauses: auto, diagram, totalizer, sequential or adder")
	flags.Var(newParsedFlag(&o.Filters, "LIST", "auto", lcg.ParseFilter), "filter", "the rules that presolve applies, separated by commas")
	flags.Var(newParsedFlag(&o.MaxClauses, "N", fmt.Sprint(encode.DefaultMaxClauses), parsePositive[int64]), "max-clauses", "reject an encoding with more clauses than this")
	flags.BoolVar(&o.Plain, "plain", false, "use no groups of tasks and no cuts; presolve still narrows the windows")
	flags.BoolVar(&o.NoPresolve, "no-presolve", false, "narrow the windows by the critical path and by nothing else")
	flags.StringVarP(&c.outputPath, "output", "o", "", "write to this `FILE`, gzipped if it ends in .gz")
	flags.BoolVar(&c.printStats, "stats", false, "print the variables and clauses by origin on standard error")
	cmd.MarkFlagsMutuallyExclusive("no-presolve", "filter")
	return cmd
}

func parseDecomposition(name string) (encode.Decomposition, error) {
	for _, d := range []encode.Decomposition{encode.Time, encode.Task} {
		if strings.EqualFold(name, d.String()) {
			return d, nil
		}
	}
	return 0, errors.New("expected time or task, the methods that generate all clauses before solving")
}

func (c *encodeCommand) run(cmd *cobra.Command, path string) error {
	if err := c.selectFormat(cmd); err != nil {
		return err
	}
	if err := checkOutput(c.outputPath, path, c.input.baselinePath); err != nil {
		return err
	}
	c.options.Warn = func(message string) { printWarning(cmd, message) }
	write, err := c.loadEncoder(cmd, path)
	if err != nil {
		return err
	}
	var stats encode.Stats
	err = writeOutput(cmd, c.outputPath, func(w io.Writer) (err error) {
		stats, err = awaitResult(cmd.Context(), stopGracePeriod, func() (encode.Stats, error) { return write(w) })
		return err
	})
	switch {
	case err != nil && cmd.Context().Err() != nil:
		return exitStopped
	case err != nil || !c.printStats:
		return withSizeAdvice(err)
	}
	return writeStats(cmd.ErrOrStderr(), stats)
}

// loadEncoder reads a project or a FlatZinc file, and returns a function that encodes it.
func (c *encodeCommand) loadEncoder(cmd *cobra.Command, path string) (func(io.Writer) (encode.Stats, error), error) {
	if isFlatZinc(path) {
		source, err := loadFlatZinc(cmd, path)
		return func(w io.Writer) (encode.Stats, error) { return source.Encode(cmd.Context(), w, c.options) }, err
	}
	p, err := c.input.load(cmd, path)
	return func(w io.Writer) (encode.Stats, error) { return export.Write(cmd.Context(), w, p, c.options) }, err
}

// withSizeAdvice adds the relevant flags to the error for an encoding that is too large.
func withSizeAdvice(err error) error {
	if _, isTooLarge := errors.AsType[*encode.TooLargeError](err); isTooLarge {
		return fmt.Errorf("%w: use solve --method lcg, or raise --max-clauses", err)
	}
	return err
}

// selectFormat also rejects the flags that have no effect on the format.
func (c *encodeCommand) selectFormat(cmd *cobra.Command) error {
	format := &c.options.Format
	if *format == "" {
		*format = export.CNF
		if byExtension, err := export.ParseFormat(strings.TrimPrefix(input.Extension(c.outputPath), ".")); err == nil {
			*format = byExtension
		}
	}
	switch {
	case format.HasClauses():
	case c.options.Decomposition != encode.Time:
		return usageErrorf("--method %v applies to cnf, wcnf and opb, not to %s", c.options.Decomposition, *format)
	case cmd.Flags().Changed("pb") || c.printStats:
		return usageErrorf("--pb and --stats apply to cnf, wcnf and opb, not to %s", *format)
	}
	return nil
}

func writeStats(w io.Writer, stats encode.Stats) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "origin\t%9s\t%9s\n", "variables", "clauses")
	for _, part := range append(stats.Parts, encode.Part{Origin: "total", Size: stats.Size}) {
		fmt.Fprintf(table, "%s\t%9d\t%9d\n", part.Origin, part.Variables, part.Clauses)
	}
	return table.Flush()
}
