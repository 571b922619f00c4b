package project

import "fmt"

// The limits on the numbers in a project.
const (
	// MaxTime is the largest magnitude of a time, a duration or a lag.
	MaxTime = 100_000_000_000
	// MaxAmount is the largest demand or capacity.
	MaxAmount = 2_000_000_000
	// MaxWeight is the largest weight. Weights are never negative.
	MaxWeight = 1_000_000_000
)

// A Project is a set of tasks that compete for resources. As JSON, it and its
// parts have the format of a project file. Only Tasks is required, and the default Objective is
// [Makespan]. Parts refer to tasks, resources and stocks by Name, which is unique in each list.
type Project struct {
	Resources   []Resource   `json:"resources,omitempty"`
	Tasks       []Task       `json:"tasks"`
	Precedences []Precedence `json:"precedences,omitempty"`
	Stocks      []Stock      `json:"stocks,omitempty"`
	Choices     []Choice     `json:"choices,omitempty"`
	Objective   Objective    `json:"objective,omitzero"`
	// Weights gives each term of a [Weighted] objective its weight.
	Weights map[Objective]int64 `json:"-"`
	// TieBreakers, unless it is nil, makes the objective lexicographic. Each is minimised among the
	// schedules that are optimal for Objective and for those before it.
	TieBreakers []Criterion `json:"-"`
	// Deadline, if set, is the time by which every task ends.
	Deadline *int64 `json:"deadline,omitzero"`
	// StatusTime, if set, is the earliest start of every task whose [Baseline] has not started.
	StatusTime *int64 `json:"status_time,omitzero"`
	// Unit names the unit of all times, such as "hours". It does not affect the schedule.
	Unit string `json:"unit,omitzero"`
}

// A Resource is occupied by tasks while they run or, if it is non-renewable, consumed by them.
type Resource struct {
	Name string `json:"name"`
	// Capacity is fixed, or a range from which the solver chooses.
	Capacity Range `json:"capacity"`
	// Calendar replaces a fixed capacity during its windows, which do not overlap.
	Calendar []Window `json:"calendar,omitempty"`
	// NonRenewable makes the demands add up over all tasks, regardless of their times.
	NonRenewable bool `json:"-"`
	// Weight is the price of a unit of capacity under [Peak]. Nil means 1.
	Weight *int64 `json:"weight,omitzero"`
	// Setups need a capacity of 1. A pair of families that is not listed takes no time.
	Setups []Setup `json:"setups,omitempty"`
	// Skills make the resource eligible for a [ResourceRequirement]. Its Name counts as a skill too.
	Skills []string `json:"skills,omitempty"`
	// Dimensions replaces Capacity by one capacity for each dimension, such as "cpu" and "ram". Each
	// acts as a resource of its own, named like "node/cpu", with all the other fields of this one.
	Dimensions map[string]Range `json:"-"`
	// DimensionOrder is the order in which files and results list the dimensions. Nil means sorted.
	DimensionOrder []string `json:"-"`
	// CostRate is the [Cost] of one unit of load for one unit of time. A paused task is not charged
	// for the resource that pauses it.
	CostRate int64 `json:"cost_rate,omitzero"`
	// Tariffs replace CostRate during their windows, which do not overlap. A project file has them in
	// the calendar.
	Tariffs []Tariff `json:"-"`
	// Overload, if set, lets the load exceed the capacity wherever that is not 0.
	Overload *Overload `json:"overload,omitzero"`
}

// A Tariff sets a resource's cost rate during [From, To).
type Tariff struct{ From, To, CostRate int64 }

// An Overload lets a load exceed its capacity by up to Max. Each unit of excess adds CostRate to the
// [Cost] for each unit of time.
type Overload struct {
	Max      int64 `json:"max"`
	CostRate int64 `json:"cost_rate,omitzero"`
}

