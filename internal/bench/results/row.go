// Package results defines the rows of an experiment, one JSON line per run (row.go). It stores them
// in a crash-safe file (journal.go), finds contradictions among them (contradiction.go), and
// summarizes the parts of a split (parts.go).
package results

import (
	"fmt"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
)

// A Status is the outcome of a run.
type Status string

// The first four values are the statuses of the solver.
const (
	Optimal    Status = "optimal"
	Feasible   Status = "feasible"
	Infeasible Status = "infeasible"
	Unknown    Status = "unknown"
	// Failed means that the solver crashed, timed out or ran out of memory.
	Failed Status = "error"
	// Wrong means that the result failed verification.
	Wrong Status = "wrong"
)

// IsProven reports whether the run proved optimality or infeasibility.
func (s Status) IsProven() bool { return s == Optimal || s == Infeasible }

// A Row is the result of one configuration on one instance.
type Row struct {
	Key
	Status Status `json:"status"`
	// Error is the cause of the status Failed or Wrong.
	Error     string `json:"error,omitempty"`
	Objective *int64 `json:"objective,omitempty"`
	// Objectives holds all priority levels of a lexicographic objective.
	Objectives []int64 `json:"objectives,omitempty"`
	Bound      *int64  `json:"bound,omitempty"`
	// CriticalPath is the minimum makespan without resources. It is set only if the objective is
	// the makespan.
	CriticalPath *int64           `json:"critical_path,omitempty"`
	Known        bestknown.Bounds `json:"known,omitzero"`
	// RecordPath is the file of a schedule that improves Known.Upper.
	RecordPath string `json:"record,omitempty"`

	// Seconds is the wall time of the solver. FlattenSeconds is the time of the preceding MiniZinc
	// compilation.
	Seconds        float64 `json:"seconds"`
	CPUSeconds     float64 `json:"cpu_seconds"`
	FlattenSeconds float64 `json:"flatten_seconds,omitempty"`
	Variables      int64   `json:"variables"`
	Clauses        int64   `json:"clauses"`
	Conflicts      int64   `json:"conflicts"`
	Decisions      int64   `json:"decisions"`
	Propagations   int64   `json:"propagations"`
	Restarts       int64   `json:"restarts"`
	// SolveSeconds is Seconds without process start-up, input and output.
	SolveSeconds float64 `json:"solve_seconds"`
	// PeakMemory is in bytes.
	PeakMemory int64        `json:"peak_memory"`
	Trace      []TracePoint `json:"trace"`
	Build
	Machine Machine `json:"machine"`
}

// A Build identifies the program that produced a row. Rows of different builds are never aggregated.
type Build struct {
	Version string `json:"version"`
	// ExecutableHash is a prefix of the SHA-256 of the program. It is set only if Version does not identify a commit.
	ExecutableHash string `json:"executable_hash,omitempty"`
}

func (b Build) String() string { return strings.TrimSuffix(b.Version+"/"+b.ExecutableHash, "/") }

// A Key identifies a run within one build.
type Key struct {
	Instance string `json:"instance"`
	Set      string `json:"set"`
	// Hash is the SHA-256 of the instance's file.
	Hash   string `json:"hash"`
	Config Config `json:"config"`
}

func (k Key) String() string { return fmt.Sprintf("%s/%s, %s", k.Set, k.Instance, k.Config) }

// A Config is a solver with its options and limits. An empty string selects the default.
type Config struct {
	// Peer is a MiniZinc solver with its flags. Either Peer or Method is set.
	Peer         string `json:"peer,omitempty"`
	Method       string `json:"method,omitempty"`
	Backend      string `json:"backend,omitempty"`
	PB           string `json:"pb,omitempty"`
	Filter       string `json:"filter,omitempty"`
	Strategies   string `json:"strategies,omitempty"`
	Branching    string `json:"branching,omitempty"`
	Restarts     string `json:"restarts,omitempty"`
	InitialBound string `json:"initial_bound,omitempty"`
	NoPresolve   bool   `json:"no_presolve,omitempty"`
	Seed         uint64 `json:"seed"`
	Workers      int    `json:"workers"`
	// TimeLimit is in seconds, and MemoryLimit in bytes.
	TimeLimit   float64 `json:"time_limit"`
	MemoryLimit int64   `json:"memory_limit"`
}

// SolverName returns the method or the peer, followed by the non-default options.
func (c Config) SolverName() string {
	tokens := []string{c.Peer + c.Method}
	for _, option := range [][2]string{
		{"", c.Backend}, {"pb=", c.PB}, {"filter=", c.Filter},
		{"strategies=", c.Strategies}, {"branching=", c.Branching}, {"restarts=", c.Restarts}, {"initial-bound=", c.InitialBound},
	} {
		if option[1] != "" {
			tokens = append(tokens, option[0]+option[1])
		}
	}
	if c.NoPresolve {
		tokens = append(tokens, "no-presolve")
	}
	return strings.Join(tokens, " ")
}

func (c Config) String() string { return fmt.Sprintf("%s seed=%d", c.SolverName(), c.Seed) }

// A TracePoint is the state of a run after an improvement.
type TracePoint struct {
	Seconds   float64 `json:"seconds"`
	Objective *int64  `json:"objective,omitempty"`
	Bound     *int64  `json:"bound,omitempty"`
}

// A Machine describes the host of a run.
type Machine struct {
	Host  string `json:"host"`
	OS    string `json:"os"`
	Arch  string `json:"arch"`
	CPU   string `json:"cpu"`
	Cores int    `json:"cores"`
}
