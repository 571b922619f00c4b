package encode_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// solveWithGecode returns all solutions of m or, if m has an objective, each improving solution.
func solveWithGecode(t *testing.T, m *model.Model) []model.Assignment {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, encode.WriteMiniZinc(&file, m))
	_, out := runOnFile(t, "m.mzn", file.Bytes(), "minizinc", "--solver", "gecode", "--all-solutions", "--output-mode", "json")
	blocks := strings.Split(out, "----------\n")
	require.Contains(t, []string{"==========\n", "=====UNSATISFIABLE=====\n"}, blocks[len(blocks)-1])
	var solutions []model.Assignment
	for _, block := range blocks[:len(blocks)-1] {
		var values struct{ X []int64 }
		require.NoError(t, json.Unmarshal([]byte(block), &values), block)
		solutions = append(solutions, append(model.Assignment{0}, values.X...))
	}
	return solutions
}

func TestGecodeFindsTheSolutionsOfRandomModels(t *testing.T) {
	for seed := range uint64(16) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := oracle.RandomModel(rand.New(rand.NewPCG(seed, 7)))
			m.Objective = nil
			solutions := solveWithGecode(t, m)
			slices.SortFunc(solutions, slices.Compare)
			assert.Equal(t, fmt.Sprint(oracle.ListSolutions(m)), fmt.Sprint(slices.CompactFunc(solutions, slices.Equal)))
		})
	}
}

func TestGecodeMinimises(t *testing.T) {
	checkOptimum := func(m *model.Model, optimum int64) {
		solutions := solveWithGecode(t, m)
		require.NotEmpty(t, solutions)
		best := solutions[len(solutions)-1]
		require.NoError(t, m.Check(best))
		assert.Equal(t, optimum, best.Sum(m.Objective))
	}
	checkOptimum(newThreeTaskModel(9), -2+0+2)
	checkOptimum(loadJ30Instance(t), 43)
}

func TestMiniZincRejectsAnInvalidModel(t *testing.T) {
	assert.ErrorContains(t, encode.WriteMiniZinc(io.Discard, newThreeTaskModel(-9)), "empty")
}

// newPausingTasks returns a model in which taskCount tasks share breakCount breaks.
func newPausingTasks(taskCount, breakCount int64) *model.Model {
	var breaks model.Breaks
	for k := range breakCount {
		breaks = breaks.Add(4*k+1, 4*k+2+k%2)
	}
	m := new(model.Model)
	for range taskCount {
		m.Calendars = append(m.Calendars, model.Calendar{
			Origin: m.Int("origin", 0, 4*breakCount), Duration: m.Int("duration", 0, 6), End: m.Int("end", 0, 4*breakCount),
			Work: m.Int("work", 0, 4), Breaks: breaks,
		})
	}
	return m
}

func TestMiniZincCalendarHasTheSameSolutions(t *testing.T) {
	m := newPausingTasks(1, 2)
	m.Calendars[0].If = m.Calendars[0].Duration.AtMost(5)
	solutions := solveWithGecode(t, m)
	slices.SortFunc(solutions, slices.Compare)
	assert.Equal(t, fmt.Sprint(oracle.ListSolutions(m)), fmt.Sprint(slices.CompactFunc(solutions, slices.Equal)))
}

func TestCalendarsDoNotTakeQuadraticSpace(t *testing.T) {
	m := newPausingTasks(4000, 4000)
	var file bytes.Buffer
	require.NoError(t, encode.WriteMiniZinc(&file, m))
	assert.Less(t, file.Len(), 2<<20)
	_, err := encode.WriteCNF(t.Context(), io.Discard, m, encode.Options{})
	require.ErrorAs(t, err, new(*encode.TooLargeError))
}
