package cumulus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

// CompileBounded keeps the objective and every schedule, so the optimum is correct under added constraints.
func Example_extendProject() {
	p, err := instances.Load("example:house")
	if err != nil {
		log.Fatal(err)
	}
	p.Deadline, p.Objective = new(int64(60)), project.Completion
	compiled, err := p.CompileBounded()
	if err != nil {
		log.Fatal(err)
	}
	// The first task starts at 0 or from 5 on.
	start := compiled.Start(0)
	compiled.Model.AddClause(start.AtMost(0), start.AtLeast(5))

	result, err := cumulus.SolveModel(context.Background(), compiled.Model, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, p.Value(compiled.Schedule(result.Assignment)))
	// Output: optimal 133
}
