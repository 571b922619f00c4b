// Package refute proves a lower bound on the objective of a model by a recorded search.
//
// Each attempt assumes an upper bound on the objective, proves the bounds and resources that presolve
// suggests under it, and searches. Each proof is self-contained, and only that of the highest refuted
// bound is kept.
package refute
