// Package sat groups what solving by clauses needs. It has no code of its own.
//
//   - cnf collects clauses, and pb encodes integers and sums as clauses.
//   - cdcl is the engine as a plain SAT solver; adapter checks the outside ones.
//   - dimacs writes files for outside solvers, and reads their answers.
package sat
