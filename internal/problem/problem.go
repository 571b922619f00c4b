package problem

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A Problem is immutable once built, so goroutines may share it.
type Problem struct {
	Tasks     []Task
	Arcs      []Arc
	Resources []Resource
	// Budgets holds the maximum total cost of the chosen options, for each budget.
	Budgets []int64
	// The objective is Constant, plus the Terms, plus the prices of the options and capacities,
	// plus the placement costs.
	Terms    []Term
	Constant int64
	// The placement costs are those of Baselines, which is nil or indexed by task, those of Tariffs, and
	// SetupPrice for each unit of setup time.
	Baselines  []*Baseline
	Tariffs    []Tariff
	SetupPrice int64
	// Pools holds the distinct sets of Assignees that requirements choose from, each in ascending
	// order. SlotCount is the length of [Schedule.Assigned].
	Assignees []Assignee
	Pools     [][]int32
	SlotCount int32
	// Unions holds the sets of several assignees for which Hall's condition is worth stating.
	Unions [][]int32
}

// A Task runs in exactly one of its options.
type Task struct {
	// Options is not empty, and is sorted by duration.
	Options []Option
}

// CanBeAbsent reports whether one of the task's options omits it.
func (t Task) CanBeAbsent() bool {
	return slices.ContainsFunc(t.Options, func(o Option) bool { return o.Absent })
}

// An Option is one way to run a task, or to omit it.
type Option struct {
	// Duration is working time if there are Breaks, during which the task pauses.
	Duration int64
	Breaks   model.Breaks
	// MaxExtension is the time by which the option may outlast Duration while it keeps its demands,
	// as a job blocks a machine until the next is free. A heuristic may ignore it.
	MaxExtension int64
	// Earliest is the earliest start, and Latest + Duration the latest end.
	Earliest, Latest int64
	// Demands are on resources, and Costs on budgets. A cost may be negative.
	Demands, Costs []Amount
	// Loads are on tariffs.
	Loads []Amount
	// Segments, if set, gives a demand that varies over time. Demands then holds its peaks.
	Segments []Segment
	Changes  []Change
	Price    int64
	// Requirements add demands on their assignees.
	Requirements []Requirement
	// LatestStart applies only with Pauses, where the latest end does not imply it.
	LatestStart int64
	// Family selects the setups.
	Family int32
	// Absent is set if the task is omitted. It then has no duration and no demands.
	Absent bool
	// Pauses is set if the breaks of the assignees add to Breaks; see [BreakCache].
	Pauses bool
}

// End returns the time at which the option finishes if it starts at start, without the breaks of
// its assignees.
func (o *Option) End(start int64) int64 { return o.Breaks.End(start, o.Duration) }

// EarliestStartFor returns the earliest start at which the option ends at or after end.
func (o *Option) EarliestStartFor(end int64) int64 { return o.Breaks.Origin(end-1, o.Duration) + 1 }

// A Segment is a constant demand for part of an option's duration.
type Segment struct {
	Offset, Duration int64
	Demands          []Amount
}

// An Amount is a quantity of the resource or budget with the given index.
type Amount struct {
	Index    int32
	Quantity int64
}

// A Change permanently adds Quantity, which may be negative, to the load of a stock. It occurs
// Offset after the task's start or end.
type Change struct {
	Amount
	AtEnd  bool
	Offset int64
}

// An Arc keeps the start or end of task To at least Lag after the start or end of task From.
type Arc struct {
	From, To       int32
	FromEnd, ToEnd bool
	// FromPresent and ToPresent disable the arc if that task is absent.
	FromPresent, ToPresent bool
	// FromOption and ToOption count from 1. Unless they are 0, they limit the arc to that option.
	FromOption, ToOption uint8
	Lag                  int64
}

// A Resource has a capacity from MinCapacity to MaxCapacity, at Price per unit.
type Resource struct {
	MinCapacity, MaxCapacity, Price int64
	// MaxOverload is the part of a fixed capacity that a tariff prices as an overload.
	MaxOverload int64
	// Calendar lists the fixed loads.
	Calendar []Block
	// Setups is nil unless the capacity is 1.
	Setups *Setups
	// Stock is set if options have a [Change] of the load, which starts at Initial.
	Stock   bool
	Initial int64
}

// A Block takes Height units of a resource during [From, To).
type Block struct {
	From, To, Height int64
}

// A Term of the objective is Weight times the maximum of Floor and its charges. A makespan has a
// charge for each last task, and a tardiness has a single charge.
type Term struct {
	Weight, Floor int64
	Charges       []Charge
}

// NoFloor is the Floor of a linear term.
const NoFloor = -1 << 61

// A Charge is Slope times a task's start or end, plus Offset.
type Charge struct {
	Task  int32
	AtEnd bool
	// Present disables the charge if the task is absent.
	Present bool
	// Step maps a positive charge to 1, and any other to 0.
	Step          bool
	Slope, Offset int64
}

// Evaluate returns the charge of a present task that runs from start to end.
func (c *Charge) Evaluate(start, end int64) int64 {
	if !c.AtEnd {
		end = start
	}
	amount := c.Slope*end + c.Offset
	if c.Step {
		return min(max(amount, 0), 1)
	}
	return amount
}

// HasPauses reports whether some option has breaks.
func (p *Problem) HasPauses() bool {
	return slices.ContainsFunc(p.Tasks, func(t Task) bool {
		return slices.ContainsFunc(t.Options, func(o Option) bool { return o.Pauses || len(o.Breaks) > 0 })
	})
}

// HasSetups reports whether some resource has setups.
func (p *Problem) HasSetups() bool {
	return slices.ContainsFunc(p.Resources, func(r Resource) bool { return r.Setups != nil })
}

// HasStocks reports whether some resource is a stock.
func (p *Problem) HasStocks() bool {
	return slices.ContainsFunc(p.Resources, func(r Resource) bool { return r.Stock })
}
