// Package branching implements user-defined search strategies, such as MiniZinc's search
// annotations.
package branching
