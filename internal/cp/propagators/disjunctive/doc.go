// Package disjunctive propagates sets of tasks of which no two may overlap.
//
// Rule: of two present tasks with positive durations, one ends before the other starts. Each order
// has a literal that guards a difference constraint, so the search can branch on orders and learn
// clauses over them. That alone enforces the constraint. Detectable precedences (precedences.go)
// and edge finding (package energy) strengthen it.
//
// Explanation: as for any guarded difference, an order implies a bound, or two bounds exclude an
// order.
//
// Cost: O(n²) literals, and O(n) per bound change.
//
// Source: Carlier and Pinson; Vilím, "Global constraints in scheduling".
package disjunctive
