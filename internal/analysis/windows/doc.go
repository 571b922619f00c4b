// Package windows computes the time window of each task from its own ranges, the deadline and
// the precedences. Unlike the domains of a compiled model, these windows do not depend on a
// derived horizon or on resources, so an explanation can quote them.
package windows
