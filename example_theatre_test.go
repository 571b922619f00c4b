package cumulus_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/model"
)

// Times are in units of five minutes, from the opening time of a day.
const dayLength, closingTime, regularEnd, morningEnd = 288, 120, 96, 36

type surgery struct {
	// Durations holds the duration in each of Rooms, and DayCosts the cost of each day.
	Rooms               []int
	Durations, DayCosts []int64
	Surgeon             int
	RecoveryTime, Value int64
	IsChild, IsUrgent   bool
}

func buildTheatreModel(surgeries []surgery, roomCount, surgeonCount int, dayCount, bedCount int64) (m *model.Model, operations []model.Task) {
	m = &model.Model{}
	one, rooms, surgeons := m.Const(1), make([][]model.Task, roomCount), make([][]model.Task, surgeonCount)
	beds, objective := []model.Task{}, []model.Term{}
	for i, s := range surgeries {
		present, day, offset := m.Bool("present"), m.Int("day", 0, dayCount-1), m.Int("offset", 0, closingTime)
		start, end := m.Int("start", 0, dayCount*dayLength), m.Int("end", 0, dayCount*dayLength)
		duration, choices := m.Int("duration", slices.Min(s.Durations), slices.Max(s.Durations)), []model.Lit{present.Not()}
		excess, overtime := m.Int("excess", -regularEnd, closingTime-regularEnd), m.Int("overtime", 0, closingTime-regularEnd)
		cost := m.Int("cost", slices.Min(s.DayCosts), slices.Max(s.DayCosts))
		m.AddEquality("start", 0, day.Times(dayLength), offset.Times(1), start.Times(-1))
		m.AddEquality("end", 0, start.Times(1), duration.Times(1), end.Times(-1))
		m.AddEquality("excess", regularEnd, offset.Times(1), duration.Times(1), excess.Times(-1))
		m.AddMaximum("overtime", overtime, excess, m.Const(0))
		m.AddElement("cost", cost, day, m.Consts(s.DayCosts...)...)
		for k, room := range s.Rooms {
			choices = append(choices, m.Bool("room"))
			m.AddEqualityIf("duration", choices[k+1], s.Durations[k], duration.Times(1))
			rooms[room] = append(rooms[room], model.Task{Origin: start, Duration: m.Const(s.Durations[k]), Presence: choices[k+1]})
		}
		m.AddExactlyOne(fmt.Sprint("room of surgery ", i), choices...)
		operations = append(operations, model.Task{Origin: start, Duration: duration, End: end, Presence: present})
		surgeons[s.Surgeon] = append(surgeons[s.Surgeon], operations[i])
		beds = append(beds, model.Task{Origin: end, Duration: m.Const(s.RecoveryTime), Height: one, Presence: present})
		objective = append(objective, m.Indicator(present).Times(s.Value), cost.Times(-1), overtime.Times(-3))
		if s.IsUrgent {
			m.AddClause(present)
		}
		if s.IsChild {
			objective = append(objective, m.Indicator(excess.AtLeast(morningEnd+1-regularEnd)).Times(-20))
		}
	}
	for _, tasks := range slices.Concat(rooms, surgeons) {
		m.AddDisjunctive("", tasks...)
	}
	m.AddCumulative("beds", m.Const(bedCount), beds...)
	m.Maximize(objective...)
	return m, operations
}

// Select surgeries, and give each a day, a time and a room. The objective is their value, minus the
// costs of late days, of overtime, and of children in the afternoon.
func Example_operatingTheatre() {
	surgeries := []surgery{
		{Rooms: []int{0, 1}, Durations: []int64{30, 40}, DayCosts: []int64{0, 5}, RecoveryTime: 10, Value: 100, IsChild: true},
		{Rooms: []int{0}, Durations: []int64{70}, DayCosts: []int64{0, 50}, RecoveryTime: 10, Value: 200, IsUrgent: true},
		{Rooms: []int{1}, Durations: []int64{100}, DayCosts: []int64{0, 90}, RecoveryTime: 10, Value: 300, Surgeon: 1},
		{Rooms: []int{0, 1}, Durations: []int64{90, 95}, DayCosts: []int64{0, 50}, RecoveryTime: 10, Value: 40, Surgeon: 1},
	}
	m, operations := buildTheatreModel(surgeries, 2, 2, 2, 1)
	result, err := cumulus.SolveModel(context.Background(), m, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective)
	for i, operation := range operations {
		if result.Assignment.Holds(operation.Presence) {
			fmt.Println("surgery", i, "on day", result.Assignment[operation.Origin]/dayLength)
		}
	}
	// Output:
	// optimal 583
	// surgery 0 on day 1
	// surgery 1 on day 0
	// surgery 2 on day 0
}
