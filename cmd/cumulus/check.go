package main

import (
	"encoding/json"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/workbook"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

func newCheckCommand() *cobra.Command {
	var flags projectFlags
	cmd := &cobra.Command{
		Use:   "check FILE SCHEDULE",
		Short: "Check a schedule and list its violations",
		Long: `Check validates a schedule against its project, without the solver, and lists each
violation. SCHEDULE is JSON, CSV or a workbook, as solve writes it. Each task needs
its name, its start, its assigned resources, and any mode, duration or demand that
the project does not fix. The keys "objective" and "objectives" must equal the
schedule's values.

Exit status: 0 valid, 1 invalid.`,
		Example: `  cumulus solve example:house -o schedule.csv
  cumulus check example:house schedule.csv
  cumulus solve example:house --json | cumulus check example:house -`,
		Args: requireOperands("FILE", "SCHEDULE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if _, err := flags.load(cmd, args[0]); err != nil {
				return err
			}
			schedule, claimed, err := loadSchedule(cmd, args[1], args[0], &flags)
			if err != nil {
				return err
			}
			return printCheckResult(cmd, flags.document, schedule, claimed)
		},
	}
	flags.register(cmd)
	return cmd
}

// claimedValues holds the keys of a schedule file that state its objective, each nil if it is absent, and its dates.
type claimedValues struct {
	Objective, Objectives json.RawMessage
	spreadsheet.ResultDates
}

func printCheckResult(cmd *cobra.Command, d *document, schedule *project.Schedule, claimed claimedValues) error {
	p := d.Project
	if err := p.Check(schedule); err != nil {
		fmt.Fprintf(cmd.OutOrStdout(), "invalid\n%v\n", err)
		return exitError
	}
	values := p.Values(schedule)
	summary, value := "valid", values[0]
	if p.Objective != project.None {
		summary += fmt.Sprintf(", %s %s", p.Objective, d.Clock.FormatNumber(value))
	}
	if d.Clock.StepsPerUnit() > 1 && d.Clock.Unit != worktime.NoUnit {
		summary += " " + d.Clock.Unit.String()
	}
	if !matchesObjective(claimed.Objective, value) {
		fmt.Fprintf(cmd.OutOrStdout(), "invalid\nthe file states the objective %s, but the schedule has the objective %d\n", claimed.Objective, value)
		return exitError
	}
	if !matchesObjectives(claimed.Objectives, values) {
		claimedText := strings.Join(strings.Fields(string(claimed.Objectives)), "")
		fmt.Fprintf(cmd.OutOrStdout(), "invalid\nthe file states the objectives %s, but the schedule has the objectives %d\n", claimedText, values)
		return exitError
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), summary+d.formatTieBreakers(values))
	return err
}

// matchesObjective reports whether the "objective" key of a schedule file is absent, null or equal to objective.
func matchesObjective(claimedObjective json.RawMessage, objective int64) bool {
	number, isNumber := new(big.Rat).SetString(string(claimedObjective))
	return claimedObjective == nil || string(claimedObjective) == "null" || isNumber && number.Cmp(big.NewRat(objective, 1)) == 0
}

// matchesObjectives is matchesObjective for the list of all priority levels.
func matchesObjectives(claimedObjectives json.RawMessage, values []int64) bool {
	var list []json.RawMessage
	return claimedObjectives == nil || json.Unmarshal(claimedObjectives, &list) == nil && (list == nil || slices.EqualFunc(list, values, matchesObjective))
}

// loadSchedule reads the schedule at path for the document d, which was read from projectPath. It
// also returns the objective that the file states.
func loadSchedule(cmd *cobra.Command, path, projectPath string, flags *projectFlags) (*project.Schedule, claimedValues, error) {
	d := flags.document
	if path == "-" && projectPath == "-" {
		return nil, claimedValues{}, usageErrorf("the project and the schedule cannot both come from standard input")
	}
	var claimed claimedValues
	schedule, err := awaitResult(cmd.Context(), stopGracePeriod, func() (*project.Schedule, error) {
		data, err := readBytes(cmd, path)
		if err != nil {
			return nil, err
		}
		if workbook.HasSignature(data) {
			return d.parseScheduleWorkbook(data, displayName(path))
		}
		text, _, err := input.Decode(data, flags.encoding)
		if err != nil {
			return nil, addErrorLocation(displayName(path), err)
		}
		if json.Unmarshal([]byte(text), &claimed) != nil {
			claimed = claimedValues{} // A CSV file states no objective.
		}
		return d.parseScheduleText(text, displayName(path))
	})
	if err != nil {
		return nil, claimedValues{}, err
	}
	schedule.Resources = d.Project.Complete(schedule).Resources // Recompute the peaks, which a manual edit may have changed.
	return schedule, claimed, nil
}

func (d *document) parseScheduleText(text, name string) (*project.Schedule, error) {
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		return instances.ReadSchedule(strings.NewReader(text), name, d.Project)
	}
	schedule, err := d.ReadScheduleCSV(text)
	return schedule, addErrorLocation(name, err)
}

func (d *document) parseScheduleWorkbook(data []byte, name string) (*project.Schedule, error) {
	tables, err := workbook.Read(data)
	if err != nil {
		return nil, addErrorLocation(name, err)
	}
	schedule, err := d.ReadSchedule(tables)
	return schedule, addErrorLocation(name, err)
}
