package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/lcg"
)

func newPropagateCommand() *cobra.Command {
	var (
		input   projectFlags
		filters lcg.Filter
		limit   timeLimit
		asJSON  bool
	)
	cmd := &cobra.Command{
		Use:   "propagate FILE",
		Short: "Show what filtering deduces before any search, and why",
		Long: `Propagate shows the times at which each task may start, before and after
filtering, the rules that moved them, the reasons, and the bound on the objective.
It does not search, so a project may have no schedule although filtering cannot
tell. The tighter the deadline, the more there is to deduce.`,
		Example: `  cumulus propagate example:house --deadline 23
  cumulus propagate project.json --filter timetable,ttef --json`,
		Args: requireOperands("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := input.load(cmd, args[0])
			if err != nil {
				return printUnknownIfAbandoned(cmd, asJSON, err)
			}
			ctx := cmd.Context()
			result, err := awaitResult(ctx, partialResultGracePeriod, func() (*cumulus.Propagation, error) { return cumulus.Propagate(ctx, p, filters) })
			if err != nil {
				return printUnknownIfAbandoned(cmd, asJSON, err)
			}
			if ctx.Err() != nil {
				printWarning(cmd, "stopped early: the filters may deduce more")
			}
			return writeBuffered(cmd.OutOrStdout(), func(w io.Writer) error {
				if asJSON {
					return writeJSON(w, result)
				}
				return writePropagation(w, result)
			})
		},
	}
	input.register(cmd)
	limit.register(cmd)
	cmd.Flags().Var(newParsedFlag(&filters, "LIST", "auto", lcg.ParseFilter), "filter", "the filtering rules, separated by commas")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func writePropagation(w io.Writer, result *cumulus.Propagation) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if result.Infeasible {
		fmt.Fprintln(table, "infeasible: the project has no schedule")
	} else {
		writeWindows(table, result)
	}
	if len(result.Deductions) > 0 {
		fmt.Fprintln(table, "\ndeduction\trule\treason")
	}
	for _, d := range result.Deductions {
		fmt.Fprintf(table, "%s\t%s\t%s\n", collapseWhitespace(d.Claim), d.Rule, collapseWhitespace(d.Reason))
	}
	return table.Flush()
}

func writeWindows(table io.Writer, result *cumulus.Propagation) {
	if result.BoundRule != "" {
		fmt.Fprintf(table, "bound: %d (%s)\n", result.Bound, result.BoundRule)
	} else {
		fmt.Fprintf(table, "bound: %d\n", result.Bound)
	}
	if result.Horizon != nil {
		fmt.Fprintf(table, "horizon: %d (derived; --deadline sets another)\n", *result.Horizon)
	}
	if len(result.Tasks) > 0 {
		fmt.Fprintln(table, "\ntask\tstart before\tstart after\tearliest by\tlatest by")
	}
	for _, task := range result.Tasks {
		if task.Absent {
			fmt.Fprintf(table, "%s\t%d..%d\tabsent\t-\t-\n", collapseWhitespace(task.Name), task.Before[0], task.Before[1])
			continue
		}
		fmt.Fprintf(table, "%s\t%d..%d\t%d..%d\t%s\t%s\n", collapseWhitespace(task.Name),
			task.Before[0], task.Before[1], task.After[0], task.After[1], formatRule(task.Earliest), formatRule(task.Latest))
	}
}

func formatRule(d *cumulus.Deduction) string {
	if d == nil {
		return "-"
	}
	return d.Rule
}

// collapseWhitespace replaces tabs and line breaks, which would misalign a table.
func collapseWhitespace(text string) string { return strings.Join(strings.Fields(text), " ") }
