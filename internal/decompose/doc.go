// Package decompose expresses global constraints by clauses, inequalities and cumulatives.
//
// Package model and the FlatZinc translation represent integer operands differently, so each
// implements [Builder]. The package is generic in the literal type too, because model imports it.
package decompose
