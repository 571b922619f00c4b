// Package lagrangian bounds a generalised assignment problem: each item selects one option, which
// has a cost and may have a weight in one bin.
//
// Rule: each item gets a multiplier instead of having to select exactly one option. An option's
// profit is that multiplier minus its cost, and each bin is then an independent knapsack problem.
// The sum of the multipliers minus the optimal profits is a lower bound on the cost. An option is
// false if selecting it would raise that bound above the objective. Without costs, a positive bound
// means that the items do not fit. The bound is computed in integers, for any multipliers.
//
// Explanation: the selected options, the false options with a positive profit, and the bounds that
// give the capacities and the maximum cost.
//
// Cost: O(options × capacity) for each subgradient step, and a bounded number of steps per node.
//
// Source: Fisher, Jaikumar and Van Wassenhove, "A multiplier adjustment method for the generalized
// assignment problem"; Posta, Ferland and Michelon, "An exact method with variable fixing for
// solving the generalized assignment problem".
package lagrangian
