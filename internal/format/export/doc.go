// Package export writes a project as a file for an external solver, and converts the solver's output to a checked schedule.
//
// [Write] presolves the project and records its hash and deadline in the file's comments. [Decode] uses these
// comments to reject a project, a file and an output that do not belong together.
package export
