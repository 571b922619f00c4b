// Package sequence propagates a machine with setups as one constraint.
//
// Rule: the jobs that occupy the machine must have an order that respects their windows, the known
// precedences, the setups and their sum, and the bound on the objective terms that they determine. Package
// sequencing searches for one, and adds the setups to the load in its bounds. The order is kept
// while it stays feasible, and guides the decisions. While a job is undecided, two jobs need only
// the gap that the best intermediate jobs would leave.
//
// Explanation: the presence, windows, durations and orders of the jobs, the absence of the others if
// a full setup was used, and the bounds of the sum of the setups, the objective and its terms.
//
// Cost: O(n²) while the order is feasible. A search is exponential, and runs in slices.
//
// Source: Ciré and van Hoeve, "Multivalued decision diagrams for sequencing problems".
package sequence
