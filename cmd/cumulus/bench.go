package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/internal/bench"
	"github.com/cumulus-solver/cumulus/internal/bench/report"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

type benchCommand struct {
	matrix        matrixFlags
	slurm         slurmFlags
	outputPath    string
	boundsPaths   []string
	shard         bench.Shard
	jobCount      int
	printsEachRun bool
	dryRun        bool
}

func newBenchCommand() *cobra.Command {
	c := benchCommand{jobCount: 1}
	cmd := &cobra.Command{
		Use:   "bench PATH...",
		Short: "Run configurations on many instances",
		Long: `Bench runs the product of the listed settings on every instance, each run in a
process of its own. It checks every schedule, and appends a line of JSON for each
run to the output. After a kill, the same command resumes.

A PATH is an instance, a directory, a zip or tar archive, or a .txt list of paths.

Exit status: 0 done, 1 error or contradiction, 4 interrupted.`,
		Example: `  cumulus bench example:house example:festival --method lcg,time -o results.jsonl
  cumulus bench j30.sm.zip --bounds j30opt.sm --time-limit 60s --jobs 8 -o j30.jsonl
  cumulus bench j30 --peer gecode -o peers.jsonl
  cumulus bench j30 --seed 1,2,3 --slurm --array-size 40 -o seeds.jsonl`,
		Args: requireOperands("PATH..."),
		RunE: c.run,
	}
	c.matrix.register(cmd)
	c.slurm.register(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&c.outputPath, "output", "o", "results.jsonl", "append the rows to this `FILE`")
	flags.StringArrayVar(&c.boundsPaths, "bounds", nil, "compare with the known bounds in this `PATH`: a table, or a directory with bounds.csv files")
	flags.Var(newParsedFlag(&c.shard, "i/n", "", bench.ParseShard), "shard", "run only part i of n, counting from 1")
	flags.VarP(newParsedFlag(&c.jobCount, "N", "1", parsePositive[int]), "jobs", "j", "the number of concurrent runs")
	flags.BoolVar(&c.printsEachRun, "progress", false, "print a line for each run, instead of a progress bar")
	flags.BoolVar(&c.dryRun, "dry-run", false, "list the runs, or print the script of --slurm, and do nothing")
	cmd.MarkFlagsMutuallyExclusive("shard", "slurm")
	return cmd
}

func (c *benchCommand) run(cmd *cobra.Command, paths []string) error {
	if c.outputPath == "" || c.outputPath == "-" {
		return usageErrorf("--output: expected the name of a file to append to, got %q", c.outputPath)
	}
	if err := checkOutput(c.outputPath, paths...); err != nil {
		return err
	}
	runs, err := awaitResult(cmd.Context(), partialResultGracePeriod, func() ([]bench.Run, error) { return c.planRuns(cmd, paths) })
	if err != nil {
		return err
	}
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	switch {
	case c.slurm.enabled:
		return c.submitToSlurm(cmd, executable, paths, runs)
	case c.dryRun:
		return writeOutput(cmd, "", func(w io.Writer) error {
			for _, run := range runs {
				fmt.Fprintln(w, run.Key())
			}
			return nil
		})
	}
	observer := &benchObserver{cmd: cmd, printsEachRun: c.printsEachRun, outputPath: c.outputPath}
	experiment := bench.Experiment{
		Runs: runs, OutputPath: c.outputPath, JobCount: c.jobCount, Executable: executable, Version: getVersion(), Observer: observer,
	}
	rows, err := experiment.Run(cmd.Context())
	observer.close()
	if err != nil {
		return err
	}
	return printBenchSummary(cmd, rows, len(runs), observer.contradictionCount)
}

func (c *benchCommand) planRuns(cmd *cobra.Command, paths []string) ([]bench.Run, error) {
	configs, err := c.matrix.buildConfigs(cmd)
	if err != nil {
		return nil, err
	}
	instances, err := bench.CollectInstances(paths)
	if err != nil {
		return nil, err
	}
	unknownCount, err := bench.ApplyBounds(instances, c.boundsPaths)
	if err != nil {
		return nil, err
	}
	if len(c.boundsPaths) > 0 && unknownCount > 0 {
		printWarning(cmd, fmt.Sprintf("the tables have no bounds for %d of %s", unknownCount, formatCount(len(instances), "instance")))
	}
	return c.shard.SelectRuns(bench.PlanRuns(instances, configs)), nil
}

// printBenchSummary prints the table of the completed runs. It returns an error for contradictions
// or unfinished runs.
func printBenchSummary(cmd *cobra.Command, rows []results.Row, plannedCount, contradictionCount int) error {
	if len(rows) > 0 {
		r, err := report.New(rows, report.Options{})
		if err != nil {
			return err
		}
		table, err := r.BuildTable(report.TableOptions{})
		if err != nil {
			return err
		}
		write := func(w io.Writer) error { return errors.Join(table.WriteText(w), writeSplitSummaries(w, r)) }
		if err := writeOutput(cmd, "", write); err != nil {
			return err
		}
	}
	if len(rows) < plannedCount {
		fmt.Fprintf(cmd.ErrOrStderr(), "cumulus: stopped with %d of %d runs done; the same command resumes\n", len(rows), plannedCount)
	}
	switch {
	case contradictionCount > 0:
		return newContradictionError(contradictionCount)
	case len(rows) < plannedCount:
		return exitStopped
	}
	return nil
}

func newContradictionError(count int) error {
	return errors.New(formatCount(count, "contradiction") + ": a solver or a table is wrong")
}

func formatCount(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return strconv.Itoa(count) + " " + noun
}
