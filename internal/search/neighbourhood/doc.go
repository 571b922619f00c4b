// Package neighbourhood builds the subproblems of large neighbourhood search: small models whose
// solutions replace part of a known solution.
//
// A local neighbourhood (local.go) frees a few task groups and fixes all other variables, so its
// subproblem (subproblem.go) contains only the freed part. A partial order neighbourhood
// (partialorder.go) lets the other tasks shift in time, which a makespan needs, and keeps the whole
// model. Both free one or two time windows, or random tasks.
//
// A packed neighbourhood (packed.go) fixes the tasks before a window as early as possible and those
// after it as late as possible. It finds the last unit of a makespan far more often than a partial
// order does.
//
// The portfolio divides the work among the first two kinds by their recent gain. It adds a kind for a
// MiniZinc model, which frees some of the branching variables and fixes the others. A project whose
// heuristic schedules are solutions uses only the packed neighbourhood if its objective is one
// variable, and otherwise only the partial order.
package neighbourhood
