package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/project"
)

// baselineFlags are the flags for rescheduling.
type baselineFlags struct {
	baselinePath string
	statusTime   *int64
}

func (f *baselineFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.baselinePath, "baseline", "", "reschedule from the earlier schedule in this `FILE`")
	flags.Var(newParsedFlag(&f.statusTime, "T", "", parseStatusTime), "status-time",
		"fix the tasks whose baseline starts before this time, and start no other before it")
}

func parseStatusTime(text string) (*int64, error) {
	time, err := strconv.ParseInt(text, 10, 64)
	if err != nil || time > project.MaxTime || time < -project.MaxTime {
		return nil, fmt.Errorf("expected an integer of magnitude at most %d", int64(project.MaxTime))
	}
	return &time, nil
}

// applyBaseline applies --baseline and --status-time to the document, which was read from projectPath.
func (f *projectFlags) applyBaseline(cmd *cobra.Command, projectPath string) error {
	d := f.document
	statusTime := d.Project.StatusTime
	switch {
	case f.statusTime != nil && (f.statusDate != "" || d.HasAuxiliaryTasks()):
		return usageErrorf("--status-time does not apply to a plan with a status date or with auxiliary tasks; pass only --status-date")
	case f.statusDate != "":
		statusTime = nil // the plan's progress says which tasks have started
	case f.statusTime != nil:
		statusTime = new(arith.AddProduct(0, *f.statusTime, d.Clock.StepsPerUnit()))
	}
	if f.baselinePath == "" {
		if f.statusTime == nil {
			return nil
		}
		return addErrorLocation(displayName(projectPath), d.Project.SetBaseline(nil, statusTime))
	}
	earlier, claimed, err := loadSchedule(cmd, f.baselinePath, projectPath, f)
	if err != nil {
		return err
	}
	if err := d.SetBaseline(earlier, claimed.ResultDates, statusTime); err != nil {
		return addErrorLocation(displayName(f.baselinePath), err)
	}
	switch newNames, removedNames := listUnmatchedNames(d.Project, earlier); {
	case len(newNames) == 0 || len(removedNames) == 0:
	case len(newNames) == len(d.Project.Tasks):
		return fmt.Errorf("%s: the baseline names no task of %s", displayName(f.baselinePath), displayName(projectPath))
	default:
		d.Notes = append(d.Notes, fmt.Sprintf("the baseline lacks %s, such as %q, and the project lacks %s, such as %q; a renamed task counts as new",
			formatCount(len(newNames), "task"), newNames[0], formatCount(len(removedNames), "task"), removedNames[0]))
	}
	return nil
}

// listUnmatchedNames returns the tasks that only p has, and those that only s has.
func listUnmatchedNames(p *project.Project, s *project.Schedule) (newNames, removedNames []string) {
	isInProject, isInSchedule := make(map[string]bool, len(p.Tasks)), make(map[string]bool, len(s.Tasks))
	for _, placement := range s.Tasks {
		isInSchedule[placement.Name] = true
	}
	for _, t := range p.Tasks {
		if isInProject[t.Name] = true; !isInSchedule[t.Name] {
			newNames = append(newNames, t.Name)
		}
	}
	for _, placement := range s.Tasks {
		if !isInProject[placement.Name] {
			removedNames = append(removedNames, placement.Name)
		}
	}
	return newNames, removedNames
}
