package enginetest

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/model"
)

// RandomTiling splits a rectangle into tasks of fixed size, with little or no unused area. The
// model is tight enough for every filter to prune.
func RandomTiling(rng *rand.Rand) *model.Model {
	return generateTiling(rng, rectangle{0, 3 + rng.Int64N(3), 5 + rng.Int64N(6)}, 4+rng.IntN(3))
}

// RandomSequence is [RandomTiling] with pairwise disjoint tasks.
func RandomSequence(rng *rand.Rand) *model.Model {
	return generateTiling(rng, rectangle{0, 6 + rng.Int64N(4), 2*minHeight - 1}, 4)
}

// minHeight is the minimum height of a rectangle, so that smaller gaps cannot be filled.
const minHeight = 2

type rectangle struct{ origin, duration, height int64 }

func generateTiling(rng *rand.Rand, area rectangle, taskCount int) *model.Model {
	rectangles, length, limit := splitRectangle(rng, area, taskCount), area.duration, area.height
	var m model.Model
	var tasks []model.Task
	timeOffset := rng.Int64N(7) - 4
	for _, p := range rectangles[rng.IntN(5)/4:] {
		earliest := max(0, p.origin-rng.Int64N(4))
		latest := min(length-p.duration+rng.Int64N(8)/7, p.origin+rng.Int64N(4))
		if rng.IntN(2) == 0 {
			earliest, latest = 0, length-p.duration
		}
		tasks = append(tasks, model.Task{Origin: m.Int("", timeOffset+earliest, timeOffset+latest), Duration: m.Const(p.duration), Height: m.Const(p.height)})
	}
	m.AddCumulative("", m.Int("", limit, limit+rng.Int64N(4)/3), tasks...)
	return &m
}

func splitRectangle(rng *rand.Rand, area rectangle, taskCount int) []rectangle {
	rectangles := []rectangle{area}
	for len(rectangles) < taskCount {
		switch p := &rectangles[rng.IntN(len(rectangles))]; {
		case rng.IntN(2) == 0 && p.duration > 1:
			splitPoint := 1 + rng.Int64N(p.duration-1)
			p.duration -= splitPoint
			rectangles = append(rectangles, rectangle{p.origin + p.duration, splitPoint, p.height})
		case p.height >= 2*minHeight:
			splitPoint := minHeight + rng.Int64N(p.height-2*minHeight+1)
			p.height -= splitPoint
			rectangles = append(rectangles, rectangle{p.origin, p.duration, splitPoint})
		}
	}
	return rectangles
}

// A Mutation changes one task of a model that has a single cumulative of fixed-size tasks. It returns
// the literal under which the task has its maximum energy.
type Mutation func(m *model.Model, task *model.Task) model.Lit

// Apply mutates an existing task, or adds a unit task and mutates that, which keeps the others
// tight. It adds a clause by which the earliest origin of a random task forces the maximum energy.
// Otherwise the search would decide the energy only after all origins.
func (mutation Mutation) Apply(rng *rand.Rand, m *model.Model) {
	c := &m.Cumulatives[0]
	taskIndex, trigger := rng.IntN(len(c.Tasks)), c.Tasks[rng.IntN(len(c.Tasks))].Origin
	if rng.IntN(2) == 0 {
		c.Tasks = append(c.Tasks, model.Task{Origin: c.Tasks[taskIndex].Origin, Duration: m.Const(1), Height: m.Const(1)})
		taskIndex = len(c.Tasks) - 1
	}
	m.AddClause(mutation(m, &c.Tasks[taskIndex]), trigger.AtLeast(m.Domain(trigger).Min+1))
}

