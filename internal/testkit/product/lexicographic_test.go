package product

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/proof/drat"
	"github.com/cumulus-solver/cumulus/internal/proof/verify"
	"github.com/cumulus-solver/cumulus/internal/testkit/dratcheck"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

// certifyAllLevels returns the files of a search certificate.
func certifyAllLevels(t *testing.T, p *project.Project) (*cumulus.Result, fstest.MapFS) {
	t.Helper()
	var certificate *cumulus.SearchCertificate
	buffers := map[string]*bytes.Buffer{}
	for level := range slices.Backward(p.Criteria()) {
		modelFile, proofFile := verify.FormatFileNames(level)
		buffers[modelFile], buffers[proofFile] = &bytes.Buffer{}, &bytes.Buffer{}
		certificate = &cumulus.SearchCertificate{Model: buffers[modelFile], Proof: buffers[proofFile], Next: certificate}
	}
	result, err := cumulus.CertifySearch(t.Context(), p, *certificate, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	data, err := json.Marshal(result)
	require.NoError(t, err)
	files := fstest.MapFS{verify.ScheduleFile: {Data: data}}
	for name, buffer := range buffers {
		files[name] = &fstest.MapFile{Data: buffer.Bytes()}
	}
	return result, files
}

func TestCertificatesProveEveryLevel(t *testing.T) {
	lexicographicCount := 0
	for seed := range uint64(100) {
		p := (oracle.TieBreakers | oracle.SetupTimes).RandomProject(rand.New(rand.NewPCG(seed, 5)))
		optima := oracle.FindProjectOptima(p)
		if optima == nil || p.TieBreakers == nil {
			continue
		}
		lexicographicCount++
		var formula, proof bytes.Buffer
		result, err := cumulus.Certify(t.Context(), p, &formula, &proof, cumulus.Options{Workers: 1})
		require.NoError(t, err, "seed %d", seed)
		require.Equal(t, optima, result.Objectives, "seed %d", seed)
		require.NoError(t, dratcheck.Check(&formula, &proof), "seed %d", seed)
		for level := range optima {
			claimed := slices.Concat(optima[:level], []int64{optima[level] + 1}, slices.Repeat([]int64{-1000}, len(optima)-level-1))
			_, err := drat.Prove(t.Context(), drat.Claim{Project: p, Optima: claimed}, io.Discard, io.Discard, drat.Options{})
			require.ErrorIs(t, err, drat.ErrFalseClaim, "seed %d, level %d", seed, level)
		}

		result, files := certifyAllLevels(t, p)
		require.Equal(t, optima, result.Objectives, "seed %d", seed)
		verification, err := cumulus.Verify(t.Context(), p, files)
		require.NoError(t, err, "seed %d", seed)
		require.Equal(t, cumulus.Optimal, verification.Status, "seed %d", seed)
		_, lastProof := verify.FormatFileNames(len(p.TieBreakers))
		delete(files, lastProof)
		_, err = cumulus.Verify(t.Context(), p, files)
		require.ErrorContains(t, err, `the certificate proves "feasible`, "seed %d", seed)
	}
	assert.Greater(t, lexicographicCount, 20)
}

// newTwoTaskProject has a short and a long task on one machine. Only the long one can be late.
func newTwoTaskProject(unit int64, first project.Criterion, tieBreakers ...project.Criterion) *project.Project {
	demand := map[string]project.Range{"machine": project.Fixed(1)}
	return &project.Project{
		Resources: []project.Resource{{Name: "machine", Capacity: project.Fixed(1)}},
		Tasks: []project.Task{
			{Name: "short", Duration: project.Fixed(unit), Demand: demand},
			{Name: "long", Duration: project.Fixed(3 * unit), Demand: demand, Due: new(3 * unit)},
		},
		Objective: first.Objective, Weights: first.Weights, TieBreakers: tieBreakers,
	}
}

func TestLargeWeightsOfSeveralLevelsDoNotOverflow(t *testing.T) {
	weigh := func(term project.Objective) project.Criterion {
		return project.Criterion{Objective: project.Weighted, Weights: map[project.Objective]int64{term: project.MaxWeight}}
	}
	for _, unit := range []int64{1, 60, 400_000_000} {
		p := newTwoTaskProject(unit, weigh(project.Completion), weigh(project.Tardiness), weigh(project.Completion), weigh(project.Makespan))
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err, "unit %d", unit)
		scale := unit * project.MaxWeight
		assert.Equal(t, []int64{5 * scale, scale, 5 * scale, 4 * scale}, result.Objectives)
		assert.Equal(t, cumulus.Optimal, result.Status)
	}
}

