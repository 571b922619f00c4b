// Package restart defines the restart schedules that the engine and the SAT solver share.
package restart

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// A Sequence determines how the intervals between restarts grow.
type Sequence uint8

const (
	// Auto selects the solver's own schedule.
	Auto Sequence = iota
	// None never restarts.
	None
	// Luby is 1 1 2 1 1 2 4 ... (Luby, Sinclair and Zuckerman).
	Luby
	// Geometric is 1 2 4 8 ...
	Geometric
)

var sequenceNames = []string{Auto: "auto", None: "none", Luby: "luby", Geometric: "geometric"}

// A Schedule restarts after Unit times each term of Sequence, in conflicts.
type Schedule struct {
	Sequence Sequence
	Unit     int32
}

// ComputeInterval returns the number of conflicts between restart restartCount and the next.
func (s Schedule) ComputeInterval(restartCount int64) int64 {
	switch s.Sequence {
	case Luby:
		return int64(s.Unit) * computeLuby(uint64(restartCount)+1)
	case Geometric:
		return int64(s.Unit) << min(restartCount, 32) // the limit prevents overflow
	default:
		return math.MaxInt64
	}
}

// computeLuby returns term i of the Luby sequence, counted from 1.
func computeLuby(i uint64) int64 {
	for i&(i+1) != 0 {
		i -= 1<<(bits.Len64(i)-1) - 1
	}
	return int64(i+1) / 2
}

// String returns the text that [Parse] reads.
func (s Schedule) String() string {
	if s.Sequence < Luby {
		return sequenceNames[s.Sequence]
	}
	return fmt.Sprintf("%s:%d", sequenceNames[s.Sequence], s.Unit)
}

// Parse parses "auto", "none", "luby:N" or "geometric:N". The default of N is 100.
func Parse(text string) (Schedule, error) {
	name, unitText, hasUnit := strings.Cut(strings.ToLower(text), ":")
	if !hasUnit {
		unitText = "100"
	}
	index := slices.Index(sequenceNames, name)
	unit, err := strconv.ParseInt(unitText, 10, 32)
	switch {
	case index >= int(Luby) && err == nil && unit >= 1:
		return Schedule{Sequence(index), int32(unit)}, nil
	case index >= 0 && !hasUnit:
		return Schedule{Sequence: Sequence(index)}, nil
	}
	return Schedule{}, fmt.Errorf("expected auto, none, luby:N or geometric:N with 1 <= N <= %d, got %q", math.MaxInt32, text)
}
