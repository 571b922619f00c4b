package lcg

import "github.com/cumulus-solver/cumulus/internal/cp/filter"

// A Filter is a set of filtering rules for cumulative constraints; combine rules with |.
// Time-tabling is always enabled, because it enforces the constraint.
type Filter uint32

const (
	// Auto selects rules from the instance's structure and their success during the search.
	Auto Filter = 0
	// Timetable is time-tabling, which propagates the compulsory parts of tasks.
	Timetable = Filter(filter.Timetable)
	// TTEF is time-table edge finding.
	TTEF = Filter(filter.TTEF)
	// EdgeFinding is overload checking and edge finding.
	EdgeFinding = Filter(filter.EdgeFinding)
	// Energetic is energetic reasoning over intervals.
	Energetic = Filter(filter.Energetic)
	// Disjunctive orders the tasks whose heights prevent them from overlapping.
	Disjunctive = Filter(filter.Disjunctive)
	// Cliques finds mutually exclusive tasks across resources and precedences.
	Cliques = Filter(filter.Cliques)
	// Lifting infers redundant cumulatives before the search.
	Lifting = Filter(filter.Lifting)
	// LongestHole bounds the length of holes that can be filled with little waste.
	LongestHole = Filter(filter.LongestHole)
	// Knapsack applies subset-sum reasoning to the heights that end and start at one time.
	Knapsack = Filter(filter.Knapsack)
	// LinearCuts derives lower bounds on sums of origins.
	LinearCuts = Filter(filter.LinearCuts)
)

// ParseFilter parses "auto", "all", or a comma-separated list such as "ttef,edge-finding".
func ParseFilter(list string) (Filter, error) {
	set, err := filter.Parse(list)
	return Filter(set), err
}

// String returns the list that [ParseFilter] reads.
func (f Filter) String() string { return filter.Set(f).String() }
