package checker_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/model"
)

// assembleProof encodes whitespace-separated numbers: one with a sign as an integer, and any other
// as a natural.
func assembleProof(t *testing.T, text string) []byte {
	t.Helper()
	proof := []byte(checker.Magic)
	for token := range strings.FieldsSeq(text) {
		n, err := strconv.ParseInt(token, 10, 64)
		require.NoError(t, err)
		if token[0] == '+' || token[0] == '-' {
			proof = binary.AppendVarint(proof, n)
		} else {
			proof = binary.AppendUvarint(proof, uint64(n))
		}
	}
	return binary.LittleEndian.AppendUint32(proof, crc32.ChecksumIEEE(proof))
}

// newTwoTaskModel has two tasks of duration 2, with origins in views 2 and 4, that end by view 6.
// Constraint 1 is their resource, 2 and 3 bound their ends, and 4 is the negated claim.
func newTwoTaskModel(limit int64) *model.Model {
	var m model.Model
	a, b, makespan := m.Int("a", 0, 9), m.Int("b", 0, 9), m.Int("makespan", 0, 9)
	two := m.Const(2)
	m.AddCumulative("r", m.Const(limit), model.Task{Origin: a, Duration: two, Height: two}, model.Task{Origin: b, Duration: two, Height: two})
	m.AddPrecedence(a, 2, makespan)
	m.AddPrecedence(b, 2, makespan)
	m.Minimize(makespan.Times(1))
	return &m
}

// Four proofs that the makespan is at least 4.
const (
	byEnergy = `1 +4
		2 5 0 4  7 -3 0 4  3 -1 0 2  5 -1 0 3  0 +1 1 1 +0 +3
		0`
	byInferredResource = `1 +4
		4 5 +1 2 1 0 +1 1 1 +1 0
		2 6 0 4  7 -3 0 4  3 -1 0 2  5 -1 0 3  0 +1 1 5 +0 +3
		0`
	// Views 12 and 14 are the energies.
	byEnergies = `1 +4
		6 5 1 +0 +3
		2 7 0 6  7 -3 0 4  3 -1 0 2  5 -1 0 3  12 +4 0 6  14 +4 0 6  0 +1 0 5
		0`
	// View 12 is the Boolean that puts a first.
	byOrder = `1 +4
		1 5 2 +1 2 +1 5 -2
		3 7 13 +0 2 +1 4 +1 3 -2 1  0 +1 3 1 2 0 1 0 6 7 0
		2 8 1 13 +0 1  0 +1 2 3 1 5 1 3 1 4
		2 9 0 1  0 +1 2 3 1 7 1 2 1 4
		0`
)

func TestHandwrittenProofsAreAccepted(t *testing.T) {
	for _, proof := range []string{byEnergy, byInferredResource, byEnergies, byOrder} {
		claim, err := checker.Check(t.Context(), newTwoTaskModel(2), bytes.NewReader(assembleProof(t, proof)))
		require.NoError(t, err)
		assert.Equal(t, checker.Claim{Bound: 4}, claim)

		_, err = checker.Check(t.Context(), newTwoTaskModel(4), bytes.NewReader(assembleProof(t, proof)))
		assert.Error(t, err, "with capacity for both tasks")
	}
}

