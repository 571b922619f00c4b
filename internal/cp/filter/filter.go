package filter

import (
	"fmt"
	"slices"
	"strings"
)

// A Set is a bit set of filters. The empty Set, Auto, lets the solver choose.
type Set uint32

// The filters.
const (
	Timetable Set = 1 << iota
	TTEF
	EdgeFinding
	Energetic
	Disjunctive
	Cliques
	Lifting
	LongestHole
	Knapsack
	LinearCuts
	endOfFilters

	Auto Set = 0
	All      = endOfFilters - 1
)

var names = []string{
	"timetable", "ttef", "edge-finding", "energetic", "disjunctive",
	"cliques", "lifting", "longest-hole", "knapsack", "linear-cuts",
}

// Has reports whether s contains any filter of other.
func (s Set) Has(other Set) bool { return s&other != 0 }

// Validate returns an error if s has a bit that is not a filter.
func (s Set) Validate() error {
	if s&^All != 0 {
		return fmt.Errorf("unknown filters %#x", uint32(s))
	}
	return nil
}

// String returns the list that [Parse] reads.
func (s Set) String() string {
	if s == Auto {
		return "auto"
	}
	var selected []string
	for i, name := range names {
		if s.Has(1 << i) {
			selected = append(selected, name)
		}
	}
	return strings.Join(selected, ",")
}

// Parse reads "auto", "all", or a comma-separated list of filter names.
func Parse(list string) (Set, error) {
	list = strings.ToLower(strings.TrimSpace(list))
	if list == "auto" || list == "" {
		return Auto, nil
	}
	var s Set
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSpace(name)
		switch index := slices.Index(names, name); {
		case index >= 0:
			s |= 1 << index
		case name == "all":
			s = All
		case name == "auto":
			return Auto, fmt.Errorf("the filter %q cannot be combined with others", name)
		default:
			return Auto, fmt.Errorf("unknown filter %q: use auto, all, or a list from %s", name, strings.Join(names, ", "))
		}
	}
	return s, nil
}
