package refute_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"flag"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/internal/proof/refute"
	"github.com/cumulus-solver/cumulus/internal/proof/verify"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

var (
	problemCount = flag.Uint64("problems", 1500, "the number of tiny projects; there are a tenth as many larger ones")
	firstSeed    = flag.Uint64("seed", 0, "the seed of the first project")
)

// proveProject returns the model of p and the final proof.
func proveProject(ctx context.Context, t *testing.T, p *project.Project, goal refute.Goal) (*model.Model, []byte) {
	t.Helper()
	_, m, err := verify.Compile(p)
	require.NoError(t, err, formatProject(p))
	outcome, err := refute.Prove(ctx, m, goal)
	require.NoError(t, err, formatProject(p))
	defer outcome.Proof.Close()
	var proof bytes.Buffer
	require.NoError(t, outcome.Proof.Write(&proof))
	return m, proof.Bytes()
}

func formatProject(p *project.Project) string {
	text, _ := json.Marshal(p)
	return string(text)
}

func chooseLimits(seed uint64) engine.Limits {
	return []engine.Limits{{}, enginetest.TinyLimits}[seed/2%2]
}

// replaceBound replaces the bound in the header of a proof, and removes the checksum.
func replaceBound(proof []byte, bound int64) []byte {
	body := proof[len(checker.Magic)+1 : len(proof)-crc32.Size]
	_, old := binary.Varint(body)
	return append(binary.AppendVarint(append([]byte(checker.Magic), 1), bound), body[old:]...)
}

func appendChecksum(proof []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(proof), crc32.ChecksumIEEE(proof))
}

// assertMutantsProveNoMore raises the claim of a proof above the optimum, and mutates its bytes at
// random.
func assertMutantsProveNoMore(t *testing.T, rng *rand.Rand, m *model.Model, proof []byte, optimum int64) {
	t.Helper()
	overclaimed := replaceBound(proof, optimum+1)
	for mutations := range 12 {
		mutant := slices.Clone(overclaimed)
		for range min(mutations, 1+rng.IntN(3)) {
			switch offset := len(checker.Magic) + rng.IntN(len(mutant)-len(checker.Magic)); rng.IntN(4) {
			case 0:
				mutant = slices.Insert(mutant, offset, byte(rng.IntN(8)))
			case 1:
				mutant[offset] = byte(rng.IntN(256))
			default:
				mutant[offset] += byte(rng.IntN(9) - 4)
			}
		}
		if claim, err := checker.Check(t.Context(), m, bytes.NewReader(appendChecksum(mutant))); err == nil {
			require.False(t, claim.Infeasible)
			require.LessOrEqual(t, claim.Bound, optimum)
		}
	}
}

func TestTinyProjectsAreProvenUpToTheirOptimaAndNoFurther(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*problemCount; seed++ {
		rng := rand.New(rand.NewPCG(seed, 1))
		p := []func(*rand.Rand) *project.Project{oracle.RandomRichProject, oracle.RandomRichOpenProject, oracle.RandomProject}[seed%3](rng)
		optimum, feasible := oracle.FindProjectOptimum(p)
		// Even a false goal must end in a true proof.
		m, proof := proveProject(t.Context(), t, p, refute.Goal{Claim: checker.Claim{Bound: optimum + rng.Int64N(3) - 1}, Limits: chooseLimits(seed), FirstRound: rng.IntN(3)})
		claim, err := checker.Check(t.Context(), m, bytes.NewReader(proof))
		require.NoError(t, err, "seed %d: %s", seed, formatProject(p))
		if !feasible {
			require.True(t, claim.Infeasible, "seed %d", seed)
			continue
		}
		require.Equal(t, checker.Claim{Bound: optimum}, claim, "seed %d: %s", seed, formatProject(p))
		assertMutantsProveNoMore(t, rng, m, proof, optimum)
	}
}

func TestProjectsThatNeedSearchAreProvenUpToTheirOptima(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*problemCount/10; seed++ {
		rng := rand.New(rand.NewPCG(seed, 2))
		p := generateTightProject(rng)
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err, formatProject(p))
		expected, goal := checker.Claim{Infeasible: true}, refute.Goal{Limits: chooseLimits(seed), FirstRound: rng.IntN(3), TempDirectory: t.TempDir()}
		if result.Schedule != nil {
			expected, goal.Objective = checker.Claim{Bound: result.Objective}, &result.Objective
		}
		goal.Claim = expected
		m, proof := proveProject(t.Context(), t, p, goal)
		claim, err := checker.Check(t.Context(), m, bytes.NewReader(proof))
		require.NoError(t, err, "seed %d: %s", seed, formatProject(p))
		require.Equal(t, expected, claim, "seed %d: %s", seed, formatProject(p))
		if !expected.Infeasible {
			assertMutantsProveNoMore(t, rng, m, proof, expected.Bound)
		}
	}
}

func generateInstance(t *testing.T, tasks int, seed uint64) *project.Project {
	t.Helper()
	parameters := instances.DefaultParameters()
	parameters.Tasks, parameters.ResourceFactor, parameters.ResourceStrength, parameters.Seed = tasks, 1, 0.2, seed
	p, err := instances.Generate(parameters)
	require.NoError(t, err)
	return p
}

