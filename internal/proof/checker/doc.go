// Package checker checks a proof that a model has no solution below an objective value.
// docs/proof-format.md defines the format and the rules.
//
// It imports only the model's types and the standard library, and shares no code with the search.
// It never propagates: each step cites a constraint, and the checker tests that the current bounds
// violate it.
//
// problem.go numbers the constraints of the model. reader.go and checker.go read the records and
// check their steps. rules.go, cumulative.go, energies.go and calendar.go implement the violation
// tests. inferred.go, precedence.go and packing.go check inferred resources.
package checker
