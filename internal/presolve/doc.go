// Package presolve tightens a model before search, without changing its solutions. All solving
// methods use it.
//
// The cheap phase always runs. It tightens the domains by longest paths (differences.go) and by the
// other constraints (bounds.go), raises the durations of tasks that span others (span.go), and
// bounds the objective by the energy on each resource (energy.go, breaks.go).
//
// The expensive phase, driven by rules.go, infers implied cumulatives and the bounds that follow
// from them. Work is counted in steps, so the result is deterministic unless the context ends.
//
// Separately, linearize.go relaxes the choices of a model (choices.go) and the energy that depends
// on them (energyrows.go) to a small linear program (projection.go).
//
// The subpackages are:
//
//   - normal: the normal form that presolve, the engine and the encoders require.
//   - cuts: linear relaxations of cumulatives, which bound sums of origins and ends.
//   - symmetry: an order on identical tasks, which preserves the optimum but not every solution.
//   - components: decomposition into independent subproblems.
package presolve
