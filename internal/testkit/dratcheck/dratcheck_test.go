package dratcheck_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/testkit/dratcheck"
)

const completeFormula = "c every clause over three variables\np cnf 3 8\n" +
	"1 2 3 0\n1 2 -3 0\n1 -2 3 0\n1 -2 -3 0\n-1 2 3 0\n-1 2 -3 0\n-1 -2 3 0\n-1 -2 -3 0\n"

func checkProof(formula, proof string) error {
	return dratcheck.Check(strings.NewReader(formula), strings.NewReader(proof))
}

func TestAcceptsRefutations(t *testing.T) {
	assert.NoError(t, checkProof(completeFormula, "1 2 0\nd 3 2 1 0\n1 1 0\n2 0\n0\n"))
	assert.NoError(t, checkProof("p cnf 1 2\n1 0\n-1 0\n", "0\n"))
}

func TestRejectsInvalidProofs(t *testing.T) {
	for proof, expected := range map[string]string{
		"":                                "without the empty clause",
		"1 2 0\n1 0\n2 0\n":               "without the empty clause",
		"0\n":                             "line 1: the lemma does not follow",
		"1 0\n2 0\n0\n":                   "line 1: the lemma does not follow",
		"1 2 0\n1 0\n0\n":                 "line 3: the lemma does not follow",
		"d 1 2 3 0\n1 2 0\n1 0\n2 0\n0\n": "line 2: the lemma does not follow",
		"d 1 2 0\n":                       "does not exist",
		"1 2 0\n1":                        "does not end in 0",
		"1 4 0\n":                         "not a literal",
	} {
		assert.ErrorContains(t, checkProof(completeFormula, proof), expected, proof)
	}
}

func TestRejectsInvalidFormulas(t *testing.T) {
	for _, formula := range []string{"", "1 0\n-1 0\n", "p cnf 1 3\n1 0\n-1 0\n", "p cnf 1 2\n2 0\n-2 0\n"} {
		assert.ErrorContains(t, checkProof(formula, "0\n"), "formula: ", formula)
	}
}

// Each random lemma that the checker accepts must hold in every model of the formula.
func TestAcceptsOnlyConsequences(t *testing.T) {
	const variableCount, clauseCount = 5, 12
	acceptedCount := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		models := rng.Perm(1 << variableCount)
		drawClause := func(length int) (line string, falsifies func(model int) bool) {
			var mask, signs int
			for _, v := range rng.Perm(variableCount)[:length] {
				negative := rng.IntN(2)
				mask, signs = mask|1<<v, signs|negative<<v
				line += fmt.Sprint((v+1)*(1-2*negative), " ")
			}
			return line + "0\n", func(model int) bool { return model&mask == signs }
		}
		formula, proof := fmt.Sprintln("p cnf", variableCount, clauseCount), ""
		for range clauseCount {
			line, falsifies := drawClause(2 + rng.IntN(2))
			formula, models = formula+line, slices.DeleteFunc(models, falsifies)
		}
		for range 20 {
			line, falsifies := drawClause(rng.IntN(4))
			if err := checkProof(formula, proof+line); err == nil || strings.Contains(err.Error(), "without the empty") {
				require.False(t, slices.ContainsFunc(models, falsifies), "%s%s%s", formula, proof, line)
				proof += line
				acceptedCount++
			}
		}
	}
	assert.Greater(t, acceptedCount, 500)
}
