package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/project"
)

type countCommand struct {
	input         projectFlags
	solver        solverFlags
	limit         timeLimit
	listSchedules bool
	solutionCount atomic.Int64
}

func newCountCommand() *cobra.Command {
	var c countCommand
	cmd := &cobra.Command{
		Use:   "count FILE",
		Short: "Count or list all schedules",
		Long: `Count prints the number of solutions: the choices of every task's mode, start,
duration, demands and assigned resources, and of every capacity. It ignores the
objective. Something must bound each task in time, such as --deadline.

Exit status: 0 done, 4 stopped early, when it prints "at least N".`,
		Example: `  cumulus count example:bakery
  cumulus count example:house --deadline 22 --time-limit 10s
  cumulus count example:bakery --list --method task`,
		Args: requireOperands("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	c.input.register(cmd)
	c.solver.register(cmd)
	c.limit.register(cmd)
	cmd.Flags().BoolVar(&c.listSchedules, "list", false, "before the number, print each solution as a line of JSON")
	return cmd
}

func (c *countCommand) run(cmd *cobra.Command, path string) error {
	ctx, out := cmd.Context(), cmd.OutOrStdout()
	p, err := c.input.load(cmd, path)
	if err == nil && c.input.document.HasAuxiliaryTasks() {
		err = fmt.Errorf("%s: cannot count the schedules, since auxiliary tasks model the links or resources of summaries", displayName(path))
	}
	if err == nil {
		c.solver.warnAboutUnusedFlags(cmd)
		_, err = awaitResult(ctx, partialResultGracePeriod, func() (struct{}, error) { return struct{}{}, c.countSchedules(ctx, p, out) })
		if err != nil {
			err = wrapSearchError(path, err)
		}
	}
	switch {
	case err == nil:
		_, err = fmt.Fprintln(out, c.solutionCount.Load())
	case errors.Is(err, errAbandoned) || errors.Is(err, ctx.Err()):
		fmt.Fprintln(out, "at least", c.solutionCount.Load())
		return exitStopped
	}
	return err
}

func (c *countCommand) countSchedules(ctx context.Context, p *project.Project, out io.Writer) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	for schedule, err := range cumulus.Schedules(ctx, p, c.solver.Options) {
		if err == nil && c.listSchedules {
			err = encoder.Encode(schedule)
		}
		if err != nil {
			return err
		}
		c.solutionCount.Add(1)
	}
	return nil
}
