package filter_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
)

func TestStringAndParseRoundTrip(t *testing.T) {
	for set := range filter.All + 1 {
		parsed, err := filter.Parse(set.String())
		require.NoError(t, err)
		assert.Equal(t, set, parsed)
	}
}

func TestParse(t *testing.T) {
	for list, expected := range map[string]filter.Set{
		"":                     filter.Auto,
		"all,ttef":             filter.All,
		"TTEF , edge-finding":  filter.TTEF | filter.EdgeFinding,
		"timetable,energetic":  filter.Timetable | filter.Energetic,
		"disjunctive,lifting":  filter.Disjunctive | filter.Lifting,
		"cliques,longest-hole": filter.Cliques | filter.LongestHole,
		"linear-cuts,knapsack": filter.LinearCuts | filter.Knapsack,
	} {
		actual, err := filter.Parse(list)
		require.NoError(t, err, list)
		assert.Equal(t, expected, actual, list)
	}
	for list, expectedError := range map[string]string{
		"ttef,edges": `unknown filter "edges"`,
		"ttef,":      `unknown filter ""`,
		"ttef,auto":  "cannot be combined",
	} {
		_, err := filter.Parse(list)
		assert.ErrorContains(t, err, expectedError)
	}
}
