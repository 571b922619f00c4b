// Package translate converts a FlatZinc file to a model, and the model's solutions to
// FlatZinc's output format. The steps are:
//
//  1. Each builtin becomes a constraint result = function(views), where a view is
//     scale·variable + offset (builtins.go).
//  2. Equations between two variables become aliases (simplify.go).
//  3. Missing bounds are inferred (bounds.go), or else assumed (truncation.go).
//  4. Redundant halves of definitions are dropped (relax.go).
//  5. Booleans are replaced by equivalent bound literals (bind.go).
//  6. Each function posts its constraints to the model (builder.go).
//  7. Pairwise disjoint tasks are grouped into cumulatives (orders.go).
//
// A solution is mapped back through these steps, and checked against the original constraints.
package translate
