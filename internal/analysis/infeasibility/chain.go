package infeasibility

// Deletion takes one feasibility test for each part of a minimal conflict, which is quadratic for a
// long chain of precedences. The structure of a chain proves its minimality with a few tests.

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
)

// restrictToChain drops every part that is not on the chain.
func (c *conflict) restrictToChain(chain *windows.Chain) {
	for _, statuses := range c.getPartLists() {
		for i := range statuses {
			statuses[i] = dropped
		}
	}
	setStatuses(c.tasks, chain.Tasks, untested)
	setStatuses(c.precedences, chain.Precedences, untested)
	c.dropOrphans()
	taskCount := len(filterKept(c.original.Tasks, c.tasks))
	switch {
	case taskCount < len(chain.Tasks):
	case !chain.IsCycle && len(chain.Precedences) == taskCount-1:
		c.path = chain.Tasks
	case chain.IsCycle && len(chain.Precedences) == taskCount && c.deadline[0] == dropped && len(filterKept(c.original.Tasks, c.windows)) == 0 &&
		!slices.ContainsFunc(chain.Tasks, func(i int) bool { return c.original.Tasks[i].HasStarted() }):
		// Without any one part the cycle is a path, which is feasible if nothing bounds its tasks.
		c.markChainRequired()
	}
}

// minimizePath drops tasks from both ends of c.path until the first and the last are required. Every
// part between them is then required too: without it, the path splits into two independent pieces,
// and each lacks a required task.
func (c *conflict) minimizePath(ctx context.Context, test feasibilityTest) error {
	if c.path == nil {
		return nil
	}
	for range 2 {
		c.path = slices.DeleteFunc(c.path, func(task int) bool { return c.tasks[task] == dropped })
		if _, err := c.dropPrefix(ctx, c.tasks, c.path, 1, test); err != nil {
			return err
		}
		slices.Reverse(c.path)
	}
	c.path = nil
	c.dropOrphans()
	c.markChainRequired()
	return nil
}

func (c *conflict) markChainRequired() {
	for _, statuses := range [][]partStatus{c.tasks, c.precedences} {
		for i, r := range statuses {
			if r == untested {
				statuses[i] = required
			}
		}
	}
}
