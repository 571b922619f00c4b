// Package analysis groups the analyses of a project. It has no code of its own.
//
//   - deductions lists what propagation infers before search, each step with its reason.
//   - infeasibility finds a minimal conflict, and the relaxations that resolve it.
//   - slack computes how far each task of a schedule can be delayed.
//   - windows computes time windows and the critical path from the precedences alone.
package analysis
