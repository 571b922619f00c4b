package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/analysis/infeasibility"
)

type explainCommand struct {
	input    projectFlags
	solver   solverFlags
	limit    timeLimit
	hintPath string
	json     bool
}

func newExplainCommand() *cobra.Command {
	var c explainCommand
	cmd := &cobra.Command{
		Use:   "explain FILE",
		Short: "Say what limits the objective, or why there is no schedule",
		Long: `For a feasible project, explain gives the chains of links, resources and dates that
set the objective, and single changes that improve it, each with the value of a
checked schedule. Without --time-limit, it stops about 5 s after its first schedule.

For an infeasible project, it finds tasks, precedences, windows, skills and resources
that cannot hold together, but could without any one of them. It also gives the
earliest deadline that can be met, and the minimum extra capacity of each resource,
or extra resources of each skill, that suffices alone. With --json, the key "project"
holds the conflict as a project. At the time limit or on Ctrl-C, it gives the smallest
conflict so far, marked as not minimal.

Exit status: 0 feasible or infeasible, 4 stopped before it could tell which.`,
		Example: `  cumulus explain example:house
  cumulus explain example:house --deadline 15 --json --time-limit 10s`,
		Args: requireOperands("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return printUnknownIfAbandoned(cmd, c.json, c.run(cmd, args[0]))
		},
	}
	c.input.register(cmd)
	c.solver.register(cmd)
	c.limit.register(cmd)
	c.solver.registerWorkers(cmd)
	cmd.Flags().StringVar(&c.hintPath, "hint", "", "start from the valid schedule in this JSON, CSV or .xlsx `FILE`")
	cmd.Flags().BoolVar(&c.json, "json", false, "print the explanation as JSON")
	return cmd
}

func (c *explainCommand) run(cmd *cobra.Command, path string) error {
	p, err := c.input.load(cmd, path)
	if err != nil {
		return err
	}
	if c.hintPath == "" {
		c.solver.Hint = findInitialSchedule(cmd.Context(), c.input.document.Plan)
	} else if c.solver.Hint, _, err = loadSchedule(cmd, c.hintPath, path, &c.input); err != nil {
		return err
	} else if p.Check(c.solver.Hint) != nil {
		printWarning(cmd, "the hint is not valid, and is ignored; cumulus check lists its violations")
	}
	c.solver.warnAboutUnusedFlags(cmd)
	explanation, err := awaitResult(cmd.Context(), partialResultGracePeriod, func() (*cumulus.Explanation, error) {
		return cumulus.Explain(cmd.Context(), p, c.solver.Options)
	})
	if err != nil {
		return wrapSearchError(path, err)
	}
	for _, warning := range explanation.Warnings {
		printWarning(cmd, warning)
	}
	switch {
	case explanation.Bottlenecks != nil:
		err = c.input.document.writeBottlenecks(cmd.OutOrStdout(), explanation.Bottlenecks, c.json)
	case c.json:
		err = writeExplanation(cmd.OutOrStdout(), explanation)
	default:
		_, err = fmt.Fprintln(cmd.OutOrStdout(), explanation)
	}
	if err == nil && explanation.Status == cumulus.Unknown {
		return exitStopped
	}
	return err
}

// explanationJSON has only its status unless the project is infeasible.
type explanationJSON struct {
	Status        string          `json:"status"`
	Reason        string          `json:"reason,omitzero"`
	Minimal       *bool           `json:"minimal,omitzero"`
	Project       json.RawMessage `json:"project,omitzero"`
	Windows       []string        `json:"windows,omitzero"`
	NeedsDeadline *bool           `json:"needs_deadline,omitzero"`
	Mends         []repairJSON    `json:"mends,omitzero"`
}

type repairJSON struct {
	Resource string `json:"resource,omitzero"`
	Skill    string `json:"skill,omitzero"`
	Extra    *int64 `json:"extra,omitzero"`
	Deadline *int64 `json:"deadline,omitzero"`
	Works    bool   `json:"works"`
	Proven   bool   `json:"proven"`
}

func writeExplanation(w io.Writer, e *cumulus.Explanation) error {
	out := explanationJSON{Status: e.Status.String(), Reason: e.Reason}
	if e.Conflict == nil {
		return writeJSON(w, out)
	}
	var conflict bytes.Buffer
	if err := instances.Write(&conflict, infeasibility.FoldDeadline(e.Conflict), instances.JSON); err != nil {
		return err
	}
	out.Minimal, out.NeedsDeadline, out.Project = &e.Minimal, &e.NeedsDeadline, conflict.Bytes()
	out.Windows, out.Mends = append([]string{}, e.Windows...), make([]repairJSON, len(e.Mends))
	for i, repair := range e.Mends {
		out.Mends[i] = repairJSON{Resource: repair.Resource, Skill: repair.Skill, Works: repair.Works, Proven: repair.Proven}
		if repair.Works && repair.Resource == "" && repair.Skill == "" {
			out.Mends[i].Deadline = &repair.Value
		} else if repair.Works {
			out.Mends[i].Extra = &repair.Value
		}
	}
	return writeJSON(w, out)
}
