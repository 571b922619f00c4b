package drat_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/proof/drat"
	"github.com/cumulus-solver/cumulus/internal/testkit/dratcheck"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func proveClaim(t *testing.T, claim drat.Claim, options drat.Options) (formula, proof string) {
	t.Helper()
	var cnf, proofBuffer bytes.Buffer
	_, err := drat.Prove(t.Context(), claim, &cnf, &proofBuffer, options)
	require.NoError(t, err)
	return cnf.String(), proofBuffer.String()
}

func checkProof(formula, proof string) error {
	return dratcheck.Check(strings.NewReader(formula), strings.NewReader(proof))
}

func TestTrueClaimsAreProvenAndFalseOnesAreNot(t *testing.T) {
	decompositions := []*encode.Decomposition{nil, new(encode.Time), new(encode.Task)}
	optimal, infeasible := map[project.Objective]int{}, 0
	for seed := range 900 {
		rng := rand.New(rand.NewPCG(uint64(seed), 8))
		p := []func(*rand.Rand) *project.Project{oracle.RandomProject, oracle.RandomOpenProject}[seed%2](rng)
		options := drat.Options{Decomposition: decompositions[seed%3], PB: encode.PB(seed % 5)}
		claim := drat.Claim{Project: p}
		if optimum, feasible := oracle.FindProjectOptimum(p); feasible {
			for _, falseOptimum := range [][]int64{nil, {optimum + 1}} {
				_, err := drat.Prove(t.Context(), drat.Claim{Project: p, Optima: falseOptimum}, io.Discard, io.Discard, options)
				require.ErrorIs(t, err, drat.ErrFalseClaim, "seed %d", seed)
			}
			claim.Optima = []int64{optimum}
			optimal[p.Objective]++
		} else {
			infeasible++
		}
		require.NoError(t, checkProof(proveClaim(t, claim, options)), "seed %d", seed)
	}
	assert.Len(t, optimal, 5, "every objective")
	assert.Greater(t, infeasible, 50)
}

// newSequentialClaim claims the optimum of n tasks of equal duration that cannot overlap.
func newSequentialClaim(n int, duration int64) drat.Claim {
	p := &project.Project{Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(3)}}}
	for i := range n {
		p.Tasks = append(p.Tasks, project.Task{
			Name: string(rune('a' + i)), Duration: project.Fixed(duration), Demand: map[string]project.Range{"crew": project.Fixed(2)},
		})
	}
	return drat.Claim{Project: p, Optima: []int64{int64(n) * duration}}
}

func TestCorruptProofsAreRejected(t *testing.T) {
	formula, proof := proveClaim(t, newSequentialClaim(6, 2), drat.Options{})
	require.NoError(t, checkProof(formula, proof))
	lines := strings.SplitAfter(proof, "\n")
	firstHalf, secondHalf := strings.Join(lines[:len(lines)/2], ""), strings.Join(lines[len(lines)/2:], "")
	for name, corrupt := range map[string]string{
		"cut short":      firstHalf,
		"ended early":    firstHalf + "0\n",
		"without a head": secondHalf,
		"signs lost":     strings.ReplaceAll(proof, "-", ""),
	} {
		assert.Error(t, checkProof(formula, corrupt), name)
	}

	var satisfiable bytes.Buffer
	_, err := drat.Prove(t.Context(), drat.Claim{Project: newSequentialClaim(6, 2).Project}, &satisfiable, io.Discard, drat.Options{})
	require.ErrorIs(t, err, drat.ErrFalseClaim)
	assert.Error(t, checkProof(satisfiable.String(), proof))
}

func TestAProofWithDeletionsIsAccepted(t *testing.T) {
	formula, proof := proveClaim(t, newSequentialClaim(10, 1), drat.Options{})
	require.Positive(t, strings.Count(proof, "\nd "))
	assert.NoError(t, checkProof(formula, proof))
}

func TestLongDurationsTakeTheTaskDecomposition(t *testing.T) {
	formula, proof := proveClaim(t, newSequentialClaim(3, 10_000_000), drat.Options{})
	assert.Contains(t, formula, "decomposition task")
	assert.NoError(t, checkProof(formula, proof))

	var tooLarge *encode.TooLargeError
	_, err := drat.Prove(t.Context(), newSequentialClaim(6, 2), io.Discard, io.Discard, drat.Options{MaxClauses: 10})
	assert.ErrorAs(t, err, &tooLarge)
}

func TestAPublishedOptimumIsProven(t *testing.T) {
	if os.Getenv("CUMULUS_DATA") == "" {
		t.Skip("CUMULUS_DATA is not set")
	}
	p, err := instances.Load(filepath.Join(os.Getenv("CUMULUS_DATA"), "j30", "j301_1.sm"))
	require.NoError(t, err)
	assert.NoError(t, checkProof(proveClaim(t, drat.Claim{Project: p, Optima: []int64{43}}, drat.Options{})))
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }

// This refutation cannot finish, so the first write happens during the search.
func TestTheProofIsStreamedAndCanBeStopped(t *testing.T) {
	errDiskFull := errors.New("the disk is full")
	failing := writerFunc(func([]byte) (int, error) { return 0, errDiskFull })
	_, err := drat.Prove(t.Context(), newSequentialClaim(20, 1), io.Discard, failing, drat.Options{})
	require.ErrorIs(t, err, errDiskFull)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	cancelling := writerFunc(func(b []byte) (int, error) { cancel(); return len(b), nil })
	_, err = drat.Prove(ctx, newSequentialClaim(20, 1), io.Discard, cancelling, drat.Options{})
	require.ErrorIs(t, err, context.Canceled)
}

func TestChoosingTheTaskDecompositionTakesLittleMemory(t *testing.T) {
	claim := newSequentialClaim(3, 200_000)
	for i := range claim.Project.Tasks {
		claim.Project.Tasks[i].Duration = project.Between(200_000, 300_000)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	formula, _ := proveClaim(t, claim, drat.Options{})
	runtime.ReadMemStats(&after)
	assert.Contains(t, formula, "decomposition task")
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(100<<20))
}