// Mutations has, by name, the features that commonly expose bugs in filters.
var Mutations = map[string]Mutation{
	"rigid": func(*model.Model, *model.Task) model.Lit { return model.Lit{} },
	"zero duration": func(m *model.Model, task *model.Task) model.Lit {
		c := &m.Cumulatives[0]
		shortTask := model.Task{Origin: m.Const(m.Domain(task.Origin).Min + 1), Duration: m.Int("", 0, 1), Height: task.Height}
		c.Tasks = append(c.Tasks, shortTask)
		return shortTask.Duration.AtLeast(1)
	},
	"variable duration": func(m *model.Model, task *model.Task) model.Lit { return relaxSize(m, &task.Duration) },
	"variable height":   func(m *model.Model, task *model.Task) model.Lit { return relaxSize(m, &task.Height) },
	"absent task": func(m *model.Model, task *model.Task) model.Lit {
		task.Presence = m.Bool("")
		return task.Presence
	},
}

// relaxSize replaces a constant size with a variable in [size-1, size].
func relaxSize(m *model.Model, size *model.Var) model.Lit {
	maxSize := m.Domain(*size).Min
	*size = m.Int("", maxSize-1, maxSize)
	return size.AtLeast(maxSize)
}

// RandomHard returns a model that needs dozens of conflicts and usually has few solutions. Each
// constraint has few variables, so that brute force prunes early.
func RandomHard(rng *rand.Rand) *model.Model {
	const taskCount, horizon = 9, 7
	var m model.Model
	limit := m.Const(4)
	sizes := []model.Var{m.Const(1), m.Const(2), m.Const(3)}
	tasks := make([]model.Task, taskCount)
	for i := range tasks {
		tasks[i] = model.Task{Origin: m.Int("", 0, horizon), Duration: sizes[rng.IntN(3)]}
		m.Objective = append(m.Objective, tasks[i].Origin.Times(rng.Int64N(5)-1))
	}
	pickOrigin := func() model.Var { return tasks[rng.IntN(taskCount)].Origin }
	for range 18 {
		var cumulativeTasks []model.Task
		for _, i := range rng.Perm(taskCount)[:3] {
			tasks[i].Height = sizes[1+rng.IntN(2)]
			cumulativeTasks = append(cumulativeTasks, tasks[i])
		}
		m.AddCumulative("", limit, cumulativeTasks...)
	}
	for range 36 {
		m.AddClause(pickOrigin().AtLeast(1+rng.Int64N(horizon)), pickOrigin().AtMost(rng.Int64N(horizon)), pickOrigin().AtLeast(1+rng.Int64N(horizon)))
	}
	for range 3 {
		m.AddLinear(horizon+rng.Int64N(horizon), pickOrigin().Times(2), pickOrigin().Times(1), pickOrigin().Times(-1))
	}
	return &m
}

// RandomSums returns a model of linear constraints, some long and some conditional, with an
// objective. Pairs of nearly opposite constraints cause slow convergence.
func RandomSums(rng *rand.Rand) *model.Model {
	var m model.Model
	variableCount, width := 3, int64(5)
	if rng.IntN(2) == 0 {
		variableCount, width = 7, 1
	}
	witness := model.Assignment{0}
	for range variableCount {
		lo := rng.Int64N(7) - 4
		m.Objective = append(m.Objective, m.Int("", lo, lo+width).Times(rng.Int64N(7)-3))
		witness = append(witness, lo+rng.Int64N(width+1))
	}
	guards := []model.Lit{{}, {}, m.Bool(""), model.Var(1).AtMost(witness[1])}
	for range 2 + rng.IntN(3) {
		var terms, opposite []model.Term
		for _, v := range rng.Perm(variableCount)[:2+rng.IntN(variableCount-1)] {
			term := model.Var(v + 1).Times((1 + rng.Int64N(3)) * (2*rng.Int64N(2) - 1))
			terms, opposite = append(terms, term), append(opposite, term.Var.Times(-term.Coefficient))
		}
		m.AddLinearIf(guards[rng.IntN(4)], witness.Sum(terms)+rng.Int64N(3), terms...)
		if rng.IntN(2) == 0 {
			m.AddLinearIf(guards[rng.IntN(4)], witness.Sum(opposite)+rng.Int64N(3)-1, opposite...)
		}
	}
	m.Objective = m.Objective[:1+rng.IntN(variableCount)]
	return &m
}
