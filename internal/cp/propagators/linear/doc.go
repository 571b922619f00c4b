// Package linear propagates linear inequalities.
//
// Rule: the slack is the bound minus the sum of the terms' minima. No term may exceed its minimum
// by more than the slack. If the slack is negative, the guard is false.
//
// Explanation: the minima of the other terms, weakened as far as the inference allows.
//
// Cost: O(n) for a short sum. For a long sum the engine maintains the total incrementally, and only
// the terms whose range exceeds the slack are visited.
//
// Source: Ohrimenko, Stuckey and Codish, "Propagation via lazy clause generation".
//
// relaxation.go derives the consequences of several inequalities together.
package linear
