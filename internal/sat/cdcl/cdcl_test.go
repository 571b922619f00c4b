package cdcl

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/dratcheck"
)

var (
	sessions = flag.Int("sessions", 3000, "the number of random incremental sessions")
	seed     = flag.Uint64("seed", 0, "which sessions")
)

// generateEagerParameters returns parameters under which every technique triggers within a few
// conflicts.
func generateEagerParameters(rng *rand.Rand) parameters {
	return parameters{
		firstCollection: rng.Int64N(3), collectInterval: 1 + rng.Int64N(3),
		tier1Glue: rng.IntN(2), tier2Glue: rng.IntN(4), tier2MaxAge: rng.Int64N(3),
		focusedLength: 1 + rng.Int64N(3), stableLength: 1 + rng.Int64N(6),
		minRestartInterval: 1, lubyUnit: 1, restartMargin: 2 * rng.Float64(),
		rescaleLimit: 1.2,
	}
}

const maxTestVariables = 14

// A truthTable has one bit per assignment, set if the assignment satisfies all clauses so far.
type truthTable []uint64

func newTruthTable(variableCount int) truthTable {
	return slices.Repeat(truthTable{^uint64(0)}, 1<<variableCount/64)
}

// variableTables[v] is the truth table of variable v.
var variableTables = func() (all [maxTestVariables + 1]truthTable) {
	for v := 1; v <= maxTestVariables; v++ {
		all[v] = make(truthTable, 1<<maxTestVariables/64)
		for assignment := range 1 << maxTestVariables {
			all[v][assignment/64] |= uint64(assignment>>(v-1)&1) << (assignment % 64)
		}
	}
	return all
}()

func (t truthTable) addClause(clause ...int) {
	for i, falsifying := range t {
		for k := 0; k < len(clause) && falsifying != 0; k++ {
			if literal := clause[k]; literal > 0 {
				falsifying &^= variableTables[literal][i]
			} else {
				falsifying &= variableTables[-literal][i]
			}
		}
		t[i] &^= falsifying
	}
}

// generateLiterals returns count random literals, in which a variable rarely repeats.
func generateLiterals(rng *rand.Rand, count, variableCount int) []int {
	literals := make([]int, 0, count)
	for len(literals) < count {
		v := 1 + rng.IntN(variableCount)
		if !slices.Contains(literals, v) && !slices.Contains(literals, -v) || rng.IntN(16) == 0 {
			literals = append(literals, v*(1-2*rng.IntN(2)))
		}
	}
	return literals
}

// A fixture gives the same clauses to a truth table and either several clause-sharing solvers or
// one solver that logs a proof.
type fixture struct {
	solvers []*Solver
	log     bytes.Buffer
	clauses [][]int
	models  truthTable
}

func newFixture(rng *rand.Rand, variableCount int) *fixture {
	r := &fixture{models: newTruthTable(variableCount)}
	if rng.IntN(2) == 0 {
		s := newSolver(generateEagerParameters(rng))
		s.proof = &Proof{out: bufio.NewWriter(&r.log)}
		r.solvers = []*Solver{s}
		return r
	}
	pool, shared := new(Pool), variableCount-rng.IntN(3)
	for rank := range 2 + rng.IntN(2) {
		s := newSolver(generateEagerParameters(rng))
		s.JoinPool(pool, shared)
		s.Diversify(rank)
		r.solvers = append(r.solvers, s)
	}
	return r
}

func (r *fixture) addClause(clause []int) {
	r.clauses = append(r.clauses, clause)
	r.models.addClause(clause...)
	for _, s := range r.solvers {
		s.AddClause(clause...)
	}
}

