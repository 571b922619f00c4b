package docs_test

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

func TestArchitectureListsEveryDirectory(t *testing.T) {
	listed := []string{"."}
	for _, row := range parseTable(t, "architecture.md", "Directory") {
		for _, directory := range findCodeSpans(row[0]) {
			listed = append(listed, directory)
			for _, subdirectory := range findCodeSpans(row[1]) {
				listed = append(listed, path.Join(directory, subdirectory))
			}
		}
	}
	for _, directory := range listed {
		assert.DirExists(t, path.Join("..", directory), "architecture.md lists a directory that does not exist")
	}
	missing := map[string]bool{}
	require.NoError(t, fs.WalkDir(os.DirFS(".."), ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && file != "." && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case path.Ext(file) == ".go" && !slices.Contains(listed, path.Dir(file)):
			missing[path.Dir(file)] = true
		}
		return nil
	}))
	assert.Empty(t, missing, "add these to the directory table in docs/architecture.md")
}

// A walkthrough holds the example of architecture.md and the inferences that the engine makes on
// it.
type walkthrough struct {
	model.Model
	solver *loader.Solver
	starts map[string]model.Var
	names  map[model.Var]string
	// initialBounds holds the bounds that are true before any decision, which reasons omit.
	initialBounds map[engine.View]engine.Lit
	steps         [][]string
	learntClauses []string
}

func TestEngineMatchesTheWalkthrough(t *testing.T) {
	tasks, trail := parseTable(t, "architecture.md", "Task"), parseTable(t, "architecture.md", "Level")
	w := newWalkthrough(t, tasks)
	for _, row := range tasks {
		start := loader.View(w.starts[row[0]])
		assert.Equal(t, row[4], fmt.Sprintf("%d..%d", w.solver.Min(start), w.solver.Max(start)), row[0])
	}

	var decisions []engine.Lit
	var inferences [][]string
	for _, row := range trail {
		if row[2] == "decision" {
			decisions = append(decisions, w.parseUpperBound(t, row[1]))
		} else {
			inferences = append(inferences, row[1:])
		}
	}
	w.solver.Solve(t.Context(), decisions, engine.Unlimited)

	require.GreaterOrEqual(t, len(w.steps), len(inferences))
	assert.Equal(t, inferences, w.steps[:len(inferences)])
	require.NotEmpty(t, w.learntClauses)
	assert.Contains(t, readPage(t, "architecture.md"), "**"+w.learntClauses[0]+"**")
}

func newWalkthrough(t *testing.T, rows [][]string) *walkthrough {
	t.Helper()
	const capacity, deadline = 3, 10
	w := &walkthrough{starts: map[string]model.Var{}, names: map[model.Var]string{}, initialBounds: map[engine.View]engine.Lit{}}
	var tasks []model.Task
	durations := map[string]int64{}
	for _, row := range rows {
		name, predecessor := row[0], row[3]
		var duration, demand int64
		_, err := fmt.Sscan(row[1]+" "+row[2], &duration, &demand)
		require.NoError(t, err)
		start := w.Int(name, 0, deadline-duration)
		w.starts[name], w.names[start], durations[name] = start, name, duration
		tasks = append(tasks, model.Task{Origin: start, Duration: w.Const(duration), Height: w.Const(demand)})
		if predecessor != "" {
			terms := []model.Term{w.starts[predecessor].Times(1), start.Times(-1)}
			w.Linears = append(w.Linears, model.Linear{Terms: terms, Bound: -durations[predecessor]})
		}
	}
	w.AddCumulative("resource", w.Const(capacity), tasks...)
	w.solver = loader.Model(normal.Form(&w.Model), loader.Options{Filters: filter.Timetable})
	require.True(t, w.solver.Propagate(t.Context()))
	for start := range w.names {
		for _, view := range []engine.View{loader.View(start), loader.View(start).Neg()} {
			w.initialBounds[view] = view.AtLeast(w.solver.Min(view))
		}
	}
	w.solver.Hooks = engine.Hooks{OnInference: w.recordInference, OnLearn: func(clause []engine.Lit) {
		w.learntClauses = append(w.learntClauses, w.formatBounds(clause, " or "))
	}}
	return w
}

func (w *walkthrough) recordInference(step engine.Inference) {
	bound := "conflict"
	if step.Lit != engine.False {
		bound = w.formatBounds([]engine.Lit{step.Lit}, "")
	}
	if bound != "" {
		w.steps = append(w.steps, []string{bound, step.Rule, w.formatBounds(step.Explain(step.Lit), ", ")})
	}
}

// formatBounds returns the sorted bounds on start variables that are tighter than the initial
// bounds.
func (w *walkthrough) formatBounds(literals []engine.Lit, separator string) string {
	var bounds []string
	for _, l := range literals {
		if initialBounds, isStart := w.initialBounds[l.View()]; !isStart || l <= initialBounds {
			continue
		}
		bound, relation := loader.ModelLit(l), "≥"
		if bound.Upper {
			relation = "≤"
		}
		bounds = append(bounds, fmt.Sprint(w.names[bound.Var], " ", relation, " ", bound.Value))
	}
	slices.Sort(bounds)
	return strings.Join(bounds, separator)
}

func (w *walkthrough) parseUpperBound(t *testing.T, upperBound string) engine.Lit {
	t.Helper()
	var name string
	var value int64
	_, err := fmt.Sscanf(upperBound, "%s ≤ %d", &name, &value)
	require.NoError(t, err)
	return loader.Lit(w.starts[name].AtMost(value))
}
