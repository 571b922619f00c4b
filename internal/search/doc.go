// Package search groups the search algorithms over a model. It has no code of
// its own.
//
//   - assignment solves the assignment problem within a model.
//   - branching holds the variable order that a model prescribes.
//   - incremental loads a presolved model for enumeration and assumptions.
//   - portfolio minimises a model with several strategies that share bounds.
//   - satsearch minimises and enumerates with a SAT solver.
//   - split partitions a project into independent decision problems.
//   - timeindexed minimises a sum of costs on one resource.
package search
