package exec_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/backends/exec"
	"github.com/cumulus-solver/cumulus/instances"
)

// This example needs the program cadical on PATH.
func ExampleCommand() {
	p, err := instances.Load("example:house")
	if err != nil {
		log.Fatal(err)
	}
	result, err := cumulus.Solve(context.Background(), p, cumulus.Options{Method: cumulus.Time, Backend: exec.Command("cadical", "-q")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective)
}
