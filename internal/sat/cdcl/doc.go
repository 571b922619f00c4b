// Package cdcl is the built-in SAT solver: incremental conflict-driven clause learning with
// assumptions. It can log a DRAT proof or share clauses with other solvers.
//
// The main loop is in search.go. Conflicts are analysed in analyze.go, minimize.go and shrink.go.
// Sums are propagated in sums.go. The heuristics are in vsids.go, phase.go and restart.go. The
// clause database is maintained in reduce.go and collect.go.
//
// On scheduling formulas a conflict takes a thousand propagations or more, nearly all over binary
// and ternary clauses. The memory layout is therefore optimised for those (short.go).
package cdcl