// A ResourceRequirement asks for resources by skill, and lets the solver assign them. All resources
// assigned to one task are distinct. An assignment adds to the task's demand on the resource, so
// calendars, pauses and setups apply to it.
type ResourceRequirement struct {
	Skill string `json:"skill"`
	// Count is the number of resources. Nil means 1.
	Count *int64 `json:"count,omitzero"`
	// Amount is the demand on each of them. Nil means 1.
	Amount *int64 `json:"amount,omitzero"`
	// Dimensions, unless it is nil, replaces Amount for resources that have [Resource.Dimensions].
	// A resource lacks every dimension that it does not list.
	Dimensions map[string]int64 `json:"-"`
	// SameAs names a task. If that is present and has a requirement for Skill, both get the same resources.
	SameAs string `json:"same_as,omitzero"`
}

// A Setup is the minimum time between the end of a task of family From and the start of the next
// task on the resource, if that is of family To. It occupies no resource, and the times need not
// obey the triangle inequality.
type Setup struct {
	From string `json:"from"`
	To   string `json:"to"`
	Time int64  `json:"time"`
}

// A Stock is a quantity that tasks take from at their starts and give to at their ends. After all
// the changes at one time, its level, which starts at Initial, lies between Min and Max.
type Stock struct {
	Name    string `json:"name"`
	Initial int64  `json:"initial,omitzero"`
	Min     int64  `json:"min,omitzero"`
	// Max is nil for a stock without an upper bound.
	Max *int64 `json:"max,omitzero"`
}

// A Choice bounds how many of the optional tasks named in Tasks are present.
type Choice struct {
	Tasks []string `json:"tasks"`
	// Min and Max are 1 if they are nil.
	Min *int64 `json:"min,omitzero"`
	Max *int64 `json:"max,omitzero"`
}

// A Window sets a resource's capacity during [From, To).
type Window struct {
	From     int64 `json:"from"`
	To       int64 `json:"to"`
	Capacity int64 `json:"capacity"`
}

// A Task is a piece of work that runs during [start, end).
type Task struct {
	Name string `json:"name"`
	// Start is 0 or later if it is not given.
	Start Range `json:"start,omitzero"`
	End   Range `json:"end,omitzero"`
	// Duration may be omitted if Start and End, or Modes, are given.
	Duration Range `json:"duration,omitzero"`
	// Demand is the amount that the task needs of each resource, by name.
	Demand map[string]Range `json:"demand,omitempty"`
	// ResourceRequirements ask for further resources, which the solver assigns.
	ResourceRequirements []ResourceRequirement `json:"resource_requirements,omitempty"`
	// Modes are alternative ways to run the task. They replace Duration, Demand,
	// ResourceRequirements, Takes, Gives and Cost.
	Modes []Mode `json:"modes,omitempty"`
	// Due is the time after which the task is late, and before which it is early.
	Due *int64 `json:"due,omitzero"`
	// Weight scales the task's terms in the objectives that depend on its end or its baseline, except
	// the makespan. Nil means 1.
	Weight *int64 `json:"weight,omitzero"`

	// Optional lets the task be absent, at the price of Penalty under [Cost]. It then uses, takes
	// and gives nothing, and its windows and precedences do not apply.
	Optional bool  `json:"optional,omitzero"`
	Penalty  int64 `json:"penalty,omitzero"`
	// Requires names tasks that are present whenever this one is.
	Requires []string `json:"requires,omitempty"`
	// Pauses makes the task stop during each calendar window in which a resource that
	// it uses has capacity 0, and keep its other resources meanwhile. Its Duration is
	// then working time. It neither starts nor ends in a pause.
	Pauses bool `json:"pauses,omitzero"`
	// Family selects the task's setups.
	Family string `json:"family,omitzero"`
	// Takes and Gives are amounts of stocks, by name.
	Takes map[string]int64 `json:"takes,omitempty"`
	Gives map[string]int64 `json:"gives,omitempty"`
	// Cost counts under [Cost] if the task is present.
	Cost int64 `json:"cost,omitzero"`
	// Baseline is nil for a task that is in no earlier schedule.
	Baseline *Baseline `json:"baseline,omitzero"`
}

