// Package engine is a conflict-driven solver over the bounds of integer variables (lazy clause
// generation). With only clauses over 0..1 variables, it is a SAT solver.
//
// Every literal states that a [View] of a variable is at least some value. The trail records each
// bound change as an event with its cause. The reason of an event is built only when conflict
// analysis needs it, and for the weakest sufficient bound.
//
// Clauses and difference constraints are built in. Every other constraint is a [Propagator]. Adding
// a variable or a constraint backtracks to the root.
//
// A bound converges slowly if it crosses a wide domain in small steps. The engine then suspends the
// propagator, and derives a reason that holds for the whole domain:
//
//   - For a cycle of precedences or sums, the cycle, found on the trail.
//   - For tasks that overload a resource at successive times, order literals and a clause that two
//     of the tasks do not overlap.
//   - For a task with pauses, a bound on its duration from the breaks that it spans.
//   - For sums that are infeasible only together, a certificate of their linear relaxation, checked
//     in integers.
//
// Work is counted in ticks of roughly one nanosecond, so a search with a tick budget is
// deterministic. An Engine is not safe for concurrent use.
//
// Start with lit.go, trail.go and solve.go. Conflict analysis is in analysis.go and minimize.go,
// decisions are in branch.go, and proof logging is in proof.go.
package engine
