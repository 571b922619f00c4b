// Package proof groups the packages that write and check certificates. It has no code of its own.
//
//   - drat writes a CNF formula and its DRAT refutation, for external checkers.
//   - refute runs the recorded search, and record writes its proof.
//   - checker checks such a proof, and verify a whole certificate. They share no code with the search.
package proof
