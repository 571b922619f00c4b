package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// A benchObserver prints the progress of an experiment to standard error: a progress bar or one
// line per run, and all failures, records and contradictions.
type benchObserver struct {
	cmd                     *cobra.Command
	outputPath              string
	printsEachRun           bool
	container               *mpb.Progress
	bar                     *mpb.Bar
	startTime               time.Time
	doneCount, pendingCount int
	contradictionCount      int
}

func (o *benchObserver) OnStart(pendingCount, resumedCount, otherBuildCount int) {
	o.startTime, o.pendingCount = time.Now(), pendingCount
	if otherBuildCount > 0 {
		o.printLine("%s has %s of other builds, which this build does not reuse", o.outputPath, formatCount(otherBuildCount, "row"))
	}
	if resumedCount > 0 {
		o.printLine("%s already holds %d of %s", o.outputPath, resumedCount, formatCount(resumedCount+pendingCount, "run"))
	}
	if out := o.cmd.ErrOrStderr(); pendingCount > 0 && !o.printsEachRun && isTerminal(out) {
		o.container = mpb.New(mpb.WithOutput(out), mpb.WithWidth(40), mpb.WithRefreshRate(redrawInterval))
		o.bar = o.container.AddBar(0, mpb.PrependDecorators(decor.CountersNoUnit("%d/%d runs")),
			mpb.AppendDecorators(decor.Any(func(s decor.Statistics) string { return o.formatRemainingTime(int(s.Current)) })))
		o.bar.SetTotal(int64(pendingCount), false) // keep the bar until close, below the last messages
	}
}

func (o *benchObserver) OnRow(row results.Row) {
	o.doneCount++
	if o.printsEachRun {
		o.printLine("%d/%d, %s: %s: %s in %.2f s", o.doneCount, o.pendingCount, o.formatRemainingTime(o.doneCount), row.Key, formatOutcome(row), row.Seconds)
	}
	if row.Status == results.Failed {
		o.printLine("failed: %s: %s", row.Key, row.Error)
	}
	for _, record := range row.DescribeRecords() {
		o.printLine("new record: %s", record)
	}
	if o.bar != nil {
		o.bar.Increment()
	}
}

// formatRemainingTime extrapolates from the mean of all completed runs. A moving average would be
// unstable, because run times vary by a factor of 1000.
func (o *benchObserver) formatRemainingTime(doneCount int) string {
	if doneCount == 0 {
		return "starting"
	}
	remaining := time.Since(o.startTime) / time.Duration(doneCount) * time.Duration(o.pendingCount-doneCount)
	return fmt.Sprintf("%v left", remaining.Round(time.Second))
}

func formatOutcome(row results.Row) string {
	if row.Objective == nil {
		return string(row.Status)
	}
	return fmt.Sprintf("%s %d", row.Status, *row.Objective)
}

func (o *benchObserver) OnContradiction(text string) {
	o.contradictionCount++
	o.printLine("CONTRADICTION: %s", text)
}

// printLine prints above the progress bar, if there is one.
func (o *benchObserver) printLine(format string, args ...any) {
	out := o.cmd.ErrOrStderr()
	if o.container != nil {
		out = o.container
	}
	fmt.Fprintf(out, format+"\n", args...)
}

func (o *benchObserver) close() {
	if o.container != nil {
		fmt.Fprint(o.cmd.ErrOrStderr(), eraseLine) // the terminal may have echoed a Ctrl-C
		o.bar.Abort(false)
		o.container.Wait()
	}
}
