// Package builtin is the SAT solver of Cumulus, tuned for scheduling encodings. It is the default
// backend.
//
// It is tuned for binary and ternary clauses, with clause minimisation, shrinking, glue-based
// deletion, trail reuse, focused and stable modes, target phases, and fail-first phases
// on order-encoded integers. It has no variable elimination, probing or vivification.
package builtin

import (
	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/internal/sat/cdcl"
)

// New returns an empty solver for variables up to 8,388,607. It keeps its learnt clauses between
// calls. Its additional method Conflicts() int64 returns the total conflict count.
func New() backends.Solver { return cdcl.New() }
