package gophersat_test

import (
	"context"
	"fmt"

	"github.com/cumulus-solver/cumulus/backends/gophersat"
)

func ExampleNew() {
	solver := gophersat.New()
	solver.AddClause(1, 2)
	solver.AddClause(-1)
	satisfiable, err := solver.Solve(context.Background())
	fmt.Println(satisfiable, err, solver.Value(2))
	// Output: true <nil> true
}
