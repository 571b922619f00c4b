package cumulus

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// A Status is the outcome of a search.
type Status uint8

const (
	// Unknown means that the search stopped without a solution or a proof of infeasibility.
	Unknown Status = iota
	// Feasible means that a solution was found, but not proven optimal.
	Feasible
	// Optimal means that a solution was found and proven optimal.
	Optimal
	// Infeasible means that the problem is proven to have no solution.
	Infeasible
)

var statusNames = []string{Unknown: "unknown", Feasible: "feasible", Optimal: "optimal", Infeasible: "infeasible"}

// String returns the status in lower case.
func (s Status) String() string {
	if int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", uint8(s))
	}
	return statusNames[s]
}

// MarshalText returns the same text as String.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText parses the output of MarshalText.
func (s *Status) UnmarshalText(text []byte) error {
	index := slices.Index(statusNames, string(text))
	if index < 0 {
		return fmt.Errorf("unknown status %q", text)
	}
	*s = Status(index)
	return nil
}

// A Result is the outcome of solving a project. Its JSON form is the output of "cumulus solve
// --json", without slack and dates.
type Result struct {
	Status Status
	// Objective is the value of Schedule. Bound is a proven lower bound, and is undefined if Status
	// is [Infeasible].
	Objective, Bound int64
	// Objectives holds the value of Schedule at each priority level, if the project has TieBreakers.
	// Objective and Bound then refer to the first level, and [Optimal] to all.
	Objectives []int64
	// Schedule is the best schedule found, or nil.
	Schedule *project.Schedule
	// Reason explains the infeasibility, if it can be shown without search.
	Reason string
	// Warnings lists problems that did not stop the search, such as an invalid hint.
	Warnings []string
	Stats    Stats
}

// A ModelResult is the outcome of solving a model.
type ModelResult struct {
	Status Status
	// Objective is the value of Assignment. Bound is a proven lower bound or, after
	// [model.Model.Maximize], an upper bound. It is undefined if Status is [Infeasible].
	Objective, Bound int64
	// Assignment is the best solution found, or nil.
	Assignment model.Assignment
	// Warnings lists problems that did not stop the search, such as an invalid hint.
	Warnings []string
	Stats    Stats
}

// Stats holds the statistics of a search.
type Stats struct {
	Elapsed time.Duration
	// Conflicts is 0 with a backend that does not count them.
	Conflicts int64
	// Variables and Clauses are the size of the SAT encoding, or 0 if none was built.
	Variables, Clauses int64
	// Decisions, Propagations and Restarts are totals over all strategies, and 0 with a backend
	// other than the built-in one. A propagation is one change of a bound or of a SAT variable.
	Decisions, Propagations, Restarts int64
	// SolveTime is the duration of [Solve] or [SolveModel]. Elapsed is greater if it includes a
	// certificate or, in the command's output, process start-up and file reading.
	SolveTime time.Duration
}

// add sums the counters of two searches, and keeps the larger encoding.
func (s Stats) add(other Stats) Stats {
	return Stats{
		Conflicts: s.Conflicts + other.Conflicts, Decisions: s.Decisions + other.Decisions, Propagations: s.Propagations + other.Propagations,
		Restarts: s.Restarts + other.Restarts, Variables: max(s.Variables, other.Variables), Clauses: max(s.Clauses, other.Clauses),
	}
}

type resultJSON struct {
	Status     Status  `json:"status"`
	Objective  *int64  `json:"objective,omitempty"`
	Objectives []int64 `json:"objectives,omitempty"`
	Bound      *int64  `json:"bound,omitempty"`
	*project.Schedule
	Reason   string    `json:"reason,omitempty"`
	Warnings []string  `json:"warnings,omitempty"`
	Stats    statsJSON `json:"stats"`
}

type statsJSON struct {
	Seconds      float64 `json:"seconds"`
	SolveSeconds float64 `json:"solve_seconds"`
	Conflicts    int64   `json:"conflicts"`
	Decisions    int64   `json:"decisions"`
	Propagations int64   `json:"propagations"`
	Restarts     int64   `json:"restarts"`
	Variables    int64   `json:"variables,omitempty"`
	Clauses      int64   `json:"clauses,omitempty"`
}

func (s Stats) toJSON() statsJSON {
	toSeconds := func(d time.Duration) float64 { return d.Round(time.Microsecond).Seconds() }
	return statsJSON{toSeconds(s.Elapsed), toSeconds(s.SolveTime), s.Conflicts, s.Decisions, s.Propagations, s.Restarts, s.Variables, s.Clauses}
}

func (s statsJSON) toStats() Stats {
	toDuration := func(seconds float64) time.Duration { return time.Duration(math.Round(seconds * float64(time.Second))) }
	return Stats{toDuration(s.Seconds), s.Conflicts, s.Variables, s.Clauses, s.Decisions, s.Propagations, s.Restarts, toDuration(s.SolveSeconds)}
}

// MarshalJSON omits the objective, tasks and resources if there is no schedule, and the bound if
// the project is infeasible.
func (r Result) MarshalJSON() ([]byte, error) {
	out := resultJSON{
		Status: r.Status, Schedule: r.Schedule, Reason: r.Reason, Warnings: r.Warnings,
		Objectives: r.Objectives, Stats: r.Stats.toJSON(),
	}
	if r.Schedule != nil {
		out.Objective = &r.Objective
	}
	if r.Status != Infeasible {
		out.Bound = &r.Bound
	}
	return json.Marshal(out)
}

// UnmarshalJSON parses the output of MarshalJSON.
func (r *Result) UnmarshalJSON(data []byte) error {
	var objective, bound int64
	in := resultJSON{Objective: &objective, Bound: &bound}
	if err := json.Unmarshal(data, &in); err != nil {
		return err
	}
	*r = Result{
		Status: in.Status, Objective: objective, Bound: bound, Schedule: in.Schedule, Reason: in.Reason, Warnings: in.Warnings,
		Objectives: in.Objectives, Stats: in.Stats.toStats(),
	}
	return nil
}
