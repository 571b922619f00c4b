package satsearch_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/backends/builtin"
	"github.com/cumulus-solver/cumulus/backends/gophersat"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/satsearch"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// A configuration is a backend with encoding options and the number of models to test.
type configuration struct {
	factory    backends.Factory
	options    encode.Options
	modelCount int
}

// forEachConfiguration uses a different seed per configuration, to cover more models.
func forEachConfiguration(t *testing.T, test func(t *testing.T, s configuration, rng *rand.Rand)) {
	t.Helper()
	var seed uint64
	for _, backend := range []struct {
		name       string
		factory    backends.Factory
		modelCount int
	}{{"builtin", builtin.New, 150}, {"gophersat", gophersat.New, 30}} {
		for _, decomposition := range []encode.Decomposition{encode.Time, encode.Task, encode.Lazy} {
			for _, pb := range []encode.PB{encode.Auto, encode.Diagram, encode.Totalizer, encode.Sequential, encode.Adder} {
				seed++
				t.Run(fmt.Sprintf("%s/%v/%v", backend.name, decomposition, pb), func(t *testing.T) {
					test(t, configuration{backend.factory, encode.Options{Decomposition: decomposition, PB: pb}, backend.modelCount}, rand.New(rand.NewPCG(seed, 3)))
				})
			}
		}
	}
}

func generateModel(rng *rand.Rand) *model.Model {
	switch rng.IntN(5) {
	case 0:
		return oracle.RandomPacking(rng, 2000)
	case 1:
		return generateNetwork(rng)
	}
	return oracle.RandomModelWithin(rng, 200)
}

// generateNetwork returns a model that triggers the encoder's inferences: tasks on several
// resources, precedence chains, and sometimes a mode-dependent duration.
func generateNetwork(rng *rand.Rand) *model.Model {
	m := &model.Model{}
	tasks := make([]model.Task, 5)
	for i := range tasks {
		tasks[i] = model.Task{Origin: m.Int("", int64(i/2), int64(i/2+2)), Duration: m.Const(1 + rng.Int64N(2))}
		if before := rng.IntN(2 * len(tasks)); before < i {
			m.AddPrecedence(tasks[before].Origin, rng.Int64N(3), tasks[i].Origin)
		}
	}
	if rng.IntN(3) == 0 {
		fast, duration := m.Bool("fast"), m.Int("", 0, 3)
		m.AddClause(fast, fast.Not())
		for i, mode := range []model.Lit{fast, fast.Not()} {
			value := int64(2*i) + rng.Int64N(2)
			m.AddClause(mode.Not(), duration.AtLeast(value))
			m.AddClause(mode.Not(), duration.AtMost(value))
		}
		tasks[0].Duration = duration
	}
	for range 2 {
		for i := range tasks {
			tasks[i].Height = m.Const(rng.Int64N(5))
		}
		m.AddCumulative("", m.Const(4+rng.Int64N(3)), tasks...)
	}
	m.Minimize(tasks[3].Origin.Times(2), tasks[4].Origin.Times(1))
	return m
}

func enumerateSolutions(t *testing.T, m *model.Model, variables int, s configuration) (found []model.Assignment) {
	t.Helper()
	require.NoError(t, satsearch.Enumerate(t.Context(), m, normal.Variables(m)[:variables], s.factory, s.options, func(a model.Assignment) bool {
		found = append(found, a[:variables+1])
		return true
	}))
	slices.SortFunc(found, slices.Compare)
	return found
}

func TestSolutionsEqualBruteForce(t *testing.T) {
	forEachConfiguration(t, func(t *testing.T, s configuration, rng *rand.Rand) {
		t.Helper()
		for range s.modelCount {
			m := generateModel(rng)
			s.options.Plain = rng.IntN(4) == 0
			require.Equal(t, oracle.ListSolutions(m), enumerateSolutions(t, m, len(m.Domains), s), "%+v", m)
		}
	})
}

