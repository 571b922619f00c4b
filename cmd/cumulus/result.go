package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/render"
	"github.com/cumulus-solver/cumulus/project"
)

// A projectResult is a solver result with the document that was solved.
type projectResult struct {
	*cumulus.Result
	document *document
	// scheduledPlan is nil without a schedule.
	scheduledPlan *spreadsheet.ScheduledPlan
}

func newProjectResult(d *document, result *cumulus.Result) *projectResult {
	r := &projectResult{Result: result, document: d}
	if hint := d.FormatDeadlineHint(); result.Status == cumulus.Infeasible && hint != "" {
		r.Reason = strings.TrimPrefix(r.Reason+"; "+hint, "; ")
	}
	if result.Schedule == nil {
		return r
	}
	r.scheduledPlan = d.WithSchedule(result.Schedule)
	if d.Clock.Calendar != nil && r.scheduledPlan.Clock.Calendar == nil {
		r.Warnings = append(r.Warnings, "the schedule has no dates, since it does not lie within the years 1900 to 9999")
	}
	if overdueTasks := r.scheduledPlan.FormatOverdueTasks(); overdueTasks != "" && d.IsFromTable() {
		r.Warnings = append(r.Warnings, "these tasks end after their due dates, which are soft constraints: "+overdueTasks)
	}
	return r
}

// newJustifiedResult applies [spreadsheet.Plan.Justify] to the schedule of a plan, since the solver
// may start a task anywhere within its slack.
func newJustifiedResult(d *document, result *cumulus.Result) (*projectResult, error) {
	if !d.IsFromTable() || result.Schedule == nil {
		return newProjectResult(d, result), nil
	}
	p, shifted := d.Project, d.Justify(result.Schedule)
	if err := p.Check(shifted); err != nil {
		return nil, fmt.Errorf("internal error: the justified schedule is invalid: %w", err)
	}
	values := p.Values(shifted)
	if slices.Compare(values, p.Values(result.Schedule)) > 0 {
		return newProjectResult(d, result), nil
	}
	if result.Schedule, result.Objective = shifted, values[0]; p.TieBreakers != nil {
		result.Objectives = values
	}
	if result.Objective == result.Bound && len(values) == 1 {
		result.Status = cumulus.Optimal
	}
	return newProjectResult(d, result), nil
}

func (r *projectResult) printResult(cmd *cobra.Command, asJSON bool) error {
	return writeOutput(cmd, "", func(w io.Writer) error {
		if asJSON {
			return r.writeJSON(w)
		}
		return r.writeText(w, terminalWidth(cmd.OutOrStdout()))
	})
}

// maxTasksPerScreen is the task count above which the status scrolls off the screen, and is
// repeated at the end.
const maxTasksPerScreen = 20

// writeText writes the result as text, in lines of at most width columns.
func (r *projectResult) writeText(w io.Writer, width int) error {
	p := r.document.Project
	lines := [][2]string{{"status", r.Status.String()}}
	if r.Reason != "" {
		lines = append(lines, [2]string{"reason", r.Reason})
	}
	if p.Objective != project.None && r.Schedule != nil {
		lines = append(lines, [2]string{"objective", fmt.Sprintf("%s (%s)", r.document.formatObjective(r.Objective), p.Objective)})
	}
	if p.Objective != project.None && r.Status != cumulus.Infeasible {
		bound := r.document.formatObjective(r.Bound)
		if r.Status == cumulus.Feasible {
			bound += " (" + formatGap(r.Objective, r.Bound) + ")"
		}
		lines = append(lines, [2]string{"bound", bound})
	}
	for level := 1; level < len(r.Objectives); level++ {
		objective := p.TieBreakers[level-1].Objective
		lines = append(lines, [2]string{fmt.Sprint("level ", level+1), fmt.Sprintf("%s (%s)", r.document.formatValue(objective, r.Objectives[level]), objective)})
	}
	if t := r.scheduledPlan; t != nil && t.Clock.Calendar != nil && t.TotalEntry().IsScheduled {
		start, finish := t.FormatTimes(t.TotalEntry())
		lines = append(lines, [2]string{"dates", start + " to " + finish})
	}
	lines = append(lines, [2]string{"time", fmt.Sprintf("%.3f s", r.Stats.Elapsed.Seconds())})
	for _, line := range lines {
		if _, err := fmt.Fprintf(w, "%-10s %s\n", line[0], line[1]); err != nil {
			return err
		}
	}
	if r.Schedule == nil {
		return nil
	}
	err := render.WriteText(w, r.scheduledPlan, width)
	if err == nil && len(r.Schedule.Tasks) > maxTasksPerScreen {
		_, err = fmt.Fprintf(w, "\n%s\n", r.formatCaption())
	}
	return err
}

// formatObjective formats a value of the first priority level.
func (d *document) formatObjective(value int64) string {
	return d.formatValue(d.Project.Objective, value)
}

// formatValue formats a value of objective, with the time unit if that is the makespan.
func (d *document) formatValue(objective project.Objective, value int64) string {
	if objective == project.Makespan {
		return d.Clock.FormatDuration(value)
	}
	return fmt.Sprint(value)
}

// formatTieBreakers returns a suffix for a summary, with all values but the first.
func (d *document) formatTieBreakers(values []int64) (suffix string) {
	for level := 1; level < len(values); level++ {
		objective := d.Project.TieBreakers[level-1].Objective
		suffix += fmt.Sprintf(", then %s %s", objective, d.formatValue(objective, values[level]))
	}
	return suffix
}

// formatGap formats the optimality gap: relative to objective, or absolute if objective is 0.
func formatGap(objective, bound int64) string {
	if objective == 0 {
		return fmt.Sprintf("gap %d", -bound)
	}
	return fmt.Sprintf("gap %.1f%%", 100*(float64(objective)-float64(bound))/math.Abs(float64(objective)))
}

// formatCaption summarises a result that has a schedule in one line.
func (r *projectResult) formatCaption() string {
	objective, format := r.document.Project.Objective, r.document.formatObjective
	tieBreakers := r.document.formatTieBreakers(r.Objectives)
	switch {
	case objective == project.None:
		return "a valid schedule" + tieBreakers
	case r.Status == cumulus.Optimal:
		return fmt.Sprintf("%s %s%s, optimal", objective, format(r.Objective), tieBreakers)
	}
	return fmt.Sprintf("%s %s, bound %s, %s", objective, format(r.Objective), format(r.Bound), formatGap(r.Objective, r.Bound)) + tieBreakers
}
