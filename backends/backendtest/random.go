package backendtest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/backends"
)

func checkRandomSessions(ctx context.Context, factory backends.Factory, seed uint64, count int) error {
	for i := range count {
		s := session{solver: factory()}
		if err := s.runSteps(ctx, generateSteps(rand.New(rand.NewPCG(seed, uint64(i))))...); err != nil {
			return fmt.Errorf("seed %d, session %d: %w", seed, i, err)
		}
	}
	return nil
}

// generateSteps returns a random session. It derives the expected results from the remaining
// models, each stored as a bit set.
func generateSteps(rng *rand.Rand) []step {
	const rounds = 5
	variables := 1 + rng.IntN(10)
	models := make([]uint, 1<<variables)
	for i := range models {
		models[i] = uint(i)
	}
	var steps []step
	for round := range rounds {
		activeVariables := min(variables, variables/2+1+round*2)
		for range rng.IntN(2 * variables) {
			lengths := []int{1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 6}
			clause := generateLiterals(rng, lengths[rng.IntN(len(lengths))], activeVariables)
			steps = append(steps, addClause(clause...))
			models = slices.DeleteFunc(models, func(model uint) bool { return countTrueLiterals(model, clause) == 0 })
		}
		assumptions := generateLiterals(rng, rng.IntN(2)*rng.IntN(5), variables)
		satisfiable := slices.ContainsFunc(models, func(model uint) bool {
			return countTrueLiterals(model, assumptions) == len(assumptions)
		})
		steps = append(steps, step{isSolve: true, literals: assumptions, satisfiable: satisfiable})
	}
	return steps
}

func generateLiterals(rng *rand.Rand, count, variables int) []int {
	literals := make([]int, count)
	for i := range literals {
		literals[i] = (1 + rng.IntN(variables)) * (1 - 2*rng.IntN(2))
	}
	return literals
}

// countTrueLiterals counts the literals that hold in model.
func countTrueLiterals(model uint, literals []int) int {
	count := 0
	for _, literal := range literals {
		if (model>>(max(literal, -literal)-1)&1 == 1) == (literal > 0) {
			count++
		}
	}
	return count
}