func TestTruncatedOrCorruptProofIsRejected(t *testing.T) {
	m, proof := proveProject(t.Context(), t, generateInstance(t, 9, 1), refute.Goal{})
	check := func(proof []byte) error {
		_, err := checker.Check(t.Context(), m, bytes.NewReader(proof))
		return err
	}
	require.NoError(t, check(proof))
	require.Greater(t, len(proof), 300)
	for offset := range proof {
		require.Error(t, check(proof[:offset]), "cut at %d", offset)
		if offset < len(proof)-crc32.Size-1 {
			require.Error(t, check(appendChecksum(append(slices.Clone(proof[:offset]), checker.End))), "ended at %d", offset)
		}
		corrupt := slices.Clone(proof)
		corrupt[offset] ^= 1 << (offset % 8)
		require.Error(t, check(corrupt), "damage at %d", offset)
	}
	assert.ErrorContains(t, check(append(slices.Clone(proof), 0)), "checksum")
}

func TestProofOfATighterProjectIsRejected(t *testing.T) {
	rejectedCount := 0
	for seed := range uint64(20) {
		p := generateInstance(t, 12, seed)
		m, proof := proveProject(t.Context(), t, p, refute.Goal{})
		claim, err := checker.Check(t.Context(), m, bytes.NewReader(proof))
		require.NoError(t, err)
		// The same variables and constraints, with the capacity of one resource doubled.
		relaxedModel := m.Clone()
		c := &relaxedModel.Cumulatives[int(seed)%len(m.Cumulatives)]
		for v := range relaxedModel.Domains {
			if d := &relaxedModel.Domains[v]; model.Var(v+1) == c.Limit {
				d.Min, d.Max = 2*d.Min, 2*d.Max
			}
		}
		result, err := cumulus.SolveModel(t.Context(), relaxedModel, cumulus.Options{Workers: 1})
		require.NoError(t, err)
		if result.Status == cumulus.Optimal && result.Objective < claim.Bound {
			_, err := checker.Check(t.Context(), relaxedModel, bytes.NewReader(proof))
			require.Error(t, err, "seed %d", seed)
			rejectedCount++
		}
	}
	assert.GreaterOrEqual(t, rejectedCount, 5)
}

// No search refutes the last value before this optimum, but the relaxation of the modes does.
func TestTheRelaxationOfModesIsProven(t *testing.T) {
	const tasks, fastTaskCount = 40, 15
	p := &project.Project{Resources: []project.Resource{
		{Name: "crew", Capacity: project.Fixed(2)}, {Name: "cash", Capacity: project.Fixed(3 * fastTaskCount), NonRenewable: true},
	}}
	one := project.Fixed(1)
	for i := range tasks {
		p.Tasks = append(p.Tasks, project.Task{Name: strconv.Itoa(i), Modes: []project.Mode{
			{Duration: project.Fixed(4), Demand: map[string]project.Range{"crew": one}},
			{Duration: project.Fixed(2), Demand: map[string]project.Range{"crew": one, "cash": project.Fixed(3)}},
		}})
	}
	expected := checker.Claim{Bound: (4*tasks - 2*fastTaskCount) / 2}
	m, proof := proveProject(t.Context(), t, p, refute.Goal{Claim: expected, Objective: &expected.Bound})
	claim, err := checker.Check(t.Context(), m, bytes.NewReader(proof))
	require.NoError(t, err)
	assert.Equal(t, expected, claim)
	assertMutantsProveNoMore(t, rand.New(rand.NewPCG(0, 0)), m, proof, expected.Bound)
}

// The stock becomes a cumulative in which one origin occurs twice.
func TestATaskThatExcludesItselfIsRefuted(t *testing.T) {
	p := &project.Project{
		Stocks: []project.Stock{{Name: "s", Initial: 3, Min: 1}}, Objective: project.Completion,
		Tasks: []project.Task{{Name: "a", Start: project.AtLeast(1), Duration: project.Fixed(3), Takes: map[string]int64{"s": 3}, Gives: map[string]int64{"s": 2}}},
	}
	m, proof := proveProject(t.Context(), t, p, refute.Goal{Claim: checker.Claim{Infeasible: true}})
	claim, err := checker.Check(t.Context(), m, bytes.NewReader(proof))
	require.NoError(t, err)
	assert.True(t, claim.Infeasible)
}

func TestTimeoutLeavesALowerBound(t *testing.T) {
	p := generateInstance(t, 90, 1)
	for _, limit := range []time.Duration{0, 300 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		m, proof := proveProject(ctx, t, p, refute.Goal{Claim: checker.Claim{Bound: 200}, Objective: new(int64(200))})
		cancel()
		claim, err := checker.Check(t.Context(), m, bytes.NewReader(proof))
		require.NoError(t, err)
		minObjective, _ := m.Range(m.Objective)
		assert.GreaterOrEqual(t, claim.Bound, minObjective)
		assert.LessOrEqual(t, claim.Bound, int64(200))
	}
}
