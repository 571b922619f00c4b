// Package drat proves that a project has no schedule, or none below an objective value, with a CNF
// formula and a DRAT refutation that external tools can check.
package drat
