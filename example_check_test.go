package cumulus_test

import (
	"fmt"

	"github.com/cumulus-solver/cumulus/project"
)

// Checking a schedule needs no solver.
func Example_check() {
	crane := map[string]project.Range{"crane": project.Fixed(1)}
	p := &project.Project{
		Resources: []project.Resource{{Name: "crane", Capacity: project.Fixed(1)}},
		Tasks: []project.Task{
			{Name: "lift", Duration: project.Fixed(3), Demand: crane},
			{Name: "load", Duration: project.Fixed(2), Demand: crane},
		},
	}
	schedule := &project.Schedule{Tasks: []project.Placement{{Name: "lift", Start: 0}, {Name: "load", Start: 2}}}
	fmt.Println(p.Check(p.Complete(schedule)))
	// Output:
	// resource "crane" is overloaded at time 2: the load 2 is above its capacity 1 (tasks "lift", "load")
}
