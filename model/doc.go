// Package model is the constraint language of Cumulus: integer variables, bound literals, five
// constraints and a linear objective.
//
// Build a [Model] with its methods, and pass it to SolveModel or Solutions in package cumulus.
// Package project compiles named tasks, modes and calendars to a model.
//
// The primitive constraints are [Cumulative], [Linear], [Clause], [Calendar] and [SoftCumulative]. Methods such as
// [Model.AddElement], [Model.AddAllDifferent] and [Model.ReifyLinear] decompose other constraints
// into these. They depend on the domains at the time of the call, so do not widen a domain
// afterwards. The name that they take appears in errors, and may be empty.
//
// [Model.Check] checks an [Assignment] without a solver, and returns a [Violation]. The cumulative
// constraint is entry 5.79 of the Global Constraint Catalog (Aggoun and Beldiceanu, 1993), which
// defines it by a graph and by an automaton: see [Cumulative.CheckGraph] and
// [Cumulative.CheckAutomaton].
package model
