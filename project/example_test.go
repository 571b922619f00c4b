package project_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/project"
)

// Two tasks share a crane, and a third follows one of them.
func Example() {
	crane := map[string]project.Range{"crane": project.Fixed(1)}
	p := &project.Project{
		Resources: []project.Resource{{Name: "crane", Capacity: project.Fixed(1)}},
		Tasks: []project.Task{
			{Name: "lift", Duration: project.Fixed(3), Demand: crane},
			{Name: "load", Duration: project.Fixed(2), Demand: crane},
			{Name: "drive", Duration: project.Fixed(3)},
		},
		Precedences: []project.Precedence{{From: "load", To: "drive"}},
	}
	result, err := cumulus.Solve(context.Background(), p, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, task := range result.Schedule.Tasks {
		fmt.Println(task.Name, task.Start, task.End)
	}
	// Output:
	// lift 2 5
	// load 0 2
	// drive 2 5
}
