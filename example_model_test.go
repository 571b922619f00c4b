package cumulus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
)

// Sequencing with release times and deadlines: jobs on one machine are a
// cumulative whose heights and limit are 1.
func ExampleSolveModel_sequencing() {
	var m model.Model
	one := m.Const(1)
	job := func(name string, release, duration, deadline int64) model.Task {
		origin := m.Int(name, release, deadline-duration)
		return model.Task{Name: name, Origin: origin, Duration: m.Const(duration), Height: one}
	}
	jobs := []model.Task{job("cut", 0, 4, 11), job("drill", 1, 2, 4), job("weld", 2, 3, 7), job("polish", 5, 1, 8)}
	m.AddCumulative("machine", one, jobs...)

	result, err := cumulus.SolveModel(context.Background(), &m, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, job := range jobs {
		origin, end := result.Assignment.Interval(job)
		fmt.Println(job.Name, origin, end)
	}
	// Output:
	// cut 7 11
	// drill 1 3
	// weld 3 6
	// polish 6 7
}

// Producer-consumer: a stock never goes negative. The limit is the total supply. A producer
// occupies its amount until delivery, and a consumer from consumption to the horizon.
func ExampleSolveModel_producerConsumer() {
	const horizon, initialStock = 20, 1
	var m model.Model
	first, last := m.Const(0), m.Const(horizon+1)
	early, late := m.Int("early delivery", 2, horizon), m.Int("late delivery", 6, horizon)
	small, large := m.Int("small order", 0, horizon), m.Int("large order", 0, horizon)
	m.AddCumulative("stock", m.Const(initialStock+3+4),
		model.Task{Origin: first, End: early, Height: m.Const(3)},
		model.Task{Origin: first, End: late, Height: m.Const(4)},
		model.Task{Origin: small, End: last, Height: m.Const(3)},
		model.Task{Origin: large, End: last, Height: m.Const(5)},
	)
	m.Minimize(small.Times(1), large.Times(1))

	result, err := cumulus.SolveModel(context.Background(), &m, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the orders leave at", result.Assignment[small], "and", result.Assignment[large])
	// Output: the orders leave at 2 and 6
}

// Optional tasks: choose the most valuable ones that fit.
func ExampleSolveModel_optionalTasks() {
	var m model.Model
	newOptionalTask := func(name string, duration, height int64) model.Task {
		return model.Task{
			Name: name, Origin: m.Int(name, 0, 4-duration), Duration: m.Const(duration), Height: m.Const(height),
			Presence: m.Bool("accept " + name),
		}
	}
	gala, fair, talk := newOptionalTask("gala", 3, 3), newOptionalTask("fair", 4, 2), newOptionalTask("talk", 2, 1)
	m.AddCumulative("rooms", m.Const(3), gala, fair, talk)
	m.Minimize(gala.Presence.Var.Times(-6), fair.Presence.Var.Times(-5), talk.Presence.Var.Times(-2))

	result, err := cumulus.SolveModel(context.Background(), &m, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("worth", -result.Objective, "with the gala:", result.Assignment.Holds(gala.Presence))
	// Output: worth 7 with the gala: false
}

// One solver solves a model under several sets of assumptions, and keeps its learnt clauses.
func Example_assumptions() {
	var m model.Model
	one := m.Const(1)
	cut, weld := m.Int("cut", 0, 6), m.Int("weld", 0, 6)
	m.AddCumulative("machine", one,
		model.Task{Origin: cut, Duration: m.Const(4), Height: one},
		model.Task{Origin: weld, Duration: m.Const(3), Height: one},
	)
	solver, err := lcg.New(context.Background(), &m, lcg.Auto)
	if err != nil {
		log.Fatal(err)
	}
	for _, latest := range []int64{2, 3} {
		solution, err := solver.Solve(context.Background(), cut.AtMost(latest), weld.AtMost(3))
		switch {
		case err != nil:
			log.Fatal(err)
		case solution == nil:
			fmt.Println(len(solver.Core()), "assumptions conflict")
		default:
			fmt.Println("weld at", solution[weld], "and cut at", solution[cut])
		}
	}
	// Output:
	// 2 assumptions conflict
	// weld at 0 and cut at 3
}

// The hint gives one start. The solver completes it, and keeps it because no solution is better.
func ExampleSolveModel_partialHint() {
	var m model.Model
	first, second := m.Int("first", 0, 4), m.Int("second", 0, 4)
	m.AddDisjunctive("machine", model.Task{Origin: first, Duration: m.Const(4)}, model.Task{Origin: second, Duration: m.Const(4)})
	result, err := cumulus.SolveModel(context.Background(), &m, cumulus.Options{PartialHint: map[model.Var]int64{first: 4}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Assignment[first], result.Assignment[second])
	// Output: 4 0
}
