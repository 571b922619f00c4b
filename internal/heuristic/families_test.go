package heuristic

import (
	"fmt"
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/project"
)

// A family describes random projects that are too big for brute force.
type family struct {
	tasks, resources, modes int
	duration, capacity      int64
	nearlyRound             bool
	lags, maxLags           bool
	calendars, windows      bool
	objective               project.Objective
}

var benchmarkFamily = family{tasks: 120, resources: 4, duration: 10, capacity: 25}

func (f family) with(change func(*family)) family {
	change(&f)
	return f
}

func (f family) generateProject(seed uint64) *project.Project {
	rng := rand.New(rand.NewPCG(seed, 1))
	p := &project.Project{Objective: f.objective}
	for r := range f.resources {
		p.Resources = append(p.Resources, f.generateResource(rng, fmt.Sprint("r", r)))
	}
	if f.modes > 0 {
		p.Resources = append(p.Resources, project.Resource{Name: "cash", NonRenewable: true, Capacity: project.Fixed(int64(4 * f.tasks))})
	}
	for j := range f.tasks {
		p.Tasks = append(p.Tasks, f.generateTask(rng, fmt.Sprint("t", j)))
		for range min(j, rng.IntN(4)) {
			p.Precedences = append(p.Precedences, f.generatePrecedence(rng, p.Tasks[j-1-rng.IntN(min(j, 40))].Name, p.Tasks[j].Name))
		}
	}
	if f.objective == project.Peak {
		p.Deadline = new(f.duration * int64(f.tasks) / 3)
	}
	return p
}

func (f family) generateResource(rng *rand.Rand, name string) project.Resource {
	r := project.Resource{Name: name, Capacity: project.Fixed(f.capacity)}
	if f.objective == project.Peak {
		r.Capacity = project.Between(0, f.capacity)
	}
	for w := int64(0); f.calendars && w < 5; w++ {
		from := 3*w*f.duration + rng.Int64N(f.duration)
		r.Calendar = append(r.Calendar, project.Window{From: from, To: from + f.duration, Capacity: rng.Int64N(2 * f.capacity)})
	}
	return r
}

func (f family) generateMode(rng *rand.Rand) project.Mode {
	m := project.Mode{Duration: project.Fixed(rng.Int64N(f.duration + 1)), Demand: map[string]project.Range{}}
	if f.nearlyRound {
		m.Duration = project.Fixed(max(60*m.Duration.Min()-rng.Int64N(3), 0))
	}
	for range min(f.resources, 4) {
		m.Demand[fmt.Sprint("r", rng.IntN(f.resources))] = project.Fixed(rng.Int64N(f.capacity/2 + 2))
	}
	return m
}

func (f family) generateTask(rng *rand.Rand, name string) project.Task {
	task := project.Task{Name: name, Due: new(rng.Int64N(min(10*f.duration, 1e9))), Weight: new(rng.Int64N(4))}
	if f.windows {
		task.Start = project.AtLeast(rng.Int64N(10*f.duration) - 3*f.duration)
		task.End = project.Between(-f.duration, f.duration*int64(f.tasks)/2+rng.Int64N(10*f.duration))
	}
	if f.modes == 0 {
		m := f.generateMode(rng)
		task.Duration, task.Demand = m.Duration, m.Demand
	}
	for range f.modes {
		m := f.generateMode(rng)
		m.Demand["cash"] = project.Fixed(rng.Int64N(10))
		task.Modes = append(task.Modes, m)
	}
	return task
}

func (f family) generatePrecedence(rng *rand.Rand, from, to string) project.Precedence {
	precedence := project.Precedence{From: from, To: to}
	if f.lags {
		precedence.Type, precedence.Min = project.PrecedenceType(rng.IntN(4)), rng.Int64N(2*f.duration)-f.duration
	}
	if f.maxLags && rng.IntN(5) == 0 {
		precedence.Max = new(8 * f.duration)
	}
	return precedence
}

func listFamilies() map[string]family {
	small := benchmarkFamily.with(func(f *family) { f.tasks = 40 })
	return map[string]family{
		"plain":          small,
		"packed limits":  small.with(func(f *family) { f.duration, f.capacity = maxPackedDuration, maxPackedCapacity }),
		"long and huge":  small.with(func(f *family) { f.duration, f.capacity = 1e9, 1e9 }),
		"many resources": small.with(func(f *family) { f.resources, f.capacity = 90, 1 }),
		"modes":          small.with(func(f *family) { f.modes = 3 }),
		"lags":           small.with(func(f *family) { f.lags, f.modes = true, 2 }),
		"maximum lags":   small.with(func(f *family) { f.lags, f.maxLags = true, true }),
		"calendars":      small.with(func(f *family) { f.calendars, f.modes = true, 2 }),
		"windows":        small.with(func(f *family) { f.windows, f.calendars, f.lags = true, true, true }),
		"completion":     small.with(func(f *family) { f.objective = project.Completion }),
		"tardiness":      small.with(func(f *family) { f.objective, f.modes = project.Tardiness, 2 }),
		"nearly round":   small.with(func(f *family) { f.nearlyRound = true }),
		"peak":           small.with(func(f *family) { f.objective, f.capacity = project.Peak, 1000 }),
	}
}
