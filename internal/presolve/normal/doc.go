// Package normal converts a model to the normal form that the solvers require.
package normal
