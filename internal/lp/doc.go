// Package lp minimises a linear function subject to inequalities, by the dual simplex method in
// floating point. Results are approximate: a caller that needs a valid bound derives it from the
// multipliers in exact arithmetic.
//
// A basis is one tight inequality per column, and defines a vertex. Each pivot brings a violated
// inequality into the basis. Only the sparse inverse of the basis is stored, so an inequality that
// is never violated costs only its evaluation. Row limits may change between calls; Solve
// warm-starts from the last basis.
package lp
