package slack

import (
	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// A shifter is a schedule whose tasks can be shifted later. To shift them earlier, time is negated.
type shifter struct{ tasks []taskState }

type direction bool

const later, earlier direction = false, true

type span struct{ start, end int64 }

func (s span) getEndpoint(isEnd bool) int64 {
	if isEnd {
		return s.end
	}
	return s.start
}

func (s *span) capEndpoint(isEnd bool, to int64) {
	if isEnd {
		s.end = min(s.end, to)
	} else {
		s.start = min(s.start, to)
	}
}

func (d direction) newSpan(start, end int64) span {
	if d == earlier {
		return span{-end, -start}
	}
	return span{start, end}
}

type taskState struct {
	span
	// latest holds the latest start and the latest end that the task's window allows.
	latest  span
	arcs    []arc
	effects []effect
	// breaks is nil unless the task pauses.
	breaks model.Breaks
}

// An arc requires an endpoint of the target task to be at least lag after an endpoint of the task that owns
// the arc.
type arc struct {
	to             int
	fromEnd, toEnd bool
	lag            int64
}

func newShifter(p *project.Project, s *project.Schedule, shiftDirection direction) *shifter {
	p, s = p.ExpandRequirements(s) // a task keeps its assigned resources when it shifts
	b := &shifter{tasks: make([]taskState, len(s.Tasks))}
	index := make(map[string]int, len(s.Tasks))
	makespan := int64(minTime)
	for t, placement := range s.Tasks {
		index[placement.Name] = t
		if !placement.Absent {
			makespan = max(makespan, placement.End)
		}
	}
	for t, placement := range s.Tasks {
		if !placement.Absent {
			b.tasks[t] = taskState{span: shiftDirection.newSpan(placement.Start, placement.End), latest: computeLatestSpan(p, p.Tasks[t], makespan, shiftDirection)}
		}
	}
	applies := func(t, mode int) bool { return !s.Tasks[t].Absent && (mode == 0 || mode == max(s.Tasks[t].Mode, 1)) }
	for _, precedence := range p.Precedences {
		from, to := index[precedence.From], index[precedence.To]
		if !applies(from, precedence.FromMode) || !applies(to, precedence.ToMode) || p.Tasks[to].HasStarted() {
			continue
		}
		fromEndpoint, toEndpoint := windows.GetEndpoints(precedence)
		fromEnd, toEnd := fromEndpoint == windows.End, toEndpoint == windows.End
		b.addArc(from, arc{to, fromEnd, toEnd, precedence.Min}, shiftDirection)
		if precedence.Max != nil {
			b.addArc(to, arc{from, toEnd, fromEnd, -*precedence.Max}, shiftDirection)
		}
	}
	b.addResources(p, s, shiftDirection)
	b.addStocks(p, s, shiftDirection)
	return b
}

// computeLatestSpan returns the limits of a task's start and end in the direction of shifting.
func computeLatestSpan(p *project.Project, task project.Task, makespan int64, shiftDirection direction) span {
	task.Start = p.StartRange(&task)
	w := windows.NewWindow(task, &makespan)
	if shiftDirection == earlier {
		return shiftDirection.newSpan(w.Earliest[windows.Start], w.Earliest[windows.End])
	}
	return span{w.Latest[windows.Start], w.Latest[windows.End]}
}

func (b *shifter) addArc(from int, a arc, shiftDirection direction) {
	if shiftDirection == earlier {
		from, a = a.to, arc{from, !a.toEnd, !a.fromEnd, a.lag}
	}
	if from != a.to {
		b.tasks[from].arcs = append(b.tasks[from].arcs, a)
	}
}

// findLatestSpan returns the latest span to which task t can shift while all other tasks stay
// fixed.
func (b *shifter) findLatestSpan(t int) span {
	task := &b.tasks[t]
	latest := task.latest
	for _, a := range task.arcs {
		latest.capEndpoint(a.fromEnd, b.tasks[a.to].getEndpoint(a.toEnd)-a.lag)
	}
	for _, e := range task.effects {
		if e.amount > 0 {
			latest.capEndpoint(e.atEnd, e.findBlockingTime(task.getEndpoint(e.atEnd), latest.getEndpoint(e.atEnd)))
		}
	}
	maxShift := min(latest.start-task.start, latest.end-task.end)
	switch {
	case maxShift <= 0:
		return task.span
	case task.breaks != nil:
		return shiftOverBreaks(task.breaks, task.span, latest)
	}
	return span{task.start + maxShift, task.end + maxShift}
}

func (b *shifter) moveTask(t int, to span) {
	task := &b.tasks[t]
	for _, e := range task.effects {
		e.excess.add(task.getEndpoint(e.atEnd), to.getEndpoint(e.atEnd), e.amount)
	}
	task.span = to
}
