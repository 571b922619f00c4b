package jobs

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

const (
	minusInfinity = shop.MinusInfinity
	infinity      = -minusInfinity
)

// The two directions of time. Backward, all times are negated, so starts become ends.
const (
	forward = iota
	backward
)

// An instance is a shop as jobs. Its operations are the tasks, numbered job by job.
type instance struct {
	*shop.Shop
	objective
	operations []operation
	// The operations of job j are those from firstOperation[j] up to firstOperation[j+1].
	firstOperation []int32
	// links holds the arcs between operations that are not waits.
	links                           []problem.Arc
	isFlow, isFlexible, hasMaxWaits bool
	// origin is the earliest release.
	origin       int64
	meanDuration float64
}

type operation struct {
	task, job int32
	options   []shop.Option
	// minWait and maxWait bound the time since the end of the job's previous operation.
	minWait, maxWait int64
}

// newInstance returns nil unless p is a shop with several jobs and a regular objective.
func newInstance(p *problem.Problem) *instance {
	sh := shop.Find(p)
	if sh == nil {
		return nil
	}
	c := findChains(sh, p.Arcs)
	if c == nil {
		return nil
	}
	in := &instance{Shop: sh, isFlow: c.isFlow, firstOperation: []int32{0}, origin: infinity}
	operationOf := make([]int32, len(p.Tasks))
	for job, chain := range c.listChains() {
		for _, task := range chain {
			options := sh.Options[task]
			operationOf[task] = int32(len(in.operations))
			in.operations = append(in.operations, operation{task, int32(job), options, minusInfinity, infinity})
			in.origin = min(in.origin, options[0].Release)
			in.isFlexible = in.isFlexible || len(options) > 1
			in.meanDuration += float64(options[0].Duration) / float64(len(p.Tasks))
		}
		in.firstOperation = append(in.firstOperation, int32(len(in.operations)))
	}
	in.meanDuration = max(in.meanDuration, 1)
	in.readArcs(c, operationOf)
	if in.jobCount() < 2 || !in.readObjective(p, operationOf) {
		return nil
	}
	return in
}

func (in *instance) readArcs(c *chains, operationOf []int32) {
	for _, a := range c.arcs {
		if lag, isExact := c.convertLag(a, true, false); isExact && c.next[a.From] == a.To {
			op := &in.operations[operationOf[a.To]]
			op.minWait = max(op.minWait, lag)
		} else if lag, isExact := c.convertLag(a, false, true); isExact && c.previous[a.From] == a.To {
			op := &in.operations[operationOf[a.From]]
			op.maxWait, in.hasMaxWaits = min(op.maxWait, -lag), true
		} else {
			a.From, a.To = operationOf[a.From], operationOf[a.To]
			in.links = append(in.links, a)
		}
	}
}

func (in *instance) jobCount() int { return len(in.firstOperation) - 1 }

// listOptions returns a copy of an operation's options in a direction.
func (in *instance) listOptions(dir int, op int32) []shop.Option {
	options := slices.Clone(in.operations[op].options)
	for k := 0; k < len(options) && dir == backward; k++ {
		options[k] = options[k].Reverse()
	}
	return options
}

// findWaits returns the bounds on the wait before an operation in a direction.
func (in *instance) findWaits(dir int, op int32) (minWait, maxWait int64) {
	if int(op)+dir == len(in.operations) {
		return minusInfinity, infinity
	}
	later := &in.operations[int(op)+dir]
	return later.minWait, later.maxWait
}

// orientLink returns a link in a direction.
func orientLink(dir int, a problem.Arc) problem.Arc {
	if dir == forward {
		return a
	}
	return problem.Arc{From: a.To, To: a.From, FromEnd: !a.ToEnd, ToEnd: !a.FromEnd, Lag: a.Lag}
}

// findSetup returns the setup between two families that follow each other in a direction.
func (in *instance) findSetup(dir int, machine, first, second int32) int64 {
	if dir == backward {
		first, second = second, first
	}
	return in.SetupTime(machine, first, second)
}

// A placement is the interval and the option index of an operation.
type placement struct {
	start, end int64
	option     int32
}

// exportSchedule converts a placement for each operation to a schedule of the problem.
func (in *instance) exportSchedule(placements []placement) problem.Schedule {
	s := problem.NewSchedule(len(placements))
	for i, p := range placements {
		op := &in.operations[i]
		s.Start[op.task], s.Option[op.task] = p.start, p.option
		if o := &op.options[p.option]; o.MaxDuration > o.Duration {
			if s.Extension == nil {
				s.Extension = make([]int64, len(placements))
			}
			s.Extension[op.task] = p.end - p.start - o.Duration
		}
	}
	return s
}

// importSchedule returns the placements of s, without pauses and extensions.
func (in *instance) importSchedule(s problem.Schedule) []placement {
	placements := make([]placement, len(in.operations))
	for i, op := range in.operations {
		start, option := s.Start[op.task], s.Option[op.task]
		placements[i] = placement{start, start + op.options[option].Duration, option}
	}
	return placements
}
