package record_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/internal/proof/record"
	"github.com/cumulus-solver/cumulus/model"
)

const chainLength = 60_000 // several MB of records

// recordChain derives the clause "a ≥ 5 or b ≥ 5" repeatedly, each time from the previous
// lemma. Each lemma is followed by unusedCount lemmas that are never cited.
func recordChain(t *testing.T, directory string, unusedCount int) (*model.Model, *record.Proof) {
	t.Helper()
	var m model.Model
	a, b := m.Int("a", 0, 9), m.Int("b", 0, 9)
	m.AddClause(a.AtLeast(5), b.AtLeast(5))
	m.Minimize(a.Times(1), b.Times(1))
	claim := checker.Claim{Bound: 5}
	proof := record.New(&m, claim, directory)
	t.Cleanup(proof.Close)
	r, clause := proof.NewRecorder(), []engine.Lit{loader.Lit(a.AtLeast(5)), loader.Lit(b.AtLeast(5))}
	newStep := func(l engine.Lit, id engine.ConstraintID) engine.Step {
		return engine.Step{Lit: l, Justification: engine.Justification{ConstraintID: id}}
	}
	const clauseID, negation = 1, 2
	last := engine.ConstraintID(clauseID)
	for range chainLength {
		last = r.DeriveClause(clause, []engine.Step{newStep(engine.False, last)})
		for range unusedCount {
			r.DeriveClause(clause, []engine.Step{newStep(engine.False, last)})
		}
	}
	r.DeriveClause(nil, []engine.Step{newStep(clause[0].Not(), negation), newStep(clause[1].Not(), negation), newStep(engine.False, last)})
	require.True(t, proof.IsComplete())
	return &m, proof
}

func TestALongProofIsTrimmedFromItsScratchFile(t *testing.T) {
	var sizes []int
	for _, unusedCount := range []int{0, 3} {
		directory := t.TempDir()
		m, proof := recordChain(t, directory, unusedCount)
		var out bytes.Buffer
		require.NoError(t, proof.Write(&out))
		sizes = append(sizes, out.Len())
		claim, err := checker.Check(t.Context(), m, &out)
		require.NoError(t, err)
		assert.Equal(t, proof.Claim(), claim)
		proof.Close()
		remainingFiles, err := os.ReadDir(directory)
		require.NoError(t, err)
		assert.Empty(t, remainingFiles)
	}
	assert.InEpsilon(t, sizes[0], sizes[1], 0.1, "only the ids are longer")
}

func TestAScratchFileThatFailsIsAnError(t *testing.T) {
	_, proof := recordChain(t, filepath.Join(t.TempDir(), "missing"), 0)
	assert.ErrorIs(t, proof.Err(), os.ErrNotExist)
	assert.ErrorIs(t, proof.Write(&bytes.Buffer{}), os.ErrNotExist)
}
