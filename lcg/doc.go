// Package lcg solves models by lazy clause generation: propagators tighten variable bounds during a
// conflict-driven search, and explain an inference as a clause only when conflict analysis needs
// it. There are no clauses per time step, so memory does not depend on the horizon.
//
// Most programs call the root package, which runs this method in a portfolio. Use a [Solver] to
// solve or minimise one model repeatedly, under different assumptions or with added constraints: it
// keeps its learnt clauses between calls. Implement a [Propagator] for a constraint that package
// model cannot express.
package lcg
