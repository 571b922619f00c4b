// Package infeasibility finds a minimal conflict in an infeasible project, and the single changes that
// would make the project feasible.
//
// It treats the solver as a black box, and calls it on relaxed copies of the project. Dropping a part
// never makes a feasible project infeasible, so a part that is required once stays required, and one
// deletion pass yields a minimal conflict.
//
// conflict.go and chain.go minimize the conflict, and relax.go keeps the copies sound. reason.go
// searches for a proof that can be checked by hand. repair.go finds the changes, and format.go
// produces the text.
package infeasibility
