package engine

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLearntClauseMemoryIsBounded(t *testing.T) {
	const first, size, variableCount = 25, 40, 60
	e, rng := New(0, Limits{InitialClauseLimit: first}), rand.New(rand.NewPCG(0, 0))
	var pool []Lit
	for range variableCount {
		pool = append(pool, e.NewBool())
	}
	importAndMeasurePeak := func(clauses int) (peak int) {
		for range clauses {
			rng.Shuffle(variableCount, func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
			e.ImportClause(pool[:size])
			e.restartIfDue()
			peak = max(peak, len(e.clauses.arena))
		}
		return peak
	}
	early, middle, late := importAndMeasurePeak(30), importAndMeasurePeak(5000), importAndMeasurePeak(20_000)
	assert.Less(t, early, middle)
	assert.Equal(t, middle, late)
}
