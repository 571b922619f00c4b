package tabu

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

const (
	noMachine     = shop.NoMachine
	minusInfinity = shop.MinusInfinity
)

// The two directions of time. A head in one is a tail in the other.
const (
	forward = iota
	backward
)

// An instance is a shop whose objective is a maximum. The length of a schedule is its maximum end
// plus tail.
type instance struct {
	*shop.Shop
	// options has the same indices as the source's.
	options [][]option
	// isTimed is set if there are setups or calendars. reversed then holds the options in backward time.
	isTimed  bool
	reversed [][]shop.Option
	// links holds the incoming precedences, by direction and task.
	links [2][][]link
	// topologicalOrder sorts the tasks by the precedences.
	topologicalOrder []int32
	// sources lists the tasks at which a critical path may begin.
	sources []int32
	// overlaps is set for a task whose successor may start before it ends.
	overlaps []bool
	// The objective is constant plus weight times the larger of floor and the length.
	constant, weight, floor int64
}

type option struct {
	machine                           int32
	duration, release, deadline, tail int64
}

// A link keeps the start of a task at least lag after the end of another.
type link struct {
	other int32
	// fromStart selects the other task's start, and toEnd this task's end, instead.
	fromStart, toEnd bool
	lag              int64
}

// newInstance returns nil unless the source is a shop.
func newInstance(source *problem.Problem) *instance {
	sh := shop.Find(source)
	if sh == nil {
		return nil
	}
	in := &instance{Shop: sh, constant: source.Constant, isTimed: sh.HasSetups || sh.HasCalendars}
	// Without precedences, ruin and recreate is the search for setups and calendars.
	if (in.isTimed && len(source.Arcs) == 0) || (source.HasPauses() && refersToLengths(source)) {
		return nil
	}
	in.readOptions()
	if !in.readObjective(source.Terms) || !in.readArcs(source.Arcs) {
		return nil
	}
	in.sortTasks()
	if len(in.topologicalOrder) < len(in.options) {
		return nil
	}
	in.findSources()
	return in
}

// refersToLengths reports whether an arc or a charge needs the time from a task's start to its end.
func refersToLengths(source *problem.Problem) bool {
	return slices.ContainsFunc(source.Arcs, func(a problem.Arc) bool { return !a.FromEnd || a.ToEnd || a.Lag < 0 }) ||
		slices.ContainsFunc(source.Terms, func(t problem.Term) bool {
			return slices.ContainsFunc(t.Charges, func(c problem.Charge) bool { return !c.AtEnd })
		})
}

func (in *instance) readOptions() {
	for _, options := range in.Options {
		in.options = append(in.options, sliceutil.Map(options, func(o shop.Option) option {
			return option{o.Machine, o.Duration, o.Release, o.Deadline, minusInfinity}
		}))
		if in.isTimed {
			in.reversed = append(in.reversed, sliceutil.Map(options, func(o shop.Option) shop.Option { return o.Reverse() }))
		}
	}
}

func (in *instance) readObjective(terms []problem.Term) bool {
	if len(terms) != 1 {
		return len(terms) == 0
	}
	in.weight, in.floor = terms[0].Weight, terms[0].Floor
	for _, charge := range terms[0].Charges {
		if charge.Step || charge.Slope != 1 {
			return false
		}
		for k := range in.options[charge.Task] {
			o, tail := &in.options[charge.Task][k], charge.Offset
			if !charge.AtEnd {
				tail -= o.duration
			}
			o.tail = max(o.tail, tail)
		}
	}
	return in.weight > 0
}

// readArcs fails for an arc that lets a task start before its predecessor does.
func (in *instance) readArcs(arcs []problem.Arc) bool {
	n := len(in.options)
	in.links, in.overlaps = [2][][]link{make([][]link, n), make([][]link, n)}, make([]bool, n)
	for _, arc := range arcs {
		if in.computeMinDistance(arc.To, link{arc.From, !arc.FromEnd, arc.ToEnd, arc.Lag}) < 0 {
			return false
		}
		in.addLink(forward, arc.To, link{arc.From, !arc.FromEnd, arc.ToEnd, arc.Lag})
		in.addLink(backward, arc.From, link{arc.To, arc.ToEnd, !arc.FromEnd, arc.Lag})
		in.overlaps[arc.From] = in.overlaps[arc.From] || !arc.FromEnd || arc.ToEnd || arc.Lag < 0
	}
	return true
}

func (in *instance) addLink(dir int, task int32, l link) {
	in.links[dir][task] = append(in.links[dir][task], l)
}

// computeMinDistance returns the minimum start-to-start distance of a forward link over all
// options.
func (in *instance) computeMinDistance(task int32, l link) int64 {
	distance, options := l.lag, in.options[task]
	if !l.fromStart {
		distance += in.options[l.other][0].duration
	}
	if l.toEnd {
		distance -= options[len(options)-1].duration
	}
	return distance
}

// sortTasks sorts the tasks topologically, and omits those on or after a cycle.
func (in *instance) sortTasks() {
	inDegrees := make([]int, len(in.options))
	for j, links := range in.links[forward] {
		inDegrees[j] = len(links)
		if len(links) == 0 {
			in.topologicalOrder = append(in.topologicalOrder, int32(j))
		}
	}
	for i := 0; i < len(in.topologicalOrder); i++ {
		for _, l := range in.links[backward][in.topologicalOrder[i]] {
			inDegrees[l.other]--
			if inDegrees[l.other] == 0 {
				in.topologicalOrder = append(in.topologicalOrder, l.other)
			}
		}
	}
}

// findSources lists the tasks whose release may exceed the start that their predecessors imply.
func (in *instance) findSources() {
	earliest := make([]int64, len(in.options))
	for _, j := range in.topologicalOrder {
		impliedStart, minRelease, maxRelease := int64(minusInfinity), int64(math.MaxInt64), int64(minusInfinity)
		for _, l := range in.links[forward][j] {
			impliedStart = max(impliedStart, earliest[l.other]+in.computeMinDistance(j, l))
		}
		for _, o := range in.options[j] {
			minRelease, maxRelease = min(minRelease, o.release), max(maxRelease, o.release)
		}
		earliest[j] = max(impliedStart, minRelease)
		if maxRelease > impliedStart {
			in.sources = append(in.sources, j)
		}
	}
}

// lengthOf returns the length of s, or the floor of the objective if that is larger.
func (in *instance) lengthOf(s problem.Schedule) int64 {
	length := in.floor
	for j, options := range in.options {
		_, end := in.Options[j][s.Option[j]].Fit(s.Start[j], minusInfinity)
		length = max(length, end+options[s.Option[j]].tail)
	}
	return length
}

// computeMaxLength returns an upper bound on the length of schedules that meet the deadlines.
func (in *instance) computeMaxLength() int64 {
	length := in.floor
	for _, options := range in.options {
		for _, o := range options {
			length = max(length, o.deadline+o.tail)
		}
	}
	return length
}
