package cumulus_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/project"
)

func ExampleCertify() {
	p, err := instances.Load("example:house")
	if err != nil {
		log.Fatal(err)
	}
	var formula, proof bytes.Buffer // Files suit the proofs of larger projects.
	result, err := cumulus.Certify(context.Background(), p, &formula, &proof, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(proof.String()), "\n")
	fmt.Printf("%v; the proof ends in the empty clause %q\n", result.Status, lines[len(lines)-1])
	// Output: optimal; the proof ends in the empty clause "0"
}

func ExamplePropagate() {
	crew := map[string]project.Range{"crew": project.Fixed(2)}
	p := &project.Project{
		Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(3)}},
		Tasks: []project.Task{
			{Name: "dig", Start: project.Between(0, 1), Duration: project.Fixed(4), Demand: crew},
			{Name: "pour", Start: project.Between(2, 20), Duration: project.Fixed(2), Demand: crew},
		},
	}
	result, err := cumulus.Propagate(context.Background(), p, lcg.Timetable)
	if err != nil {
		fmt.Println(err)
		return
	}
	pour := result.Tasks[1]
	fmt.Println(pour.Before, pour.After, pour.Earliest.Rule)
	fmt.Println("makespan at least", result.Bound)
	// Output:
	// [2 20] [4 20] timetable
	// makespan at least 6
}
