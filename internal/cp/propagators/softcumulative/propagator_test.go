package softcumulative_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/softcumulative"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

var modelCount = flag.Uint64("models", 300, "the number of random models")

func TestSolutionsAndExplanationsAgreeWithBruteForce(t *testing.T) {
	checkCount := 0
	for seed := range *modelCount {
		var limits engine.Limits
		if seed%4 == 0 {
			limits = enginetest.TinyLimits
		}
		m := oracle.RandomSoftCumulative(rand.New(rand.NewPCG(seed, 0)))
		if len(oracle.ListSolutions(m)) > 100 { // a loose budget causes few inferences
			continue
		}
		checkCount += enginetest.Check(t, m, func(m *model.Model, hooks engine.Hooks) *loader.Solver {
			return loader.Model(m, loader.Options{Hooks: hooks, Limits: limits})
		})[softcumulative.Rule]
	}
	assert.Greater(t, checkCount, 300)
}

// Random decisions under a wide budget reach far more states than a search does. A reason bounds the budget
// only from above, so it is checked against each schedule with its exact cost.
func TestExplanationsOfRandomDecisions(t *testing.T) {
	checkCount := 0
	for seed := range *modelCount {
		rng := rand.New(rand.NewPCG(seed, 1))
		m := normal.Native(oracle.RandomSoftCumulative(rng))
		c := &m.SoftCumulatives[0]
		for _, term := range c.Budget {
			m.Domains[term.Var-1].Max = m.Domain(term.Var).Min
		}
		m.Domains[c.Tasks[0].Origin-1].Max += 3
		maxCost := m.MaxCost(*c)
		budget := m.Const(maxCost)
		c.Budget, m.Objective = []model.Term{budget.Times(1)}, nil
		solutions := oracle.ListSolutions(m)
		for _, a := range solutions {
			a[budget] = c.Cost(a)
		}
		if m.Domains[budget-1].Min = 0; len(solutions) == 0 {
			continue
		}
		var solver *loader.Solver
		solver = loader.Model(m, loader.Options{Hooks: engine.Hooks{OnInference: func(in engine.Inference) {
			for l := in.Lit; l > in.OldBound && in.Rule == softcumulative.Rule; l -= 1 + (l-in.OldBound)/2 {
				clause := []engine.Lit{l}
				for _, r := range in.Explain(l) {
					assert.True(t, solver.WasTrueAt(r, in.Position), "seed %d", seed)
					clause = append(clause, r.Not())
				}
				if k := slices.IndexFunc(solutions, func(a model.Assignment) bool { return !enginetest.SatisfiesClause(a, clause) }); k >= 0 {
					t.Fatalf("seed %d: the clause %v excludes %v in %+v", seed, clause, solutions[k], *m)
				}
				checkCount++
			}
		}}})
		for dive := 0; dive < 10 && solver.Propagate(t.Context()); dive++ {
			solver.TryDecision(t.Context(), loader.View(budget).AtMost(solutions[rng.IntN(len(solutions))][budget]-rng.Int64N(4)))
			for range 2 * len(m.Domains) {
				v := loader.View(model.Var(1+rng.IntN(len(m.Domains)))) ^ engine.View(rng.IntN(2))
				solver.TryDecision(t.Context(), v.AtLeast(solver.Min(v)+1+rng.Int64N(2)))
			}
		}
	}
	assert.Greater(t, checkCount, 3000)
}