// A Baseline is a task's entry in an earlier schedule, with the meanings of [Placement]. It states a
// Mode unless that is 0, and AssignedResources unless that is nil.
type Baseline struct {
	Start             int64      `json:"start"`
	Mode              int        `json:"mode,omitzero"`
	AssignedResources [][]string `json:"assigned_resources,omitzero"`
	// Started makes the task present, with all that the baseline states. Its start window, and the
	// precedences and setups that lead into it, do not apply. Started tasks may overload a resource at
	// times when no other task uses it.
	Started bool `json:"started,omitzero"`
}

// A Mode is one way to run a task. Its fields have the same meanings as those of [Task].
type Mode struct {
	Duration Range            `json:"duration,omitzero"`
	Demand   map[string]Range `json:"demand,omitempty"`
	Takes    map[string]int64 `json:"takes,omitempty"`
	Gives    map[string]int64 `json:"gives,omitempty"`
	Cost     int64            `json:"cost,omitzero"`

	ResourceRequirements []ResourceRequirement `json:"resource_requirements,omitempty"`
}

// A Precedence bounds the time from a point of task From to a point of task To.
type Precedence struct {
	From string         `json:"from"`
	To   string         `json:"to"`
	Type PrecedenceType `json:"type,omitzero"`
	// Min is the minimum lag, and may be negative.
	Min int64 `json:"min,omitzero"`
	// Max, if set, is the maximum lag.
	Max *int64 `json:"max,omitzero"`
	// FromMode and ToMode count from 1. Unless they are 0, the precedence holds only
	// while its tasks are in these modes.
	FromMode int `json:"from-mode,omitzero"`
	ToMode   int `json:"to-mode,omitzero"`
}

// A PrecedenceType names the two points that a [Precedence] relates.
type PrecedenceType uint8

// The kinds of precedence: the point of From, then the point of To.
const (
	// EndStart measures the lag from the end of From to the start of To. It is the default.
	EndStart PrecedenceType = iota
	// StartStart measures the lag between the starts.
	StartStart
	// EndEnd measures the lag between the ends.
	EndEnd
	// StartEnd measures the lag from the start of From to the end of To.
	StartEnd
)

// String is the type's name in a project file, such as "end-start".
func (t PrecedenceType) String() string {
	return lookUpName(t, "end-start", "start-start", "end-end", "start-end")
}

func (t PrecedenceType) fromEnd() bool { return t == EndStart || t == EndEnd }

func (t PrecedenceType) toEnd() bool { return t == EndEnd || t == StartEnd }

// An Objective is the quantity to minimise.
type Objective uint8

// The objectives.
const (
	// Makespan is the latest end, or 0 if no task is present.
	Makespan Objective = iota
	// Peak is the weighted sum of the capacities that are given as ranges.
	Peak
	// Completion is the weighted sum of the ends.
	Completion
	// Tardiness is the weighted sum of the times by which tasks end after they are due.
	Tardiness
	// None accepts any schedule.
	None
	// Earliness is the weighted sum of the times by which tasks end before they are due.
	Earliness
	// Late is the sum of the weights of the tasks that end after they are due.
	Late
	// MaxTardiness is the largest weighted tardiness.
	MaxTardiness
	// Cost is the sum of the costs of the present tasks, the penalties of the absent ones, and the
	// cost rates of the resources' loads and overloads.
	Cost
	// Weighted is a sum of the others, with the weights in [Project.Weights].
	Weighted
	// Rescheduled is the sum of the weights of the tasks that have a [Baseline], and are absent or
	// differ from it in anything that it states.
	Rescheduled
	// StartDeviation is the weighted sum of the distances of the starts from those of the baselines.
	StartDeviation
	// SetupTime is the sum of the setups between successive tasks.
	SetupTime

	objectiveCount
)

// A Criterion is one priority level of a lexicographic objective. Its fields have the same meanings
// as those of [Project].
type Criterion struct {
	Objective Objective
	Weights   map[Objective]int64
}

// String is the objective's name in a project file, such as "makespan".
func (o Objective) String() string {
	return lookUpName(o, "makespan", "peak", "completion", "tardiness", "none",
		"earliness", "late", "max-tardiness", "cost", "weighted sum", "rescheduled", "start-deviation", "setup-time")
}

func lookUpName[T ~uint8](value T, names ...string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return fmt.Sprint(uint8(value))
}
