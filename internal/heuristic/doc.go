// Package heuristic finds good schedules of a scheduling problem quickly. It proves nothing.
//
// The decoder turns a task list into a solution by the serial schedule generation scheme, forward
// or backward in time. The first lists come from priority rules: latest start, setup family,
// penalty per unit of duration, and release. With maximum lags, the decoder may unschedule tasks.
//
// A profile holds the free capacity as a step function. With at most four resources, capacities up
// to 127 and durations up to 16 steps, it is a faster array of one byte per resource and step.
// Wrappers around a profile add setups and demands that vary over time. Pauses and stocks use an
// extended profile, in forward passes only.
//
// A genetic search and simulated annealing share the work. The annealing is much stronger on hard
// problems. Its cooling runs grow in length, and usually start from a crossover of two elite
// schedules.
//
//   - For a makespan, a window slides over the schedule, with earlier tasks packed left and later
//     ones packed right. A move reschedules the window alone.
//   - For other objectives, a move reschedules the tasks after it, until it is clearly worse or no
//     longer affects them.
//   - Prices, stocks and pauses exclude the sliding window. If the only term is the makespan, a
//     second annealing keeps the best schedule's prices, turns its stock transfers into
//     precedences, and ignores breaks after its end.
//   - For priced capacities, several candidates are searched at once. Those closest to feasible get
//     most work.
//
// Where tasks have requirements, choose among many resources or may be absent, ruin and recreate
// does most of the work. It removes about ten related tasks, and inserts each at its best option
// and time. It does not run with maximum lags, stocks or earliness.
//
// If every resource runs one task at a time, searches that sequence the machines do most of the work:
// package tabu for acyclic precedences, and package jobs for flow shops and maximum
// waits. The search that improved last gets more of it. They do not run with stocks, budgets, optional
// tasks, or a task on two machines at once.
//
// The assignees of a task's requirements are part of a solution, like its option. The assigner selects
// those with which the task starts first, by a matching if it needs several. Ties go to the least setup,
// the least versatile assignee and the best fit. A move of ruin and recreate tries only a few assignees,
// whatever the size of the pools. Two other forms of such a problem are searched too:
//
//   - If all amounts are 1, a relaxation has one resource for each set of skills. A negotiation then
//     finds assignees for its schedules.
//   - For the tabu search, a requirement for one machine becomes an option for each.
//
// Baselines, tariffs and setup times are placement costs: with them, a task is not always best started
// early. The searches above ignore those costs, and only propose their schedules to the cost search.
// It anneals the exact objective by ruin and recreate, with any constraint of the problem.
//
//   - An insertion evaluates the breakpoints of a task's cost, so its work is independent of the horizon.
//     It removes the tasks whose arcs it violates, and the move inserts these too.
//   - The temperature follows a low quantile of the increases, so that a large weight does not raise it.
//   - The price of an overload first sets in gradually, as a stand-in for a shadow price. A further
//     proposer searches without any overload.
//   - With a baseline, the first schedule for any objective is the best of three repairs. The tasks that
//     no longer fit are inserted last, or delayed in order, or deferred until their successors need them.
//
// Work is counted rather than timed, so the seed determines the result.
package heuristic

// Work is counted in ticks of about a nanosecond. The values were measured on PSPLIB's j120.
const (
	ticksPerUnit     = 1000
	stepTicks        = 2   // scanning one step of a timeline
	lookupTicks      = 25  // finding a time in a timeline
	arcTicks         = 3   // following an arc
	taskTicks        = 10  // the bookkeeping for a task in a pass
	packedPlaceTicks = 20  // placing a task in a packed profile
	stepPlaceTicks   = 45  // placing a task in a step profile
	slotTicks        = 300 // moving a task through the window of a sweep
	moveTicks        = 80  // making a move
	exchangeTicks    = 20  // changing an option in the budgets
)
