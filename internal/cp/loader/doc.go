// Package loader creates the engine variables, clauses and propagators for a model.
package loader
