// Package assignment recognises a generalised assignment problem in a model, and solves it as a
// relaxation. Items choose one option each, and linear rows bound the totals of the options. That
// covers all-different and cardinality constraints, bin packing, and modes that choose a machine,
// whichever way the model states them.
//
// Probing finds the items and the variables that they determine (choices.go). Substituting those
// variables turns sums and clauses (rows.go) and the energy of cumulatives (energy.go) into rows over
// the options. Loads and costs are then eliminated (eliminate.go).
//
// The linear relaxation of the rows implies Hall's condition, the assignment bound and the load
// bound of bin packing. An engine propagates it and branches on its solution (branch.go), or uses the
// stronger Lagrangian bound if the rows are disjoint knapsacks (bins.go). A local search finds tight
// assignments (local.go), which an engine must complete to solutions. If the options are the arcs of a
// circuit (circuit.go), the linear relaxation gets cuts against subtours (subtour.go), and the
// engine branches on undirected edges (edges.go). A greedy search finds the first tour (greedy.go).
package assignment
