package heuristic

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// infinity is later than any time of a schedule, and small enough to add without overflow.
const infinity = 1 << 60

// A direction is the direction of time in a pass. Backward times count from the end of the
// schedule, so starts become finishes and predecessors become successors.
type direction int

const (
	forward direction = iota
	backward
)

func (d direction) opposite() direction { return 1 - d }

// An option is a [problem.Option] with its times in steps.
type option struct {
	duration int64
	// release is the earliest start, and deadline the latest finish.
	release, deadline int64
	// tail is the minimum time from the finish to the end of the schedule.
	tail   int64
	absent bool
	// hasSetups is set if the option may use a resource with setups.
	hasSetups bool
	// hasSharedSlots is set if one of its requirements has shared slots.
	hasRequirements, hasSharedSlots bool
	// number is the option's index in its task plus 1, or 0 if that exceeds a byte.
	number uint8
	source *problem.Option
}

// earliestStart returns the release in direction dir. Backward, the deadline becomes the release of
// a schedule of length target.
func (o *option) earliestStart(dir direction, target int64) int64 {
	if dir == forward {
		return o.release
	}
	return max(o.tail, target-o.deadline)
}

// An instance is a scheduling problem preprocessed for the searches. It is independent of the
// chosen capacities.
type instance struct {
	source *problem.Problem
	// options holds the options of task j from firstOption[j] up to firstOption[j+1].
	options     []option
	firstOption []int32
	// flexible lists the tasks that have several options.
	flexible   []int32
	hasAbsence bool
	// forwardOnly is set if there are pauses or stocks.
	forwardOnly bool
	suitsRuin   bool
	// isOffGrid is set for a [costSearch], whose tasks may start at any time.
	isOffGrid bool
	network
	objective
	priorities
	poolTable

	// Step t is the time origin + t·unit, so the search is independent of the unit of time.
	origin, unit int64
	// meanDuration, in steps, is the scale of time.
	meanDuration float64
}

// newInstance returns nil if it finds a positive cycle of arcs.
func newInstance(source *problem.Problem, workBudget *work.Budget) *instance {
	in := &instance{source: source, forwardOnly: source.HasPauses() || source.HasStocks()}
	in.isOffGrid = source.Baselines != nil || source.HasPlacementCosts()
	in.findScale()
	in.readOptions()
	in.readPools()
	if !in.readArcs(workBudget) {
		return nil
	}
	in.timeOrdered = in.timeOrdered && !source.HasStocks()
	in.readObjective()
	in.computePriorities(workBudget)
	in.suitsRuin = in.isSuitedToRuin()
	return in
}

func (in *instance) findScale() {
	in.origin = infinity
	for _, t := range in.source.Tasks {
		for k := range t.Options {
			in.origin = min(in.origin, t.Options[k].Earliest)
		}
	}
	if in.forwardOnly || in.source.HasSetups() || in.isOffGrid {
		in.unit = 1
	}
	includeInGCD := func(length int64) {
		if in.unit != 1 {
			in.unit = arith.GCD(in.unit, max(length, -length))
		}
	}
	for _, t := range in.source.Tasks {
		for k := range t.Options {
			includeInGCD(t.Options[k].Duration)
			includeInGCD(t.Options[k].Earliest - in.origin)
			for _, s := range t.Options[k].Segments {
				includeInGCD(s.Offset)
				includeInGCD(s.Duration)
			}
		}
	}
	for _, a := range in.source.Arcs {
		includeInGCD(a.Lag)
	}
	for _, resource := range in.source.Resources {
		for _, b := range resource.Calendar {
			includeInGCD(max(b.From-in.origin, 0))
			includeInGCD(max(b.To-in.origin, 0))
		}
	}
	for _, term := range in.source.Terms {
		for _, c := range term.Charges {
			if c.Slope < 0 {
				includeInGCD(1) // with an earliness cost, any time can be optimal
			}
		}
	}
	in.unit = max(in.unit, 1)
}

// toStep converts a time to a step, rounding down.
func (in *instance) toStep(time int64) int64 { return arith.FloorDiv(time-in.origin, in.unit) }

func (in *instance) readOptions() {
	in.options = make([]option, 0, len(in.source.Tasks))
	in.firstOption = make([]int32, 1, len(in.source.Tasks)+1)
	var total, positiveCount float64
	for j, t := range in.source.Tasks {
		for k := range t.Options {
			o := &t.Options[k]
			scaled := option{
				duration: o.Duration / in.unit, release: in.toStep(o.Earliest), deadline: in.toStep(o.Latest + o.Duration),
				absent: o.Absent, source: o,
			}
			scaled.hasSetups = slices.ContainsFunc(o.Demands, func(a problem.Amount) bool { return in.source.Resources[a.Index].Setups != nil })
			if k < math.MaxUint8 {
				scaled.number = uint8(k + 1)
			}
			if o.Duration > 0 {
				total, positiveCount = total+float64(scaled.duration), positiveCount+1
			}
			if o.Absent {
				scaled.deadline, in.hasAbsence = infinity, true
			}
			in.options = append(in.options, scaled)
		}
		if len(t.Options) > 1 {
			in.flexible = append(in.flexible, int32(j))
		}
		in.firstOption = append(in.firstOption, int32(len(in.options)))
	}
	in.meanDuration = max(total/max(positiveCount, 1), 1)
}

// timeScale is the mean duration relative to PSPLIB's, on which the annealing constants were tuned.
func (in *instance) timeScale() float64 {
	const meanDuration = 5.5
	return in.meanDuration / meanDuration
}

func (in *instance) taskCount() int { return len(in.firstOption) - 1 }

func (in *instance) optionsOf(task int32) []option {
	return in.options[in.firstOption[task]:in.firstOption[task+1]]
}

func (in *instance) isFlexible(task int32) bool {
	return in.firstOption[task+1]-in.firstOption[task] > 1
}

// defaultOption returns the shortest option in which task is present, if there is one.
func (in *instance) defaultOption(task int32) int32 {
	for k := in.firstOption[task]; k < in.firstOption[task+1]; k++ {
		if !in.options[k].absent {
			return k
		}
	}
	return in.firstOption[task]
}
