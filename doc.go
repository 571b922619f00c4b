// Package cumulus schedules tasks under limited resources, and proves its
// schedules optimal.
//
// Describe the problem as a [project.Project], or read one with package
// instances, and call [Solve]:
//
//	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
//	defer cancel()
//	result, err := cumulus.Solve(ctx, p, cumulus.Options{})
//
// For constraints that a project cannot express, build a [model.Model] of
// integer variables, cumulatives, linears and clauses, and call [SolveModel].
// [Schedules] and [Solutions] enumerate all solutions.
//
// The default method is lazy clause generation, in a portfolio with heuristics.
// The other methods encode the problem as clauses for a SAT solver of your
// choice; see [Options], and packages encode and backends.
//
// Every returned solution has passed a checker that is independent of the search.
package cumulus
