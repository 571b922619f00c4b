package results

import (
	"fmt"
	"math"
)

// A boundClaim is a bound on the optimum of an instance, with the name of its source.
type boundClaim struct {
	value  int64
	source string
}

// infinity is the lower bound of an infeasible instance, and the upper bound if no schedule is
// known.
const infinity = math.MaxInt64

// A ConsistencyChecker compares the results for each instance with each other and with the known
// bounds. The zero value is ready to use.
type ConsistencyChecker struct {
	// These maps have the tightest bounds of the rows so far, by instance hash.
	lowerByHash, upperByHash map[string]boundClaim
}

// CheckRow records a row and describes each contradiction that it causes.
func (c *ConsistencyChecker) CheckRow(row Row) []string {
	if row.Status == Wrong {
		return []string{fmt.Sprintf("%s: %s", row.Key, row.Error)}
	}
	if c.lowerByHash == nil {
		c.lowerByHash, c.upperByHash = map[string]boundClaim{}, map[string]boundClaim{}
	}
	lower, upper := newClaims(row.Config.String(), row.lowerBound(), row.Objective, row.Status == Infeasible)
	knownLower, knownUpper := newClaims("the table", row.Known.Lower, row.Known.Upper, row.Known.Infeasible)
	otherLower, seen := c.lowerByHash[row.Hash]
	otherUpper := c.upperByHash[row.Hash]
	if !seen {
		otherLower, otherUpper = newClaims("", nil, nil, false)
	}

	var contradictions []string
	for _, pair := range [][2]boundClaim{
		{lower, upper}, {lower, knownUpper}, {knownLower, upper}, {lower, otherUpper}, {otherLower, upper},
	} {
		if low, high := pair[0], pair[1]; low.value > high.value {
			contradictions = append(contradictions, fmt.Sprintf("%s/%s: %s, but %s has a schedule of %d",
				row.Set, row.Instance, low.describeLowerBound(), high.source, high.value))
		}
	}
	if lower.value > otherLower.value {
		otherLower = lower
	}
	if upper.value < otherUpper.value {
		otherUpper = upper
	}
	c.lowerByHash[row.Hash], c.upperByHash[row.Hash] = otherLower, otherUpper
	return contradictions
}

// lowerBound returns the row's bound, or its objective if it is optimal.
func (row Row) lowerBound() *int64 {
	if row.Status == Optimal && row.Objective != nil && (row.Bound == nil || *row.Bound < *row.Objective) {
		return row.Objective
	}
	return row.Bound
}

func newClaims(source string, bound, objective *int64, infeasible bool) (lower, upper boundClaim) {
	lower, upper = boundClaim{math.MinInt64, source}, boundClaim{infinity, source}
	if infeasible {
		lower.value = infinity
	} else if bound != nil {
		lower.value = *bound
	}
	if objective != nil {
		upper.value = *objective
	}
	return lower, upper
}

func (c boundClaim) describeLowerBound() string {
	if c.value == infinity {
		return c.source + " says infeasible"
	}
	return fmt.Sprintf("%s has a lower bound of %d", c.source, c.value)
}

// ImprovesUpperBound reports whether the row's objective is below the known upper bound and
// consistent with the known lower bound.
func (row Row) ImprovesUpperBound() bool {
	known := row.Known
	return row.Objective != nil && known.Upper != nil && *row.Objective < *known.Upper &&
		(known.Lower == nil || *row.Objective >= *known.Lower)
}

// improvesLowerBound reports whether the row's bound is above the known lower bound and consistent
// with the known upper bound.
func (row Row) improvesLowerBound() bool {
	known := row.Known
	return row.Bound != nil && known.Lower != nil && *row.Bound > *known.Lower &&
		(known.Upper == nil || *row.Bound <= *known.Upper)
}

// DescribeRecords returns a message for each known bound that the row improves.
func (row Row) DescribeRecords() []string {
	var records []string
	if row.ImprovesUpperBound() {
		text := fmt.Sprintf("%s: a schedule of %d, where the best known is %d", row.Key, *row.Objective, *row.Known.Upper)
		if row.RecordPath != "" {
			text += "; it is in " + row.RecordPath
		}
		records = append(records, text)
	}
	if row.improvesLowerBound() {
		records = append(records, fmt.Sprintf("%s: a lower bound of %d, where the best known is %d", row.Key, *row.Bound, *row.Known.Lower))
	}
	return records
}
