// Package adapter implements the solver interface on top of a third-party SAT solver. It validates
// and normalises the input, and verifies each model that the solver returns.
package adapter
