// Package format groups file formats other than those of package instances. It
// has no code of its own.
//
//   - export writes a project for an external solver, and decodes that solver's output.
//   - flatzinc solves FlatZinc models.
//   - partial completes the partial placements of a schedule file.
//   - spreadsheet reads a project plan from CSV or Excel, and writes the schedule back.
package format
