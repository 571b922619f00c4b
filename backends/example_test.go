package backends_test

import (
	"context"
	"fmt"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
)

// A solver keeps its clauses between calls, but not its assumptions.
func Example() {
	solver := &backends.Numbered{Solver: builtin.New()}
	x, y := solver.NewVar(), solver.NewVar()
	solver.AddClause(x, y)
	fmt.Println(solver.Solve(context.Background(), -x, -y))
	fmt.Println(solver.Solve(context.Background(), -x))
	fmt.Println(solver.Value(y))
	// Output:
	// false <nil>
	// true <nil>
	// true
}
