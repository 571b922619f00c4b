package checker_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/model"
)

func checkProof(t *testing.T, m *model.Model, proof string) error {
	t.Helper()
	_, err := checker.Check(t.Context(), m, bytes.NewReader(assembleProof(t, proof)))
	return err
}

func TestNoRecordMakesASolvableModelInfeasible(t *testing.T) {
	const maxInt64 = "9223372036854775807"
	for name, c := range map[string]struct{ records, expected string }{
		"the assumption of a clause persists": {"2 5 2 2 +5 3 -4 0  2 6 1 3 -4 0", "record 2: the steps end without"},
		"the literal of a step persists":      {"2 5 2 2 +5 3 -9 1 6 +2 0 2  2 6 1 6 +2 0", "record 2: the steps end without"},
		"the negation of a step persists":     {"2 5 0 2  6 +2 0 2  0 +1 0 2", "step 2 does not follow"},
		"the negation of a linear persists":   {"3 5 0 +0 1 +1 2 +9 1 0 +1 0 5  2 6 0 1 0 +1 0 5", "record 2: step 1 does not follow"},
		"a linear proves itself":              {"3 5 0 +0 0 -1 1 0 +1 0 5", "record 1: step 1 does not follow"},
		"a linear loses its condition":        {"3 5 0 +1 0 -1 0  2 6 0 1 0 +1 0 5", "record 2: step 1 does not follow"},
		"a definition holds":                  {"1 5 0 -1  2 7 0 1 0 +1 0 5", "record 2: step 1 does not follow"},
		"a definition holds both ways":        {"1 5 1 +1 2 +3  2 7 0 1 0 +1 2 2 1 5 1 6", "record 2: step 1 does not follow"},
		"a deleted id is reused":              {"5 2  1 2 0 -1", "expected a constraint ID > 4"},
		"the weights wrap around":             {"2 5 0 1 0 +1 2 2 " + maxInt64 + " 2 " + maxInt64 + " 2", "step 1 does not follow"},
		"a weight is 0":                       {"2 5 0 1 0 +1 2 1 0 2", "step 1 does not follow"},
		"a sum wraps around":                  {"1 5 2 +400000000000000000 2 +400000000000000000 2 +0", "out of range"},
		"no tasks overlap":                    {"2 5 0 1 0 +1 3 1 0", "step 1 does not follow"},
		"a linear is a resource":              {"6 5 2 +0 +3", "constraint 2 does not exist or has the wrong type"},
		"a resource has a negative limit":     {"4 5 -1 0 0", "invalid task, height, limit or zone"},
		"a zone has a negative limit":         {"4 5 +1 0 1 +0 +1 -1", "invalid task, height, limit or zone"},
		"too many literals":                   {"2 5 " + maxInt64, "record 1: "},
		"too many steps":                      {"2 5 0 " + maxInt64, "record 1: "},
		"too many terms":                      {"1 5 " + maxInt64, "record 1: "},
		"too many demands":                    {"4 5 +1 " + maxInt64, "record 1: "},
	} {
		assert.ErrorContains(t, checkProof(t, newTwoTaskModel(2), "0 "+c.records+" 0"), c.expected, name)
	}
}

// newOverloadedModel has two tasks that each fill a resource during [0, 2). changed replaces the
// domain of the same name.
func newOverloadedModel(t *testing.T, changed model.Domain) *model.Model {
	t.Helper()
	var m model.Model
	variable := func(name string, lo, hi int64) model.Var {
		if name == changed.Name {
			lo, hi = changed.Min, changed.Max
		}
		return m.Int(name, lo, hi)
	}
	first := model.Task{Origin: m.Const(0), Duration: m.Const(2), Height: m.Const(2)}
	second := model.Task{
		Origin: first.Origin, Duration: variable("duration", 2, 2), End: variable("end", 0, 2),
		Height: variable("height", 2, 2), Presence: variable("presence", 1, 1).AtLeast(1),
	}
	m.AddCumulative("r", variable("limit", 2, 2), first, second)
	normalized, err := checker.Normalize(&m)
	require.NoError(t, err)
	return normalized
}

func TestAnOverloadNeedsEveryPartOfItsTasks(t *testing.T) {
	for rule, proof := range map[string]string{
		"window":   "0  2 5 0 1 0 +1 1 1 +0 +2  0",
		"overlap":  "0  2 5 0 1 0 +1 3 1 2 0 1 0 0 0 0  0",
		"inferred": "0  4 5 +1 2 1 0 +1 1 1 +1 0  2 6 0 1 0 +1 1 5 +0 +2  0",
		"zone":     "0  4 5 +2 2 1 0 +1 1 1 +1 1 +0 +2 +1  2 6 0 1 0 +1 1 5 +0 +2  0",
		"energies": "0  6 5 1 +0 +2  2 7 0 3 18 +4 0 6 20 +4 0 6 0 +1 0 5  0",
	} {
		require.NoError(t, checkProof(t, newOverloadedModel(t, model.Domain{}), proof), rule)
		for _, relaxedDomain := range []model.Domain{
			{Name: "duration"},
			{Name: "duration", Max: model.MaxValue},
			{Name: "height"},
			{Name: "height", Max: model.MaxValue},
			{Name: "presence", Max: 1},
			{Name: "limit", Max: 4},
			{Name: "limit", Max: model.MaxValue},
		} {
			err := checkProof(t, newOverloadedModel(t, relaxedDomain), proof)
			assert.Regexp(t, "does not follow|can run together", err, "%s with %+v", rule, relaxedDomain)
		}
	}
}

func TestEnergyCountIsLimited(t *testing.T) {
	const demands = 2000
	var proof strings.Builder
	fmt.Fprintf(&proof, "0  4 5 +%d %d %s 0", demands, demands, strings.Repeat(" 1 0 +1", demands))
	for i := range 600 {
		fmt.Fprintf(&proof, " 6 %d 5 +0 +1", 6+2*i)
	}
	assert.ErrorContains(t, checkProof(t, newTwoTaskModel(2), proof.String()+" 0"), "record 526: a proof may define at most")
}

func TestErrorHasTheRecordOffset(t *testing.T) {
	const deletions = 40_000 // more than one buffer
	err := checkProof(t, newTwoTaskModel(2), "0"+strings.Repeat(" 5 1", deletions)+" 9")
	assert.EqualError(t, err, fmt.Sprintf("byte %d, record %d: unknown record type 9", len(checker.Magic)+1+2*deletions, deletions+1))
}
