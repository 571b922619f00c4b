// Package jobs finds good schedules of a shop by moving whole jobs. It proves no bounds.
//
// A job is a chain of tasks, with a minimum and a maximum wait between neighbours. A maximum of 0
// is a no-wait constraint, or blocking if the earlier task can be extended. All other precedences
// are links. Every search respects setups, calendars, time windows and alternative machines, and
// takes any objective that does not reward lateness.
//
// If the jobs visit the machines in a common direction, a solution is an order of the jobs:
//
//   - For a maximum, such as the makespan, iterated greedy removes a few jobs and inserts each at its
//     best position (Ruiz and Stützle). Heads and tails rate all positions at once (Taillard).
//   - For sums and alternative machines, which tails cannot rate, simulated annealing moves and swaps
//     jobs.
//
// With maximum waits, a move of one task usually creates a cycle. The insertion search then keeps a
// sequence for each machine, removes a few jobs, and inserts each by branch and bound over the gaps
// of those sequences (the job insertion problem of Gröflin and Klinkert).
//
// Work is counted in ticks, not timed, so the result depends only on the seed.
package jobs

// A tick is about a nanosecond. The costs were measured on Taillard's and Lawrence's instances.
const (
	ticksPerUnit = 1000
	placeTicks   = 5   // placing an operation after a prefix of the job order
	optionTicks  = 4   // rating an alternative machine
	setupTicks   = 4   // looking up a setup
	slotTicks    = 1   // copying or comparing a slot
	chargeTicks  = 6   // evaluating a charge
	visitTicks   = 18  // propagating the times of an operation
	gapTicks     = 6   // rating a gap of a sequence
	sortTicks    = 8   // ranking an operation by time
	stepTicks    = 100 // the fixed cost of a move
)
