// Package backends defines the interface between the encodings and SAT solvers.
//
// Each subpackage provides a [Solver]: builtin is the solver of Cumulus, gophersat and gini adapt
// those libraries, and exec runs any program that reads DIMACS. To add another, implement [Solver],
// test it with package backendtest, and set its [Factory] as Options.Backend in package cumulus.
package backends
