// Package sequencing orders jobs on one machine with setups by family.
//
// [Search] finds an order within time windows, precedences and a maximum cost, or proves that there
// is none. It is a dynamic program over the sets of remaining jobs, run as a beam search of growing
// width (Kuroiwa and Beck, "Solving domain-independent dynamic programming problems with anytime
// heuristic search"). [PathBound] bounds the setups of the remaining jobs, for their end and for the sum of
// all setups (setuptime.go), and tardiness.go bounds their cost.
package sequencing