func TestHintAndProgressOfALexicographicObjective(t *testing.T) {
	p := newTwoTaskProject(10, project.Criterion{Objective: project.Tardiness}, project.Criterion{Objective: project.Completion})
	var history [][]int64
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{
		Workers: 1, InitialBound: new(int64(-1)), Progress: func(progress cumulus.Progress) { history = append(history, progress.Objectives) },
		Hint: &project.Schedule{Tasks: []project.Placement{{Name: "short", Start: 33, Duration: 10, End: 43}, {Name: "long", Duration: 30, End: 30}}},
	})
	require.NoError(t, err)
	assert.Equal(t, [][]int64{{0, 73}, {0, 70}}, history)
	assert.Equal(t, cumulus.Optimal, result.Status)
	assert.Empty(t, result.Warnings)

	_, err = p.Compile()
	require.ErrorIs(t, err, project.ErrSeveralLevels)
	_, err = cumulus.CertifySearch(t.Context(), p, cumulus.SearchCertificate{Model: io.Discard, Proof: io.Discard}, cumulus.Options{})
	assert.ErrorContains(t, err, "no outputs for priority level 2")
}

func TestALaterLevelRunsAlthoughTheFirstIsUnproven(t *testing.T) {
	const guardTimeout = 2 * time.Minute
	p := newTightProject(100, 1)
	p.TieBreakers = []project.Criterion{{Objective: project.Completion}}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	defer time.AfterFunc(guardTimeout, cancel).Stop()
	var previous cumulus.Progress
	hasImprovedLaterLevel := false
	result, err := cumulus.Solve(ctx, p, cumulus.Options{Workers: 1, Progress: func(progress cumulus.Progress) {
		if previous.Found && progress.Objective == previous.Objective && progress.Objectives[1] < previous.Objectives[1] {
			hasImprovedLaterLevel = true
			cancel()
		}
		previous = progress
	}})
	require.NoError(t, err)
	assert.True(t, hasImprovedLaterLevel)
	assert.Equal(t, cumulus.Feasible, result.Status)
	assert.Equal(t, p.Values(result.Schedule), result.Objectives)
	assert.Less(t, result.Bound, result.Objective)

	result, err = cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1, StallTimeout: 20 * time.Millisecond, Hint: result.Schedule})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Feasible, result.Status, "each level ends at its stall")
}

// Families are in a row, and a change costs their distance, so the optimum visits them in order.
func TestSetupTimeOfManyTasksIsProven(t *testing.T) {
	const taskCount, familyCount = 24, 6
	p := &project.Project{Resources: []project.Resource{{Name: "machine", Capacity: project.Fixed(1)}}, Objective: project.SetupTime}
	for pair := range familyCount * familyCount {
		from, to := pair/familyCount, pair%familyCount
		p.Resources[0].Setups = append(p.Resources[0].Setups, project.Setup{From: strconv.Itoa(from), To: strconv.Itoa(to), Time: int64(3 * max(from-to, to-from))})
	}
	for i := range taskCount {
		p.Tasks = append(p.Tasks, project.Task{
			Name: "t" + strconv.Itoa(i), Duration: project.Fixed(int64(1 + i%7)), Family: strconv.Itoa(5 * i % familyCount),
			Demand: map[string]project.Range{"machine": project.Fixed(1)},
		})
	}
	result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, cumulus.Optimal, result.Status)
	assert.Equal(t, int64(3*(familyCount-1)), result.Objective)
}
