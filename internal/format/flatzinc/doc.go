// Package flatzinc makes Cumulus a MiniZinc solver. [Solve] runs a FlatZinc file as the
// MiniZinc handbook specifies, a [Source] exports one to a SAT solver, and [Install] writes
// the solver configuration and the MiniZinc library in library/.
//
// The subpackage syntax parses a file, and translate converts it to a model.
package flatzinc
