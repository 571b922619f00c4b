package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/workbook"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

type solveCommand struct {
	input    projectFlags
	solver   solverFlags
	limit    timeLimit
	files    resultFiles
	progress progressStyle
	hintPath string
	json     bool
}

func newSolveCommand() *cobra.Command {
	var c solveCommand
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Find the best schedule, and prove it optimal",
		Long: `Solve finds the best schedule of a project, and proves it optimal. At the time
limit, on Ctrl-C and on SIGTERM, it prints the best schedule so far.

Exit status: 0 with a schedule, 3 proven infeasible, 4 stopped with neither. Without a
schedule, no output file that may contain one is replaced.`,
		Example: `  cumulus solve example:house
  cumulus solve example:house --time-limit 10s -o schedule.json --chart schedule.html
  cumulus solve plan.csv --capacity crew=4,crane=1 --start-date 2026-03-02 -o dated.xlsx
  cumulus solve example:house --hint schedule.json --method time --backend gophersat --json`,
		Args: requireOperands("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return printUnknownIfAbandoned(cmd, c.json || c.files.outputPath == "-", c.run(cmd, args[0]))
		},
	}
	c.input.register(cmd)
	c.solver.register(cmd)
	c.limit.register(cmd)
	c.files.register(cmd)
	c.progress.register(cmd)
	c.solver.registerWorkers(cmd)
	c.solver.registerSearch(cmd)
	cmd.Flags().StringVar(&c.hintPath, "hint", "", "start from the schedule in this JSON, CSV or .xlsx `FILE`")
	cmd.Flags().BoolVar(&c.json, "json", false, "print the result as JSON")
	return cmd
}

func (c *solveCommand) run(cmd *cobra.Command, path string) error {
	if err := cmp.Or(c.solver.checkSearch(cmd), c.files.checkPaths(path, c.input.peoplePath)); err != nil {
		return err
	}
	c.input.suppressNotes = c.progress == progressJSON
	p, err := c.input.load(cmd, path)
	if err != nil {
		return err
	}
	if workbook.HasMacros(c.input.document.workbook) && input.Extension(c.files.outputPath) == ".xlsx" {
		return usageErrorf("--output %s: the workbook has macros, which an .xlsx file cannot contain; use the extension .xlsm", c.files.outputPath)
	}
	if c.hintPath != "" {
		c.solver.Hint, _, err = loadSchedule(cmd, c.hintPath, path, &c.input)
		if err != nil {
			return err
		}
	} else {
		c.solver.Hint = findInitialSchedule(cmd.Context(), c.input.document.Plan)
	}
	c.solver.warnAboutUnusedFlags(cmd)
	reporter := newProgressReporter(cmd, c.progress, c.input.document)
	reporter.printNotes(c.input.document.Notes)
	ctx, cancel := reserveOutputTime(cmd.Context(), c.estimateOutputTime(len(p.Tasks)), reporter.hasSchedule)
	defer cancel()
	result, err := solveInterruptibly(ctx, p, c.solver.Options, reporter)
	reporter.close()
	if result != nil && result.Schedule != nil && (err != nil || errors.Is(cmd.Context().Err(), context.Canceled)) {
		c.redirectOutput(cmd, p)
	}
	if err != nil {
		if result != nil && !isRejectedBeforeSearch(err, c.solver.Method) {
			err = errors.Join(err, c.writeResult(cmd, path, result, reporter))
		}
		return wrapSearchError(path, err)
	}
	if err := c.writeResult(cmd, path, result, reporter); err != nil {
		return err
	}
	if result.Status == cumulus.Infeasible && c.progress != progressJSON {
		fmt.Fprintln(cmd.ErrOrStderr(), "To list the conflict and its possible repairs, run:", c.input.formatCommandLine("explain", path))
	}
	return getExitStatus(result)
}

// redirectOutput keeps an interrupted run from replacing its baseline, or an invalid hint. The result is
// never worse than a valid hint.
func (c *solveCommand) redirectOutput(cmd *cobra.Command, p *project.Project) {
	inputs, requestedPath := []string{c.input.baselinePath}, c.files.outputPath
	if c.hintPath != "" && p.Check(c.solver.Hint) != nil {
		inputs = append(inputs, c.hintPath)
	}
	for isInput(c.files.outputPath, inputs) {
		directory, name := filepath.Split(c.files.outputPath)
		c.files.outputPath = directory + "interrupted-" + name
	}
	if c.files.outputPath != requestedPath {
		printWarning(cmd, fmt.Sprintf("the search was interrupted, so its input %s is kept, and the result goes to %s", requestedPath, c.files.outputPath))
	}
}

func (c *solveCommand) estimateOutputTime(taskCount int) time.Duration {
	timePerTask := printTimePerTask
	if c.input.document.IsFromTable() {
		timePerTask += justifyTimePerTask
	}
	if c.files.outputPath != "" {
		timePerTask += printTimePerTask
	}
	if c.files.chartPath != "" {
		timePerTask += chartTimePerTask
	}
	return time.Duration(taskCount) * timePerTask
}

// isRejectedBeforeSearch reports whether err is the size limit of an eager encoding, which is
// checked before the SAT search starts.
func isRejectedBeforeSearch(err error, method cumulus.Method) bool {
	_, tooLarge := errors.AsType[*encode.TooLargeError](err)
	return tooLarge && method != cumulus.Lazy
}

func (c *solveCommand) writeResult(cmd *cobra.Command, path string, result *cumulus.Result, reporter *progressReporter) error {
	output, err := newJustifiedResult(c.input.document, result)
	if err != nil {
		return err
	}
	result.Stats.Elapsed = time.Since(getStartTime(cmd))
	if output.scheduledPlan != nil {
		notes := output.scheduledPlan.ListScheduleNotes()
		c.input.printNotes(cmd, notes)
		reporter.printNotes(notes)
		c.input.document.Notes = append(c.input.document.Notes, notes...)
	}
	for _, warning := range result.Warnings {
		printWarning(cmd, warning)
	}
	// Write the files first: a closed standard output ends the process with SIGPIPE.
	err = c.files.writeFiles(cmd, path, output)
	return errors.Join(err, output.printResult(cmd, c.json || c.files.outputPath == "-"))
}

// solveInterruptibly is [cumulus.Solve], but returns soon after ctx is done even if the backend
// does not.
func solveInterruptibly(ctx context.Context, p *project.Project, options cumulus.Options, reporter *progressReporter) (*cumulus.Result, error) {
	options.Progress = reporter.recordProgress
	startTime := time.Now()
	result, err := awaitResult(ctx, stopGracePeriod, func() (*cumulus.Result, error) { return cumulus.Solve(ctx, p, options) })
	if errors.Is(err, errAbandoned) {
		result, err = reporter.bestResult()
		if result != nil {
			result.Stats.SolveTime = time.Since(startTime)
		}
	}
	return result, err
}

// getExitStatus returns nil for a result with a schedule, and otherwise the exit status as an
// error.
func getExitStatus(result *cumulus.Result) error {
	switch result.Status {
	case cumulus.Infeasible:
		return exitInfeasible
	case cumulus.Unknown:
		return exitStopped
	default:
		return nil
	}
}
