package soak

import (
	"math/rand/v2"
	osexec "os/exec"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/backends/exec"
	"github.com/cumulus-solver/cumulus/backends/gini"
	"github.com/cumulus-solver/cumulus/backends/gophersat"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

var filters = []lcg.Filter{
	lcg.Timetable, lcg.TTEF, lcg.EdgeFinding, lcg.Energetic, lcg.Disjunctive,
	lcg.Cliques, lcg.Lifting, lcg.LongestHole, lcg.Knapsack, lcg.LinearCuts,
}

func TestFilterListIsComplete(t *testing.T) {
	all, err := lcg.ParseFilter("all")
	require.NoError(t, err)
	for _, filter := range filters {
		all &^= filter
	}
	require.Zero(t, all)
}

// findBackends returns the backends by name, without the programs that are not on PATH.
var findBackends = sync.OnceValue(func() map[string]backends.Factory {
	factories := map[string]backends.Factory{"builtin": builtin.New, "gophersat": gophersat.New}
	if _, err := osexec.LookPath("gini"); err == nil {
		factories["gini"] = gini.Program
	}
	if _, err := osexec.LookPath("cadical"); err == nil {
		factories["exec:cadical"] = exec.Command("cadical")
	}
	return factories
})

type hintKind string

const (
	noHint      hintKind = "none"
	validHint   hintKind = "valid"
	invalidHint hintKind = "invalid"
)

// settings are the solver options, and the kind of hint that the trial creates for its problem.
type settings struct {
	cumulus.Options
	backend string
	hint    hintKind
}

func generateSettings(rng *rand.Rand) settings {
	s := settings{Options: cumulus.Options{Workers: 1, Seed: rng.Uint64()}}
	s.hint = []hintKind{noHint, noHint, validHint, invalidHint}[rng.IntN(4)]
	// A single filter exposes its own bugs, and several filters expose their interactions.
	for range []int{0, 0, 1, 1, 1, 1, 3, 30}[rng.IntN(8)] {
		s.Filters |= filters[rng.IntN(len(filters))]
	}
	if rng.IntN(5) < 3 {
		if rng.IntN(20) == 0 {
			s.Workers = 2 + rng.IntN(6)
		}
		return s
	}
	s.Method, s.PB = methods[1+rng.IntN(len(methods)-1)], encode.PB(rng.IntN(int(encode.Adder)+1))
	// An external program restarts for each solution, so it is selected rarely.
	switch draw := rng.IntN(4000); {
	case draw == 0:
		s.backend = "gini"
	case draw == 1:
		s.backend = "exec:cadical"
	case draw < 200:
		s.backend = "gophersat"
	}
	s.Backend = findBackends()[s.backend]
	if s.Backend == nil {
		s.backend = "builtin"
	}
	return s
}

func (s settings) listLabels() []string {
	labels := []string{"method " + s.Method.String(), "hint " + string(s.hint)}
	if s.Method != cumulus.LCG {
		return append(labels, "backend "+s.backend, "pb "+s.PB.String())
	}
	if s.Workers > 1 {
		labels = append(labels, "several workers")
	}
	if s.Filters != 0 && !slices.Contains(filters, s.Filters) {
		return append(labels, "several filters")
	}
	return append(labels, "filter "+s.Filters.String())
}

// listRequiredLabels returns the settings and problem kinds that a run of the default size must cover.
func listRequiredLabels() []string {
	labels := []string{
		"hint valid", "hint invalid", "backend builtin", "backend gophersat", "several workers", "several filters", "filter auto",
	}
	for _, method := range methods {
		labels = append(labels, "method "+method.String())
	}
	for pb := range encode.Adder + 1 {
		labels = append(labels, "pb "+pb.String())
	}
	for _, filter := range filters {
		labels = append(labels, "filter "+filter.String())
	}
	for _, kind := range problemKinds {
		labels = append(labels, "problem "+kind.name)
	}
	return labels
}

func generateModelHint(rng *rand.Rand, kind hintKind, m *model.Model, solutions []model.Assignment) model.Assignment {
	switch {
	case kind == noHint:
		return nil
	case kind == validHint && len(solutions) > 0:
		return slices.Clone(solutions[rng.IntN(len(solutions))])
	}
	hint := model.Assignment{0}
	for _, d := range m.Domains[rng.IntN(8)/7:] {
		hint = append(hint, d.Min-1+rng.Int64N(d.Max-d.Min+3))
	}
	return hint
}

func generateProjectHint(rng *rand.Rand, kind hintKind, schedules []*project.Schedule) *project.Schedule {
	switch {
	case kind == noHint:
		return nil
	case len(schedules) == 0:
		return &project.Schedule{Tasks: []project.Placement{{Name: "a", Start: rng.Int64N(5)}}}
	}
	hint := *schedules[rng.IntN(len(schedules))]
	if kind == invalidHint && len(hint.Tasks) > 0 {
		hint.Tasks = slices.Clone(hint.Tasks)
		t, shift := &hint.Tasks[rng.IntN(len(hint.Tasks))], rng.Int64N(7)-3
		t.Start, t.End, t.Mode = t.Start+shift, t.End+shift, t.Mode+rng.IntN(3)/2
		hint.Tasks = hint.Tasks[rng.IntN(4)/3:]
	}
	return &hint
}
