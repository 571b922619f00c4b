package model_test

import (
	"context"
	"fmt"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/model"
)

func solveMinimum(m *model.Model, v model.Var) int64 {
	m.Minimize(v.Times(1))
	result, err := cumulus.SolveModel(context.Background(), m, cumulus.Options{})
	if err != nil {
		panic(err)
	}
	return result.Objective
}

// Three jobs share a machine.
func ExampleModel_AddDisjunctive() {
	var m model.Model
	end := m.Int("end", 0, 20)
	var jobs []model.Task
	for _, duration := range []int64{3, 2, 4} {
		job := model.Task{Origin: m.Int("start", 0, 20), Duration: m.Const(duration)}
		m.AddPrecedence(job.Origin, duration, end)
		jobs = append(jobs, job)
	}
	m.AddDisjunctive("machine", jobs...)
	fmt.Println(solveMinimum(&m, end))
	// Output: 9
}

// How long a strip of height 4 do these pieces need?
func ExampleModel_AddRectangles() {
	var m model.Model
	length := m.Int("length", 0, 10)
	var pieces []model.Rectangle
	for _, size := range [][2]int64{{3, 3}, {2, 2}, {2, 2}, {4, 1}} {
		piece := model.Rectangle{X: m.Int("x", 0, 10), Y: m.Int("y", 0, 4-size[1]), Width: m.Const(size[0]), Height: m.Const(size[1])}
		m.AddPrecedence(piece.X, size[0], length)
		pieces = append(pieces, piece)
	}
	m.AddRectangles("strip", pieces...)
	fmt.Println(solveMinimum(&m, length))
	// Output: 6
}

// How many bins of 10 do these items need?
func ExampleModel_AddBinPacking() {
	var m model.Model
	bins := m.Int("bins", 1, 5)
	var items []model.Item
	for _, size := range []int64{6, 6, 5, 5, 4} {
		item := model.Item{Bin: m.Int("bin", 1, 5), Size: m.Const(size)}
		m.AddPrecedence(item.Bin, 0, bins)
		items = append(items, item)
	}
	m.AddBinPacking("bins", m.Const(10), items...)
	fmt.Println(solveMinimum(&m, bins))
	// Output: 3
}

// An order for 7 has to wait for the second delivery.
func ExampleModel_AddStock() {
	var m model.Model
	order := m.Int("order", 0, 20)
	m.AddStock("bricks", 2,
		model.Change{Time: m.Const(4), Amount: 3}, model.Change{Time: m.Const(9), Amount: 3}, model.Change{Time: order, Amount: -7})
	fmt.Println(solveMinimum(&m, order))
	// Output: 9
}

// Five days of work begin on a Thursday, which is day 3.
func ExampleCalendar() {
	var m model.Model
	end := m.Int("end", 0, 20)
	m.Calendars = append(m.Calendars, model.Calendar{
		Origin: m.Const(3), Duration: m.Int("duration", 0, 20), End: end, Work: m.Const(5),
		Breaks: model.Breaks{}.Add(5, 7).Add(12, 14),
	})
	fmt.Println(solveMinimum(&m, end))
	// Output: 10
}

// Three jobs take different slots, and each slot has a price.
func ExampleModel_AddElement() {
	var m model.Model
	prices, highestPrice := m.Consts(7, 2, 9, 4), m.Int("highest price", 0, 9)
	var slots, costs []model.Var
	for job := range 3 {
		slots, costs = append(slots, m.Int("slot", 0, 3)), append(costs, m.Int("cost", 0, 9))
		m.AddElement("price", costs[job], slots[job], prices...)
	}
	m.AddAllDifferent("slots", slots...)
	m.AddMaximum("highest price", highestPrice, costs...)
	fmt.Println(solveMinimum(&m, highestPrice))
	// Output: 7
}

func ExampleModel_AddNamed() {
	var m model.Model
	start := m.Int("start", 0, 23)
	m.AddNamed("lunch break", func() { m.AddClause(start.AtMost(11), start.AtLeast(13)) })
	fmt.Println(m.Check(model.Assignment{0, 12}))
	// Output: constraint "lunch break": no literal holds ("start" is 12)
}