func TestInvalidProofErrors(t *testing.T) {
	for _, c := range []struct{ proof, old, new, expected string }{
		{byEnergy, "1 +4", "1 +5", "record 1: step 1 does not follow"},
		{byEnergy, "1 +4", "0", "record 1: step 1 does not follow"},
		{byEnergy, "1 +4", "2", "unknown claim type 2"},
		{byEnergy, "+0 +3", "+3 -3", "step 4 does not follow"},
		{byEnergy, "+0 +3", "+0 +9999999999999", "out of range"},
		{byEnergy, "0 +1 1 1 +0 +3", "0 +0 0 1", "the steps end without a contradiction"},
		{byEnergy, "2 5 0 4", "2 5 1 2 +0 4", "the proof ends without a contradiction"},
		{byEnergy, "0 +1 1 1 +0 +3", "0 +1 0 5", "constraint 5 does not exist"},
		{byEnergy, "0 +1 1 1", "0 +1 1 2", "constraint 2 does not exist or has the wrong type"},
		{byEnergy, "0 +1 1 1", "0 +1 7 1", "unknown rule 7"},
		{byEnergy, "2 5 0", "2 4 0", "expected a constraint ID > 4"},
		{byEnergy, "2 5 0", "5 1 2 5 0", "constraint 1 does not exist"},
		{byEnergy, "2 5 0", "9 5 0", "unknown record type 9"},
		{byEnergy, "7 -3", "12 -3", "unknown view 12"},
		{byInferredResource, "1 1 +1 0", "1 1 +2 0", "can run together"},
		{byInferredResource, "1 1 +1 0", "1 0 +1 0", "can run together"},
		{byInferredResource, "1 1 +1 0", "1 2 +1 0", "invalid task, height, limit or zone"},
		{byInferredResource, "1 1 +1 0", "1 1 -1 0", "invalid task, height, limit or zone"},
		{byInferredResource, "1 1 +1 0", "1 1 +1 1 +0 +1 +0", "can run together"},
		{byInferredResource, "1 1 +1 0", "1 1 +1 2 +20 +22 +0 +21 +23 +0", "invalid task, height, limit or zone"},
		{byOrder, "+1 5 -2", "+1 12 -2", "unknown view 12"},
		{byOrder, "+1 5 -2", "+1 5 -3", "record 2: step 1 does not follow"},
		{byOrder, "3 7 13", "3 6 13", "expected a constraint ID > 6"},
		{byOrder, "+1 3 -2", "+1 3 -3", "record 2: step 1 does not follow"},
		{byOrder, "3 7 13 +0", "3 7 0 +0", "record 2: step 1 does not follow"},
		{byOrder, "2 0 1 0 6 7 0", "2 0 0 0 0 0 0", "expected a task index >= 1, got 0"},
		{byOrder, "2 0 1 0 6 7 0", "1 0 0", "record 2: step 1 does not follow"},
		{byOrder, "2 8 1 13 +0", "2 8 1 12 +1", "record 3: step 1 does not follow"},
		{byOrder, "1 2 1 4", "1 2 0 4", "record 4: step 1 does not follow"},
		{byOrder, "+1 5 -2", "-1 5 -2", "the coefficient -1 is out of range"},
		{byOrder, "+1 5 -2", "+1152921504606846976 5 -2", "is out of range"},
		{byEnergies, "+0 +3", "+0 +0", "got length 0"},
		{byEnergies, "+0 +3", "+0 +2199023255552", "got length 2199023255552"},
		{byEnergies, "+0 +3", "+0 +2", "step 4 does not follow"},
		{byEnergies, "12 +4", "12 +5", "step 4 does not follow"},
	} {
		require.Contains(t, c.proof, c.old)
		_, err := checker.Check(t.Context(), newTwoTaskModel(2), bytes.NewReader(assembleProof(t, strings.Replace(c.proof, c.old, c.new, 1))))
		assert.ErrorContains(t, err, c.expected, "%q for %q", c.new, c.old)
	}
}

// listDependencies returns the transitive imports of a package, without the standard library.
func listDependencies(t *testing.T, directory string) []string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", directory).Output()
	require.NoError(t, err)
	return strings.Fields(strings.ReplaceAll(string(output), "github.com/cumulus-solver/cumulus/", ""))
}

// The lists are exact, so any new import by any file of the trusted code fails the test.
func TestVerifierSharesNoCodeWithTheSearch(t *testing.T) {
	checkerDependencies := []string{"internal/proof/checker", "model", "internal/decompose", "internal/algo/arith", "internal/algo/sliceutil"}
	assert.ElementsMatch(t, checkerDependencies, listDependencies(t, "."))
	verifierDependencies := slices.Concat(checkerDependencies, []string{
		"internal/proof/verify", "project", "internal/problem", "internal/sys/strictjson", "internal/algo/graph", "internal/algo/work",
		// The normal form decomposes cost rates. Package project links the other two for bounds that no proof uses.
		"internal/presolve/normal", "internal/algo/sequencing", "internal/algo/loadcost",
	})
	isJSONLibrary := func(path string) bool { return strings.HasPrefix(path, "github.com/go-json-experiment/json") }
	assert.ElementsMatch(t, verifierDependencies, slices.DeleteFunc(listDependencies(t, "../verify"), isJSONLibrary))
}
