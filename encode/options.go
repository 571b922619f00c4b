package encode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// DefaultMaxClauses is the size limit that applies when [Options.MaxClauses] is zero.
const DefaultMaxClauses = 20_000_000

// Options selects an encoding. The zero value selects [Time] and [Auto].
type Options struct {
	// Decomposition selects how a cumulative becomes sums, and PB how a sum becomes clauses.
	Decomposition Decomposition
	PB            PB
	// SumEncoder, if not nil, replaces PB for resource limits and for linear constraints of more
	// than three terms. PB still encodes the objective.
	SumEncoder SumEncoder
	// MaxClauses is the size limit. A model that needs more clauses is rejected with a
	// [*TooLargeError]. Zero means [DefaultMaxClauses].
	MaxClauses int64
	// Plain restricts the encoding to clauses that follow from a single constraint. It disables
	// the at-most-one groups and order literals of mutually exclusive tasks, and sparse domains.
	Plain bool
	// LegacyFormat makes [WriteWCNF] write the format from before 2022, with a "p wcnf" line,
	// and makes [WriteOPB] omit "#equal=" and "intsize=" from the header.
	LegacyFormat bool
}

func (o Options) clauseLimit() int64 { return cmp.Or(o.MaxClauses, DefaultMaxClauses) }

func (o Options) validate() error {
	switch {
	case o.Decomposition < Time || o.Decomposition > Lazy:
		return fmt.Errorf("unknown decomposition %d", o.Decomposition)
	case o.PB < Auto || o.PB > Adder:
		return fmt.Errorf("unknown pseudo-Boolean encoding %d", o.PB)
	case o.MaxClauses < 0:
		return fmt.Errorf("MaxClauses must not be negative, got %d", o.MaxClauses)
	}
	return nil
}

// A Decomposition selects the times at which the limit of a cumulative is enforced.
type Decomposition int

const (
	// Time enforces the limit at each time at which a task can start.
	Time Decomposition = iota
	// Task enforces the limit at the origin of each task.
	Task
	// Lazy enforces the limit only around the overloads that [Encoding.Refine] finds.
	Lazy
)

// String returns "time", "task" or "lazy".
func (d Decomposition) String() string { return formatEnum(int(d), []string{"time", "task", "lazy"}) }

// A PB is an encoding of pseudo-Boolean constraints. Every encoding falls back to Adder for a
// constraint that would need more than about a million clauses.
type PB int

const (
	// Auto is Diagram, or Totalizer for the objective, with a fallback to Adder at about 50,000
	// clauses. Under [Time], if there are few minimal sets of tasks that overload a resource, it
	// adds one clause per set and time instead.
	Auto = PB(pb.Auto)
	// Diagram is a decision diagram over at-most-one groups.
	Diagram = PB(pb.Diagram)
	// Totalizer is the generalised totalizer.
	Totalizer = PB(pb.Totalizer)
	// Sequential is the sequential weight counter.
	Sequential = PB(pb.Sequential)
	// Adder is a network of binary adders, which is small for any weights.
	Adder = PB(pb.Adder)
)

var pbNames = []string{Auto: "auto", Diagram: "diagram", Totalizer: "totalizer", Sequential: "sequential", Adder: "adder"}

// String returns the name that [ParsePB] accepts.
func (p PB) String() string { return formatEnum(int(p), pbNames) }

// ParsePB returns the encoding named "auto", "diagram", "totalizer", "sequential" or "adder".
func ParsePB(name string) (PB, error) {
	index := slices.Index(pbNames, strings.ToLower(name))
	if index < 0 {
		return Auto, fmt.Errorf("unknown pseudo-Boolean encoding %q: choose from %s", name, strings.Join(pbNames, ", "))
	}
	return PB(index), nil
}

func formatEnum(value int, names []string) string {
	if value < 0 || value >= len(names) {
		return fmt.Sprintf("unknown(%d)", value)
	}
	return names[value]
}
