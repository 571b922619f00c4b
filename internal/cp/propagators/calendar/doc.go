// Package calendar propagates a task that is suspended during breaks.
//
// Rule: the end is the earliest time at which the work is complete, counting from the origin, so it
// increases with both. A task with positive work neither starts nor ends in a break. Over a wide
// domain, the duration is also bounded by the work plus the breaks that the task must or can span.
//
// Explanation: one bound on each of the other two variables, as weak as the breaks allow.
//
// Cost: a few binary searches over the breaks.
//
// Source: Kreter, Schutt and Stuckey, "Using constraint programming for solving RCPSP/max-cal".
package calendar
