// Package cuts derives linear inequalities from cumulatives. Tasks that share a resource cannot all
// start early, so a sum of their origins has a lower bound (Hooker and Yan, "A relaxation of the
// cumulative constraint", 2002).
//
// Both families of that paper are implemented in a stronger form: the area cut for tasks of any
// size in busytime.go, and the parallel machine cut for equal tasks in resource.go.
//
// The cuts hold at the root and need no explanation. They cost O(n log n) per cumulative of n
// tasks.
package cuts
