package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/internal/bench/report"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

type reportCommand struct {
	format, outputPath, plotDirectory string
	options                           report.Options
	tableOptions                      report.TableOptions
}

func newReportCommand() *cobra.Command {
	var c reportCommand
	cmd := &cobra.Command{
		Use:   "report RESULTS...",
		Short: "Turn the rows of bench into a table and plots",
		Long: `Report merges the files that bench wrote, and gives a table with a line for each
set, configuration and build. The HTML page adds a cactus plot, the gap over time, and
scatter plots of pairs of configurations. For the parts that split wrote, a line
says whether all are refuted, which has a schedule, and which are missing.

Exit status: 0 done, 1 error or contradiction.`,
		Example: `  cumulus bench example:house example:festival --method lcg,time -o results.jsonl
  cumulus report results.jsonl -o report.html --plots plots
  cumulus report results.jsonl --format latex --columns proven,mean_time
  cumulus report results.jsonl --aggregate seed --common proven --label Global=lcg
  cumulus report results.jsonl --by instance --trace example:house --plots plots`,
		Args: requireOperands("RESULTS..."),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.Var(newParsedFlag(&c.format, "NAME", "", parseReportFormat), "format", "text, markdown, csv, latex or html (default: by the output's name, or text)")
	flags.StringVarP(&c.outputPath, "output", "o", "", "write to this `FILE`")
	flags.StringVar(&c.plotDirectory, "plots", "", "write each plot as an SVG file in this `DIRECTORY`")
	flags.Var(newListFlag(&c.tableOptions.ColumnKeys, parseColumn), "columns", "any of "+strings.Join(report.ListColumnKeys(), ", "))
	flags.Var(newParsedFlag(&c.tableOptions.ByInstance, "KEY", "", newChoiceParser(map[string]bool{"set": false, "instance": true})),
		"by", "give a line for each set (default) or each instance")
	flags.Var(newParsedFlag(&c.options.AggregateSeeds, "KEY", "", newChoiceParser(map[string]bool{"seed": true})),
		"aggregate", "seed: give the median [minimum, maximum] over the seeds")
	criteria := map[string]report.Criterion{"run": report.AllRan, "solved": report.AllSolved, "proven": report.AllProved}
	flags.Var(newParsedFlag(&c.tableOptions.Common, "KIND", "", newChoiceParser(criteria)),
		"common", "average over the instances that all configurations have run (default), solved or proven")
	flags.Var(newListFlag(&c.options.Labels, parseLabel), "label", "rename configurations, as in `LABEL=WORDS`; WORDS are from their names")
	flags.StringVar(&c.options.TracedInstance, "trace", "", "plot objective and bound over time for this `INSTANCE`")
	return cmd
}

func newChoiceParser[T any](choices map[string]T) func(string) (T, error) {
	return func(text string) (T, error) {
		value, ok := choices[text]
		if !ok {
			return value, fmt.Errorf("expected %s, got %q", strings.Join(slices.Sorted(maps.Keys(choices)), " or "), text)
		}
		return value, nil
	}
}

func parseLabel(text string) (report.Label, error) {
	name, selector, _ := strings.Cut(text, "=")
	label := report.Label{Text: strings.TrimSpace(name), Selector: strings.TrimSpace(selector)}
	if label.Text == "" || label.Selector == "" {
		return label, fmt.Errorf("expected LABEL=WORDS, such as Global=lcg, got %q", text)
	}
	return label, nil
}

func parseReportFormat(text string) (string, error) {
	for _, names := range [][]string{{"text", "txt"}, {"markdown", "md"}, {"csv"}, {"latex", "tex"}, {"html", "htm"}} {
		if slices.Contains(names, strings.ToLower(text)) {
			return names[0], nil
		}
	}
	return "", fmt.Errorf("expected text, markdown, csv, latex or html, got %q", text)
}

func parseColumn(key string) (string, error) {
	if !slices.Contains(report.ListColumnKeys(), key) {
		return "", fmt.Errorf("expected one of %s, got %q", strings.Join(report.ListColumnKeys(), ", "), key)
	}
	return key, nil
}

func (c *reportCommand) run(cmd *cobra.Command, paths []string) (err error) {
	if err := checkOutput(c.outputPath, paths...); err != nil {
		return err
	}
	if extension := input.Extension(c.outputPath); c.format == "" && extension != "" {
		c.format, err = parseReportFormat(extension[1:])
		if err != nil {
			return usageErrorf("--output %s: unknown extension; specify --format", c.outputPath)
		}
	}
	if c.options.TracedInstance != "" && c.plotDirectory == "" && c.format != "html" {
		return usageErrorf("--trace %s: the plot needs --plots or the format html", c.options.TracedInstance)
	}
	rows, contradictions, err := loadRows(cmd, paths)
	if err != nil {
		return err
	}
	r, err := report.New(rows, c.options)
	if err != nil {
		return err
	}
	if err := errors.Join(c.writeTable(cmd, r, contradictions), c.writePlots(r)); err != nil {
		return err
	}
	if len(contradictions) > 0 {
		return newContradictionError(len(contradictions))
	}
	return nil
}

// loadRows merges the files and checks all rows together, because each shard has checked only its
// own rows.
func loadRows(cmd *cobra.Command, paths []string) (rows []results.Row, contradictions []string, err error) {
	merged, err := awaitResult(cmd.Context(), stopGracePeriod, func() ([2][]results.Row, error) {
		rows, duplicates, err := results.MergeFiles(paths)
		return [2][]results.Row{rows, duplicates}, err
	})
	rows, duplicates := merged[0], merged[1]
	if err != nil {
		return nil, nil, err
	}
	if len(rows) == 0 {
		return nil, nil, fmt.Errorf("%s: no rows", strings.Join(paths, ", "))
	}
	if len(duplicates) > 0 {
		printWarning(cmd, fmt.Sprintf("ignored %s: an earlier row has the same instance, configuration and build", formatCount(len(duplicates), "duplicate row")))
	}
	var checker results.ConsistencyChecker
	for _, row := range slices.Concat(rows, duplicates) {
		contradictions = append(contradictions, checker.CheckRow(row)...)
	}
	for _, row := range rows {
		for _, record := range row.DescribeRecords() {
			fmt.Fprintln(cmd.ErrOrStderr(), "new record:", record)
		}
	}
	for _, contradiction := range contradictions {
		fmt.Fprintln(cmd.ErrOrStderr(), "CONTRADICTION:", contradiction)
	}
	return rows, contradictions, nil
}

func (c *reportCommand) writeTable(cmd *cobra.Command, r *report.Report, contradictions []string) error {
	table, err := r.BuildTable(c.tableOptions)
	if err != nil {
		return err
	}
	return writeOutput(cmd, c.outputPath, func(w io.Writer) error {
		switch c.format {
		case "markdown":
			return errors.Join(table.WriteMarkdown(w), writeSplitSummaries(w, r))
		case "csv":
			return errors.Join(table.WriteCSV(w), writeSplitSummaries(cmd.ErrOrStderr(), r))
		case "latex":
			return errors.Join(table.WriteLaTeX(w), writeSplitSummaries(cmd.ErrOrStderr(), r))
		case "html":
			return r.WriteHTML(w, table, contradictions)
		default:
			return errors.Join(table.WriteText(w), writeSplitSummaries(w, r))
		}
	})
}

func writeSplitSummaries(w io.Writer, r *report.Report) error {
	for _, summary := range r.SplitSummaries {
		if _, err := fmt.Fprintf(w, "\n%s\n", summary); err != nil {
			return err
		}
	}
	return nil
}

func (c *reportCommand) writePlots(r *report.Report) error {
	if c.plotDirectory == "" {
		return nil
	}
	plots, err := r.DrawPlots()
	if err != nil {
		return err
	}
	var names []string
	for _, plot := range plots {
		names = append(names, plot.Name+".svg")
	}
	return atomicfile.WriteTogether(c.plotDirectory, names, func(files []io.Writer) error {
		for i, plot := range plots {
			fmt.Fprint(files[i], plot.SVG) // the flush reports any error
		}
		return nil
	})
}
