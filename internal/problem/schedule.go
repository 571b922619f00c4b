package problem

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A Schedule gives each task a start, and an index into its options.
type Schedule struct {
	Start  []int64
	Option []int32
	// Assigned holds an assignee for each slot of the chosen options' requirements. Other slots may
	// be [Unassigned].
	Assigned []int32
	// Extension holds the time by which each task outlasts its option's duration, or is nil.
	Extension []int64
}

// NewSchedule returns a schedule of taskCount tasks, with all values 0.
func NewSchedule(taskCount int) Schedule {
	return Schedule{Start: make([]int64, taskCount), Option: make([]int32, taskCount)}
}

// A Mapping converts between the schedules of a problem and the assignments of its model. It is
// safe for concurrent use.
type Mapping interface {
	// ReadSchedule returns the schedule in an assignment. A task whose values match none of its
	// options gets the first.
	ReadSchedule(model.Assignment) Schedule
	// CompleteSchedule extends a schedule to all variables, without searching. The result may
	// violate the model, so the caller must check it.
	CompleteSchedule(Schedule) model.Assignment
}

// ComputePeaks returns the maximum load of s on each resource with a variable capacity, and the
// capacity of each other resource.
func (p *Problem) ComputePeaks(s Schedule) []int64 {
	type event struct{ time, change int64 }
	events := make([][]event, len(p.Resources))
	addBlock := func(resource int32, b Block) {
		if r := &p.Resources[resource]; r.MinCapacity < r.MaxCapacity {
			events[resource] = append(events[resource], event{b.From, b.Height}, event{b.To, -b.Height})
		}
	}
	var demands []Amount
	breaks := NewBreakCache(p)
	for j, t := range p.Tasks {
		o := &t.Options[s.Option[j]]
		demands = p.AppendAllDemands(demands[:0], o, s.Assigned)
		for _, demand := range demands {
			addBlock(demand.Index, Block{s.Start[j], breaks.FindBreaks(o, s.Assigned).End(s.Start[j], o.Duration), demand.Quantity})
		}
	}
	peaks := make([]int64, len(p.Resources))
	for k, resource := range p.Resources {
		for _, b := range resource.Calendar {
			addBlock(int32(k), b)
		}
		slices.SortFunc(events[k], func(a, b event) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.change, b.change)) })
		var load int64
		peaks[k] = resource.MinCapacity
		for _, e := range events[k] {
			load += e.change
			peaks[k] = max(peaks[k], load)
		}
	}
	return peaks
}
