// Package timetable propagates cumulatives by compulsory parts.
//
// Rule: a task whose latest origin precedes its earliest end must run between the two. These
// compulsory parts sum to a profile, which must not exceed the limit. No task may overlap a time at
// which its height exceeds the residual capacity.
//
// Explanation: pointwise. It names one time and enough tasks that cover it, each with the weakest
// bounds that imply this. A long push is a sequence of such steps.
//
// Cost: see the two propagators. packed.go stores several resources in one word per time point and
// updates them incrementally; it handles short fixed-size tasks, including optional ones. sweep.go
// rebuilds a list of segments on each call and handles all other resources. If the same tasks are
// overloaded at successive times, forbidden.go excludes that overlap for all times.
//
// Source: Lahrichi; Schutt, Feydy, Stuckey and Wallace, "Explaining the cumulative propagator".
package timetable
