// Package propagators groups the propagators: linear for sums, calendar for breaks, lagrangian for
// assignments, and timetable, energy, disjunctive and packing for cumulatives.
//
// A new propagator implements engine.Propagator in a file that opens with its rule, explanation,
// cost and source. Name it in cp/filter, post it in cp/loader/filters.go, and list it in the
// loader's tests, which check each explanation against brute force.
package propagators
