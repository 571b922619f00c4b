package gini_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/backends/gini"
	"github.com/cumulus-solver/cumulus/instances"
)

// This example needs the program gini on PATH.
func ExampleProgram() {
	p, err := instances.Load("example:house")
	if err != nil {
		log.Fatal(err)
	}
	result, err := cumulus.Solve(context.Background(), p, cumulus.Options{Method: cumulus.Time, Backend: gini.Program})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective)
}
