// Package explanation holds the types with which cumulus.Explain says what limits the objective of a
// feasible project. Their JSON keys are those of "cumulus explain --json".
package explanation
