// Package bottleneck says what limits the objective of a feasible project, and which single changes
// would improve it.
//
// terms.go splits the objective among tasks and resources. chain.go follows a task back through the
// constraints that keep it from starting earlier, and usage.go finds those of resources and stocks.
// changes.go relaxes the constraints of the chains, bottleneck.go solves each changed project, and
// format.go produces the text.
package bottleneck
