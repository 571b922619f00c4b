// Package cnf builds a CNF formula. It simplifies away the constants True and False, counts
// variables and clauses, and stops at a clause limit or on cancellation.
package cnf
