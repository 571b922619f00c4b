package product

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/dratcheck"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func TestCertifyAgreesWithBruteForce(t *testing.T) {
	for seed := range uint64(200) {
		p := oracle.RandomProjectOfEitherKind(rand.New(rand.NewPCG(seed, 88)))
		method := cumulus.Method(seed % 4)
		var formula, proof bytes.Buffer
		result, err := cumulus.Certify(t.Context(), p, &formula, &proof, cumulus.Options{Method: method, Workers: 1})
		require.NoError(t, err, "seed %d", seed)
		if method == cumulus.Time || method == cumulus.Task {
			require.Positive(t, strings.Count(formula.String(), "decomposition "+method.String()))
		}
		require.NoError(t, dratcheck.Check(&formula, &proof), "seed %d", seed)
		if optimum, feasible := oracle.FindProjectOptimum(p); feasible {
			require.Equal(t, cumulus.Optimal, result.Status, "seed %d", seed)
			require.Equal(t, optimum, result.Objective, "seed %d", seed)
		} else {
			require.Equal(t, cumulus.Infeasible, result.Status, "seed %d", seed)
		}
	}
}

func TestAStoppedCertifyIsAnErrorAndKeepsTheSchedule(t *testing.T) {
	p, err := instances.Load("example:house")
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := cumulus.Options{Workers: 1, Progress: func(progress cumulus.Progress) {
		if progress.Found {
			cancel()
		}
	}}
	result, err := cumulus.Certify(ctx, p, io.Discard, io.Discard, options)
	require.ErrorIs(t, err, context.Canceled)
	assert.NoError(t, p.Check(result.Schedule))
}

// The objective stays below 2^62, but not once a bound on it is added to it.
func TestAnObjectiveNearTheLimitIsCertified(t *testing.T) {
	p := &project.Project{Resources: []project.Resource{{Name: "crew", Capacity: project.Fixed(1)}}, Objective: project.Completion}
	for _, name := range []string{"a", "b"} {
		p.Tasks = append(p.Tasks, project.Task{
			Name: name, Duration: project.Fixed(1e9), Weight: new(int64(project.MaxWeight)),
			Demand: map[string]project.Range{"crew": project.Fixed(1)},
		})
	}
	var formula, proof bytes.Buffer
	result, err := cumulus.Certify(t.Context(), p, &formula, &proof, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, int64(3e18), result.Objective)
	assert.NoError(t, dratcheck.Check(&formula, &proof))
}