// solveAndCheck runs random solvers with small budgets until one finishes, and compares its result
// with the truth table.
func (r *fixture) solveAndCheck(ctx context.Context, rng *rand.Rand, assumptions []int) error {
	expectedModels := slices.Clone(r.models)
	for _, literal := range assumptions {
		expectedModels.addClause(literal)
	}
	for {
		s := r.solvers[rng.IntN(len(r.solvers))]
		isFalsified := func(literal int) bool { return !s.Value(literal) }
		violated := func(clause []int) bool { return !slices.ContainsFunc(clause, s.Value) }
		switch status, err := s.SolveWithin(ctx, tickDuration<<rng.IntN(14), assumptions...); {
		case status == Unsatisfiable && slices.Max(expectedModels) != 0:
			return fmt.Errorf("no model found under %v for %v", assumptions, r.clauses)
		case status == Satisfiable && (slices.ContainsFunc(assumptions, isFalsified) || slices.ContainsFunc(r.clauses, violated)):
			return fmt.Errorf("a wrong model under %v for %v", assumptions, r.clauses)
		case status != Undecided || err != nil:
			return err
		}
	}
}

// runSession alternates between adding clauses and solving. Most formulas end unsatisfiable.
func (r *fixture) runSession(ctx context.Context, rng *rand.Rand, variableCount int) error {
	typicalLength := 3 + rng.IntN(2)
	for round := range 4 {
		for range variableCount * [...]int{3: 6, 4: 13}[typicalLength] / 4 {
			length := typicalLength
			if rng.IntN(16) == 0 {
				length = 1 + rng.IntN(3) + rng.IntN(4)
			}
			r.addClause(generateLiterals(rng, length, min(variableCount, variableCount-2+round)))
		}
		if err := r.solveAndCheck(ctx, rng, generateLiterals(rng, rng.IntN(4), variableCount)); err != nil {
			return err
		}
	}
	return r.solveAndCheck(ctx, rng, nil)
}

func (r *fixture) checkProof(variableCount int) error {
	formula := fmt.Appendf(nil, "p cnf %d %d\n", variableCount, len(r.clauses))
	for _, clause := range r.clauses {
		for _, literal := range clause {
			formula = append(strconv.AppendInt(formula, int64(literal), 10), ' ')
		}
		formula = append(formula, "0\n"...)
	}
	return errors.Join(r.solvers[0].proof.Flush(), dratcheck.Check(bytes.NewReader(formula), &r.log))
}

func TestRandomSessionsAgreeWithBruteForce(t *testing.T) {
	totals := map[string]int64{}
	for session := range uint64(*sessions) {
		rng := rand.New(rand.NewPCG(session, *seed))
		variables := 7 + rng.IntN(maxTestVariables-6)
		r := newFixture(rng, variables)
		err := r.runSession(t.Context(), rng, variables)
		if s := r.solvers[0]; err == nil && s.proof != nil && s.unsatisfiable {
			err = r.checkProof(variables)
			totals["proofs"]++
		}
		require.NoError(t, err, "session %d", session)
		for _, s := range r.solvers {
			for field, count := range reflect.ValueOf(s.stats).Fields() {
				totals[field.Name] += count.Int()
			}
		}
	}
	t.Log(totals)
	assert.Contains(t, totals, "proofs")
	for technique, total := range totals {
		assert.Positive(t, total, technique)
	}
}

// buildPigeonhole returns the unsatisfiable formula that assigns holes+1 pigeons to distinct holes.
func buildPigeonhole(holes int) (clauses [][]int) {
	for pigeon := range holes + 1 {
		var atLeastOneHole []int
		for hole := 1; hole <= holes; hole++ {
			atLeastOneHole = append(atLeastOneHole, pigeon*holes+hole)
			for other := range pigeon {
				clauses = append(clauses, []int{-(pigeon*holes + hole), -(other*holes + hole)})
			}
		}
		clauses = append(clauses, atLeastOneHole)
	}
	return clauses
}

func TestPigeonholeProofIsValid(t *testing.T) {
	const holes = 7
	r := &fixture{clauses: buildPigeonhole(holes)}
	s, _ := NewWithProof(&r.log, nil)
	r.solvers = []*Solver{s}
	for _, clause := range r.clauses {
		s.AddClause(clause...)
	}
	satisfiable, err := s.Solve(t.Context())
	require.NoError(t, err)
	require.False(t, satisfiable)
	assert.Positive(t, s.stats.reduced)
	assert.NoError(t, r.checkProof(holes*(holes+1)))
}
