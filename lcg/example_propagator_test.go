package lcg_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
)

type colouredTask struct {
	origin   model.Var
	duration int64
	colour   string
}

// colouredCumulative requires that the tasks running at any time have at most limit colours.
type colouredCumulative struct {
	tasks []colouredTask
	limit int
}

func (c colouredCumulative) Variables() (origins []model.Var) {
	for _, task := range c.tasks {
		origins = append(origins, task.origin)
	}
	return origins
}

// Check counts the colours at each origin, since the count rises at no other time.
func (c colouredCumulative) Check(values model.Assignment) error {
	for _, starting := range c.tasks {
		time, colours := values[starting.origin], map[string]bool{}
		for _, task := range c.tasks {
			if origin := values[task.origin]; origin <= time && time < origin+task.duration {
				colours[task.colour] = true
			}
		}
		if len(colours) > c.limit {
			return fmt.Errorf("%d colours run at time %d, but the limit is %d", len(colours), time, c.limit)
		}
	}
	return nil
}

// Propagate applies time-tabling at the time when each task's compulsory part begins.
func (c colouredCumulative) Propagate(state *lcg.State) {
	for _, starting := range c.tasks {
		time := state.Max(starting.origin)
		colours, reason := c.findRunningColours(state, time)
		if len(colours) > c.limit {
			state.Fail(reason...)
			return
		}
		for _, task := range c.tasks {
			if len(colours) < c.limit || colours[task.colour] || task.duration == 0 {
				continue
			}
			// The task would add a colour, so it ends by time or starts after it.
			before, after := task.origin.AtMost(time-task.duration), task.origin.AtLeast(time+1)
			if state.IsTrue(before.Not()) && !state.Infer(after, append(reason, before.Not())...) {
				return
			}
			if state.IsTrue(after.Not()) && !state.Infer(before, append(reason, after.Not())...) {
				return
			}
		}
	}
}

// findRunningColours returns the colours that must run at time, and the bounds that imply it.
func (c colouredCumulative) findRunningColours(state *lcg.State, time int64) (colours map[string]bool, reason []model.Lit) {
	colours = map[string]bool{}
	for _, task := range c.tasks {
		hasStarted, hasNotEnded := task.origin.AtMost(time), task.origin.AtLeast(time-task.duration+1)
		if !colours[task.colour] && state.IsTrue(hasStarted) && state.IsTrue(hasNotEnded) {
			colours[task.colour], reason = true, append(reason, hasStarted, hasNotEnded)
		}
	}
	return colours, reason
}

// This example implements coloured_cumulative of the Global Constraint Catalog. An oven takes any
// number of parts, but at most two colours at once.
func ExamplePropagator() {
	var m model.Model
	makespan, oven := m.Int("makespan", 0, 20), colouredCumulative{limit: 2}
	for i, colour := range []string{"red", "red", "green", "blue", "blue"} {
		task := colouredTask{origin: m.Int(colour, 0, 20), duration: int64(2 + i), colour: colour}
		m.AddPrecedence(task.origin, task.duration, makespan)
		oven.tasks = append(oven.tasks, task)
	}
	m.Minimize(makespan.Times(1))

	result, err := cumulus.SolveModel(context.Background(), &m, cumulus.Options{Propagators: []lcg.Propagator{oven}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective)
	// Output: optimal 7
}