// Brute force cannot enumerate wide domains, so a clause restricts each to its original range.
func TestWideDomainsKeepTheSolutions(t *testing.T) {
	forEachConfiguration(t, func(t *testing.T, s configuration, rng *rand.Rand) {
		t.Helper()
		for range s.modelCount / 6 {
			m := oracle.RandomModelWithin(rng, 60)
			wide := m.Clone()
			for i, d := range m.Domains {
				if rng.IntN(2) == 0 && (s.options.Decomposition != encode.Time || !affectsOrigin(m, model.Var(i+1))) {
					wide.Domains[i].Max += 1025 + rng.Int64N(1<<rng.IntN(32))
					wide.AddClause(model.Var(i + 1).AtMost(d.Max))
				}
			}
			require.Equal(t, oracle.ListSolutions(m), enumerateSolutions(t, wide, len(m.Domains), s), "%+v", wide)
		}
	})
}

// affectsOrigin reports whether the domain of some task's origin depends on v.
func affectsOrigin(m *model.Model, v model.Var) bool {
	for _, c := range m.Cumulatives {
		for _, task := range c.Tasks {
			if task.Origin == v || task.Origin == 0 && (task.End == v || task.Duration == v) {
				return true
			}
		}
	}
	return false
}

func TestProjectionListsEachPrefixOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for range 50 {
		m := generateModel(rng)
		variables := rng.IntN(len(m.Domains) + 1)
		expected := oracle.ListSolutions(m)
		for i := range expected {
			expected[i] = expected[i][:variables+1]
		}
		require.Equal(t, slices.CompactFunc(expected, slices.Equal), enumerateSolutions(t, m, variables, configuration{factory: gophersat.New}))
	}
}

func TestOptimumEqualsBruteForce(t *testing.T) {
	forEachConfiguration(t, func(t *testing.T, s configuration, rng *rand.Rand) {
		t.Helper()
		for range s.modelCount {
			m := generateModel(rng)
			for i := range m.Objective {
				m.Objective[i].Coefficient *= 1 + rng.Int64N(1<<rng.IntN(30))
			}
			optimum, feasible := oracle.FindOptimum(m)
			// Searches from both sides alternate, with the smallest budget.
			group := &satsearch.Group{Model: m, Backend: s.factory, Options: s.options}
			sides := []satsearch.Side{satsearch.FromAbove, satsearch.FromBelow, satsearch.FromAbove}
			best, _, err := minimize(t.Context(), group, sides[:1+rng.IntN(3)]...)
			require.NoError(t, err, "%+v", m)
			require.Equal(t, feasible, best != nil, "%+v", m)
			if feasible {
				require.Equal(t, optimum, best.Sum(m.Objective), "%+v", m)
			}
		}
	})
}

func TestOnlyTheBuiltinSolverGetsNativeSums(t *testing.T) {
	m := &model.Model{}
	tasks := make([]model.Task, 12)
	for i := range tasks {
		tasks[i] = model.Task{Origin: m.Int("", 0, 20), Duration: m.Const(3), Height: m.Const(int64(1 + i%5))}
	}
	m.AddCumulative("", m.Const(18), tasks...)
	countVariables := func(factory backends.Factory, pb encode.PB) int64 {
		group := &satsearch.Group{Model: m, Backend: factory, Options: encode.Options{PB: pb}}
		search, err := group.NewSearch(t.Context(), satsearch.FromAbove, 0)
		require.NoError(t, err)
		return search.Size().Variables
	}
	const maxNativeVariables = 12 * (20 + 21) // the order literals and the running literals
	require.LessOrEqual(t, countVariables(builtin.New, encode.Auto), int64(maxNativeVariables))
	require.Greater(t, countVariables(builtin.New, encode.Diagram), int64(maxNativeVariables))
	require.Greater(t, countVariables(gophersat.New, encode.Auto), int64(maxNativeVariables))
}
