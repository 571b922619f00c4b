package cumulus_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func ExampleSolve() {
	crew := func(n int64) map[string]project.Range { return map[string]project.Range{"crew": project.Fixed(n)} }
	p := &project.Project{
		Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(3)}},
		Tasks: []project.Task{
			{Name: "dig", Duration: project.Fixed(3), Demand: crew(2)},
			{Name: "pour", Duration: project.Fixed(2), Demand: crew(3)},
			{Name: "fence", Duration: project.Fixed(3), Demand: crew(1)},
		},
		Precedences: []project.Precedence{{From: "dig", To: "pour"}},
	}
	result, err := cumulus.Solve(context.Background(), p, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective)
	for _, task := range result.Schedule.Tasks {
		fmt.Println(task.Name, task.Start, task.End)
	}
	// Output:
	// optimal 5
	// dig 0 3
	// pour 3 5
	// fence 0 3
}

// Reaching the time limit is not an error: the result holds the best schedule so far.
func ExampleSolve_timeLimit() {
	p, err := instances.Load("example:house")
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	result, err := cumulus.Solve(ctx, p, cumulus.Options{
		Progress: func(progress cumulus.Progress) { log.Println("lower bound", progress.Bound) },
	})
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(result.Status, p.Check(result.Schedule))
	// Output: optimal <nil>
}

func ExampleSchedules() {
	oven := map[string]project.Range{"oven": project.Fixed(1)}
	p := &project.Project{
		Resources: []project.Resource{{Name: "oven", Capacity: project.Fixed(1)}},
		Tasks: []project.Task{
			{Name: "bread", Duration: project.Fixed(2), Demand: oven},
			{Name: "cake", Duration: project.Fixed(1), Demand: oven},
		},
		Deadline: new(int64(3)),
	}
	for schedule, err := range cumulus.Schedules(context.Background(), p, cumulus.Options{}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("bread at", schedule.Tasks[0].Start, "and cake at", schedule.Tasks[1].Start)
	}
	// Unordered output:
	// bread at 0 and cake at 2
	// bread at 1 and cake at 0
}

func ExampleExplain() {
	job := func(name string, duration int64) project.Task {
		return project.Task{Name: name, Duration: project.Fixed(duration), Demand: map[string]project.Range{"crew": project.Fixed(2)}}
	}
	p := &project.Project{
		Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(4)}},
		Tasks:     []project.Task{job("wire", 3), job("plumb", 2), job("paint", 2)},
		Deadline:  new(int64(3)),
	}
	explanation, err := cumulus.Explain(context.Background(), p, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(explanation.Reason)
	for _, repair := range explanation.Mends {
		fmt.Println(repair)
	}
	// Output:
	// tasks "wire", "plumb" and "paint" need 14 units of crew-time between time 0 and time 3, where crew has 12
	// a deadline of 4, the earliest that can be met
	// 2 more of resource "crew", the least that would do
}
