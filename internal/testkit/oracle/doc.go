// Package oracle solves small problems by brute force, and generates random problems for tests.
// It shares only data types with the solvers, the checkers and the compiler.
package oracle
