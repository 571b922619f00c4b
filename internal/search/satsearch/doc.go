// Package satsearch optimises and enumerates with a SAT backend. It encodes the model once per
// solver and solves incrementally, so learnt clauses carry over between calls.
package satsearch
