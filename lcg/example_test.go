package lcg_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
)

// This example minimises a makespan, adds a task, and minimises again with the learnt clauses.
func ExampleSolver_Extend() {
	var m model.Model
	one, makespan := m.Const(1), m.Int("makespan", 0, 20)
	var tasks []model.Task
	addTask := func(m *model.Model, name string, duration int64) {
		origin := m.Int(name, 0, 20)
		m.AddPrecedence(origin, duration, makespan)
		tasks = append(tasks, model.Task{Origin: origin, Duration: m.Const(duration), Height: one})
	}
	addTask(&m, "cut", 4)
	addTask(&m, "drill", 2)
	m.AddCumulative("machine", one, tasks...)
	m.Minimize(makespan.Times(1))

	ctx := context.Background()
	solver, err := lcg.New(ctx, &m, lcg.Auto)
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Minimize(ctx, lcg.MinimizeOptions{})
	fmt.Println(result.Objective, err)

	err = solver.Extend(func(m *model.Model) {
		addTask(m, "weld", 3)
		m.AddCumulative("machine", one, tasks...)
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err = solver.Minimize(ctx, lcg.MinimizeOptions{})
	fmt.Println(result.Objective, err)
	// Output:
	// 6 <nil>
	// 9 <nil>
}

func ExampleSolver_Core() {
	var m model.Model
	dig, pour, paint := m.Int("dig", 0, 9), m.Int("pour", 0, 9), m.Int("paint", 0, 9)
	m.AddPrecedence(dig, 4, pour)
	solver, err := lcg.New(context.Background(), &m, lcg.Auto)
	if err != nil {
		log.Fatal(err)
	}
	solution, err := solver.Solve(context.Background(), dig.AtLeast(2), paint.AtMost(1), pour.AtMost(5))
	fmt.Println(solution == nil, err)
	for _, l := range solver.Core() {
		fmt.Println(m.Domain(l.Var).Name)
	}
	// Output:
	// true <nil>
	// dig
	// pour
}

func ExampleParseFilter() {
	filters, err := lcg.ParseFilter("ttef,edge-finding")
	fmt.Println(filters&lcg.TTEF != 0, filters&lcg.Energetic != 0, err)
	// Output: true false <nil>
}
