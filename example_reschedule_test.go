package cumulus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/project"
)

// At time 2 it turns out that digging takes 5 days instead of 3. Only the task that waits for it moves.
func Example_reschedule() {
	p := &project.Project{
		Tasks: []project.Task{
			{Name: "dig", Duration: project.Fixed(5)},
			{Name: "pour", Duration: project.Fixed(2)},
			{Name: "order tiles", Duration: project.Fixed(1)},
		},
		Precedences: []project.Precedence{{From: "dig", To: "pour"}},
	}
	earlier := &project.Schedule{Tasks: []project.Placement{{Name: "dig", Start: 0}, {Name: "pour", Start: 3}, {Name: "order tiles", Start: 4}}}
	if err := p.SetBaseline(earlier, new(int64(2))); err != nil {
		log.Fatal(err)
	}
	result, err := cumulus.Solve(context.Background(), p, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, change := range p.ListChanges(result.Schedule) {
		fmt.Printf("%s moves by %d\n", change.Name, change.Shift)
	}
	// Output: pour moves by 2
}
