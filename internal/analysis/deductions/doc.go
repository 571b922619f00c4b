// Package deductions propagates a compiled project without search, and reports the rule and the reason
// of each step in the project's names.
//
// tracer.go stores the steps. They come from precedences.go, from the engine (observer.go) and from
// presolve. reasons.go, resources.go and overload.go produce their text.
package deductions
