// Package pb encodes integers and pseudo-Boolean constraints as clauses.
//
// A [Sum] is a sum of terms. The value of a term is the maximum weight of its true literals. This
// covers a weighted literal, an at-most-one group and an order-encoded integer. An [Encoder] bounds
// a sum by one of four methods, each in its own file.
package pb
