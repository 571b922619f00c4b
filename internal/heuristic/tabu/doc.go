// Package tabu finds short schedules where every resource is a machine, as in job shops, flow shops
// and their flexible variants. It proves no bounds.
//
// A schedule is a disjunctive graph: the precedences, and an order of the tasks on each machine. A
// tabu search changes the graph along one critical path. It shifts tasks within the path's blocks
// (the neighbourhood N7 of Zhang, Li, Guan and Rao), or inserts them on other machines (Mastrolilli
// and Gambardella), and estimates each move from heads and tails alone. An elite pool stores the
// results, and the next search starts from a crossover of two.
//
// With setups or calendars, the estimates place the shifted tasks one by one. Tails then count back
// from the current length, so that they meet the right breaks. A fixed task is part of a calendar.
//
// A sum, such as the total tardiness, has no single critical path. [SumSearch] anneals the same graph.
//
// Work is counted in ticks, not timed, so the result depends only on the seed.
package tabu

// A tick is about a nanosecond. The costs were measured on Taillard's and Brandimarte's instances.
const (
	ticksPerUnit   = 1000
	nodeTicks      = 3   // computing a head or a tail
	timedTicks     = 14  // what setups and calendars add to that
	linkTicks      = 2   // following a precedence outside the fast path
	reorderTicks   = 6   // visiting a task while repairing the topological order
	pathTicks      = 20  // adding a task to the critical path
	estimateTicks  = 15  // estimating a move
	insertionTicks = 30  // finding the insertion position on another machine
	loadTicks      = 150 // sorting a task into a new graph
	moveTicks      = 200 // the fixed cost of an iteration
)
