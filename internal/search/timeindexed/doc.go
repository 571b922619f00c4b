// Package timeindexed minimises a sum of costs on one resource of a model, such as weighted
// completion times, tardiness or the weights of late tasks.
//
// The relaxation keeps the mandatory tasks of one cumulative as jobs on identical machines, with
// their windows and the lags between them (relaxation.go). Each job has a non-decreasing cost of its
// end: the terms of the objective that it bounds from below (costs.go). The optimum is a lower bound
// for the model, and is exact if the model has no other constraint. Without costs, it decides whether
// the jobs fit their windows.
//
// The sequence of one machine is a path in a graph whose nodes are a job and its end (graph.go). An
// arc is omitted if swapping its two jobs is better, which implies Smith's rule for weighted
// completion and the due date order for late jobs. A path may repeat or omit jobs, and Lagrange
// multipliers penalise that (lagrangian.go, ascent.go). A dynamic program over the sets of unscheduled
// jobs closes the remaining gap (subsets.go). Lags that it does not respect are enforced by branching
// on the windows (search.go). All bounds are computed in integers.
//
// Cost: O(n²T) per iteration for n jobs and T time steps. The dynamic program is exponential in the
// worst case, and its width is limited.
//
// Source: Tanaka, Fujikuma and Araki, "An exact algorithm for single-machine scheduling without
// machine idle time"; van den Akker, Hoogeveen and van de Velde, "Parallel machine scheduling by
// column generation".
package timeindexed
