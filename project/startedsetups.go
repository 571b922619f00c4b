package project

// The lowering of started tasks on a resource with setups. They need no setup, and may overlap each other.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// listSequencedUsers returns the entries of a resource with setups, without the started tasks that
// precede another started task, which itself precedes all that have not started.
func (c *compiler) listSequencedUsers(r int) []model.Task {
	users, lastStart := c.resourceTasks[r], int64(-infinity)
	for _, user := range users {
		isCertain := c.isEntailed(user.Presence) && c.isEntailed(user.Height.AtLeast(1)) && c.isEntailed(user.Duration.AtLeast(1))
		if start := c.bounds[user.Origin-1].start.lo; c.isStartedEntry(user) && isCertain && start <= c.frontier && !c.usesTerm(SetupTime) {
			lastStart = max(lastStart, start)
		}
	}
	return slices.DeleteFunc(slices.Clone(users), func(user model.Task) bool {
		return c.isStartedEntry(user) && c.bounds[user.Origin-1].start.lo < lastStart
	})
}

// markStartedJobs prepares m for its started jobs. A single one that is first behaves like any other job.
// Otherwise only successive jobs have a known gap, as a started job between two others may shorten it.
func (c *compiler) markStartedJobs(m *machine) {
	isStarted := func(j job) bool { return c.Tasks[j.start.base-1].HasStarted() }
	started := slices.DeleteFunc(slices.Clone(m.jobs), func(j job) bool { return !isStarted(j) })
	if len(started) == 0 || len(started) == 1 && c.bounds[started[0].start.base-1].start.lo <= c.frontier {
		return
	}
	m.hasStartedJobs, m.gaps = true, newSquareMatrix[int64](len(m.gaps))
	var jobs []job
	for _, j := range m.jobs {
		j.isStarted = isStarted(j)
		if last := len(jobs) - 1; j.isStarted && last >= 0 && jobs[last].start == j.start {
			// A started task may have both a demand and an assignment.
			jobs[last].occupies = c.addConjunction(jobs[last].occupies.Not(), j.occupies.Not()).Not()
		} else {
			jobs = append(jobs, j)
		}
	}
	m.jobs = jobs
}

// addJobOrder requires that next follows first after gap if condition holds. A started job only has to be
// later in the order by start, end and index.
func (c *compiler) addJobOrder(condition model.Lit, first job, gap int64, next job) {
	switch {
	case !next.isStarted:
		c.addPrecedence(condition, first.end, gap, next.start)
	case !first.isStarted || c.Model.Domain(first.start.base).Min != c.Model.Domain(next.start.base).Min:
		c.addPrecedence(condition, first.start, 1, next.start)
	case first.start.base < next.start.base:
		c.addPrecedence(condition, first.end, 0, next.end)
	default:
		c.addPrecedence(condition, first.end, 1, next.end)
	}
}
