package cdcl

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// generateSum returns a sum in which a variable may repeat, a weight may exceed the bound, and the
// bound may be negative.
func generateSum(rng *rand.Rand, variableCount int) (steps []pb.Step, bound int64) {
	scale := []int64{1, 1 << 55}[rng.IntN(2)]
	for _, literal := range generateLiterals(rng, 3+rng.IntN(variableCount-3), variableCount) {
		weight := scale * (1 + rng.Int64N(6))
		steps, bound = append(steps, pb.Step{Weight: weight, Literal: literal}), bound+weight
	}
	return steps, bound/100*(45+rng.Int64N(30)) + bound%100*2/3 - rng.Int64N(3)
}

// computeWeight returns the total weight of the steps that are true in assignment, which has bit v-1
// for variable v.
func computeWeight(steps []pb.Step, assignment int) (total int64) {
	for _, step := range steps {
		if isTrueIn(assignment, step.Literal) {
			total += step.Weight
		}
	}
	return total
}

func isTrueIn(assignment, literal int) bool {
	return (assignment>>(max(literal, -literal)-1)&1 == 1) == (literal > 0)
}

func TestSumsKeepEveryModel(t *testing.T) {
	const variableCount = 9
	var conflictCount int64
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		s := newSolver(generateEagerParameters(rng))
		s.MarkAuxiliary(variableCount)
		isModel := slices.Repeat([]bool{true}, 1<<variableCount)
		// Each round adds a sum to a solver that has units and learnt clauses, and then removes models.
		for round := 0; slices.Contains(isModel, true); round++ {
			steps, bound := generateSum(rng, variableCount)
			s.AddSum(steps, bound)
			for assignment := range isModel {
				isModel[assignment] = isModel[assignment] && computeWeight(steps, assignment) <= bound
			}
			for range round {
				removeModel(t, s, isModel, variableCount)
			}
		}
		removeModel(t, s, isModel, variableCount)
		conflictCount += s.Conflicts()
	}
	assert.Greater(t, conflictCount, int64(1000))
}

// removeModel requires that s finds a model if and only if isModel has one, and then excludes it.
func removeModel(t *testing.T, s *Solver, isModel []bool, variableCount int) {
	t.Helper()
	satisfiable, err := s.Solve(t.Context())
	require.NoError(t, err)
	require.Equal(t, slices.Contains(isModel, true), satisfiable)
	if !satisfiable {
		return
	}
	assignment, clause := 0, make([]int, variableCount)
	for i := range clause {
		clause[i] = i + 1
		if s.Value(i + 1) {
			assignment, clause[i] = assignment|1<<i, -clause[i]
		}
	}
	require.True(t, isModel[assignment])
	isModel[assignment] = false
	s.AddClause(clause...)
}

func TestSumExplanationsHoldByBruteForce(t *testing.T) {
	const variableCount = 8
	explanationCount := 0
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 2))
		s := New()
		steps, bound := generateSum(rng, variableCount)
		s.AddSum(steps, bound)
		for _, step := range steps {
			if l := fromDIMACS(step.Literal); !s.unsatisfiable && s.propagate() && s.isUnassigned(l) {
				s.decide(l)
			} else if s.analysis.conflict != (conflict{}) {
				break
			}
		}
		for _, implied := range s.trail {
			info := s.infoOf(implied)
			if info.level == 0 || info.hasNoReason() {
				continue
			}
			explanationCount++
			clause := []int{implied.toDIMACS()}
			for _, l := range s.antecedents(&info.reason) {
				require.Equal(t, isFalse, s.values[l])
				require.Less(t, s.infoOf(l).position, info.position)
				clause = append(clause, l.toDIMACS())
			}
			for assignment := range 1 << variableCount {
				isSatisfied := slices.ContainsFunc(clause, func(literal int) bool { return isTrueIn(assignment, literal) })
				if !isSatisfied && computeWeight(steps, assignment) <= bound {
					require.Failf(t, "invalid explanation", "clause %v, steps %v, bound %d", clause, steps, bound)
				}
			}
		}
	}
	assert.Greater(t, explanationCount, 500)
}

func TestInvalidLiteralInSumIsAnError(t *testing.T) {
	s := New()
	s.AddSum([]pb.Step{{Weight: 1, Literal: 0}}, 1)
	_, err := s.Solve(t.Context())
	assert.ErrorContains(t, err, "invalid sum")
}
