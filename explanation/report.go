package explanation

import "github.com/cumulus-solver/cumulus/project"

// A Report says what limits the objective of the best schedule found.
type Report struct {
	Solution
	// Criteria holds the priority levels of the objective.
	Criteria []project.Criterion
	Terms    []Term
	// Chains has a chain for a last task under the makespan, and for the tasks that contribute most
	// to the other terms. Each goes back in time, from that task or, if it is early, to it.
	Chains [][]Step
	// Improvements lists the best first. TrialCount is the number of changes that were solved, and
	// TimedOut is true if there was no time for others.
	Improvements []Improvement
	TrialCount   int
	TimedOut     bool
}

// An Improvement is a change with a schedule of the changed project that is better than the report's.
type Improvement struct {
	Change
	Solution
	// Proven is true if no schedule of the unchanged project is as good. Otherwise a longer search may reach
	// the same value without the change.
	Proven bool `json:"proven"`
}

// A Solution is a checked schedule. Bound is a lower bound on its first priority level.
type Solution struct {
	Schedule *project.Schedule `json:"-"`
	// Objectives holds the value at each priority level.
	Objectives []int64 `json:"objectives"`
	Bound      int64   `json:"bound"`
	Optimal    bool    `json:"optimal"`
}

// A Term is a term of the objective at a priority level, which counts from 1. Value is unweighted.
type Term struct {
	Level     int               `json:"level"`
	Objective project.Objective `json:"term"`
	Weight    int64             `json:"weight"`
	Value     int64             `json:"value"`
	// Contributions holds the largest positive ones in descending order. The makespan has none.
	Contributions []Contribution `json:"contributions,omitzero"`
}

// A Contribution is the part of a term that is due to a task, or to a resource.
type Contribution struct {
	Task     string `json:"task,omitzero"`
	Resource string `json:"resource,omitzero"`
	Value    int64  `json:"value"`
	// Users names the tasks that cost most on the resource, or that use most of it at its peak.
	Users []string `json:"users,omitzero"`
}
