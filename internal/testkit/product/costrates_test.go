package product

import (
	"io"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

func TestAnalysesOfCostRates(t *testing.T) { checkAnalyses(t, oracle.CostRates, 200) }

func TestProofsOfCostRates(t *testing.T) { checkProofs(t, oracle.CostRates, 100) }

func TestLowerBoundOfCostRatesIsValid(t *testing.T) {
	tightCount := 0
	for seed := range uint64(500) {
		p := (oracle.CostRates | oracle.Baselines).RandomProject(rand.New(rand.NewPCG(seed, 21)))
		p.Objective, p.Weights = project.Cost, nil
		optimum, isFeasible := oracle.FindProjectOptimum(p)
		indexed, err := p.Index()
		require.NoError(t, err, seed)
		if bound := indexed.LowerBound(); isFeasible && bound > 0 {
			require.LessOrEqual(t, bound, optimum, seed)
			tightCount += int(bound / optimum)
		}
	}
	assert.Greater(t, tightCount, 50)
}

// newNightTariffProject has three loads, of which two fit the cheap time without an overload. Its times are
// coprime, and its optimum is returned too.
func newNightTariffProject(unit, price int64) (p *project.Project, optimum int64) {
	duration, night := 4*unit+1, project.Tariff{From: 10 * unit, To: 18*unit + 2, CostRate: price}
	p = &project.Project{
		Resources: []project.Resource{{
			Name: "grid", Capacity: project.Fixed(10), CostRate: 9 * price, Tariffs: []project.Tariff{night},
			Overload: &project.Overload{Max: 10, CostRate: 3 * price},
		}},
		Objective: project.Cost, Deadline: new(24 * unit),
	}
	for _, name := range []string{"a", "b", "c"} {
		p.Tasks = append(p.Tasks, project.Task{Name: name, Duration: project.Fixed(duration), Demand: map[string]project.Range{"grid": project.Fixed(10)}})
	}
	return p, 10 * duration * price * (3 + 3)
}

func TestCostRatesDoNotFollowTheHorizon(t *testing.T) {
	small, _ := newNightTariffProject(1, 1)
	expected, err := small.Compile()
	require.NoError(t, err)
	for _, unit := range []int64{1, 3600, 1_000_003, 4_000_000_001} { // the last cost exceeds a variable's range
		p, optimum := newNightTariffProject(unit, 1000)
		compiled, err := p.Compile()
		require.NoError(t, err, unit)
		assert.InDelta(t, len(expected.Model.Domains), len(compiled.Model.Domains), 2, unit)
		result, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err, unit)
		assert.Equal(t, cumulus.Optimal, result.Status, unit)
		assert.Equal(t, optimum, result.Objective, unit)
		modelResult, err := cumulus.SolveModel(t.Context(), compiled.Model, cumulus.Options{Workers: 1})
		require.NoError(t, err, unit)
		assert.Equal(t, optimum, modelResult.Objective, unit)
	}
}

func TestExcessiveCostRatesAreErrors(t *testing.T) {
	p, _ := newNightTariffProject(4_000_000_001, 100_000_000)
	_, err := cumulus.Solve(t.Context(), p, cumulus.Options{Workers: 1})
	require.ErrorContains(t, err, `too large together: soft cumulative "grid"`)
	p, _ = newNightTariffProject(1_000_003, 1)
	_, err = cumulus.CertifySearch(t.Context(), p, cumulus.SearchCertificate{Model: io.Discard, Proof: io.Discard}, cumulus.Options{Workers: 1})
	assert.ErrorContains(t, err, "use a longer unit of time")
}

func TestAddSoftCumulativeBoundsTheAreaAboveTheCapacity(t *testing.T) {
	var m model.Model
	overload := m.Int("overload", 0, 100)
	var tasks []model.Task
	for range 3 {
		tasks = append(tasks, model.Task{Origin: m.Int("", 0, 4), Duration: m.Const(4), Height: m.Const(2)})
	}
	m.AddSoftCumulative("crew", m.Const(3), m.Const(4), overload, tasks...)
	m.Minimize(overload.Times(1))
	for _, method := range []cumulus.Method{cumulus.LCG, cumulus.Time, cumulus.Task, cumulus.Lazy} {
		result, err := cumulus.SolveModel(t.Context(), &m, cumulus.Options{Method: method, Workers: 1})
		require.NoError(t, err, method)
		require.Equal(t, int64(4), result.Objective, method)
		result.Assignment[overload]--
		assert.EqualError(t, m.Check(result.Assignment), `soft cumulative "crew": the cost 4 is above the budget 3`)
	}
}

func TestExtendAddsASoftCumulative(t *testing.T) {
	for seed := range uint64(100) {
		m := oracle.RandomSoftCumulative(rand.New(rand.NewPCG(seed, 22)))
		solver, err := lcg.New(t.Context(), &model.Model{}, lcg.Auto)
		require.NoError(t, err)
		require.NoError(t, solver.Extend(func(extended *model.Model) { *extended = *m }), seed)
		solution, err := solver.Solve(t.Context())
		require.NoError(t, err, seed)
		_, isFeasible := oracle.FindOptimum(m)
		require.Equal(t, isFeasible, solution != nil, seed)
	}
}

func TestOverflowByStartedTasksIsRejected(t *testing.T) {
	p := &project.Project{
		Resources: []project.Resource{{Name: "grid", Capacity: project.Fixed(1), CostRate: 1_000_000}},
		Objective: project.Weighted, Weights: map[project.Objective]int64{project.Cost: 1_000_000},
		Tasks: []project.Task{{
			Name: "smelt", Duration: project.Fixed(101), Demand: map[string]project.Range{"grid": project.Fixed(1_000_000)},
			Baseline: &project.Baseline{Started: true},
		}},
	}
	indexed, err := p.Index()
	require.NoError(t, err)
	require.Nil(t, indexed.Problem, "the heuristics cannot represent the objective")
	_, err = cumulus.Solve(t.Context(), p, cumulus.Options{})
	require.ErrorContains(t, err, "too large together")

	p.TieBreakers, p.Objective, p.Weights = p.Criteria(), project.Makespan, nil
	_, err = cumulus.Solve(t.Context(), p, cumulus.Options{TargetObjective: new(int64(101))})
	require.ErrorContains(t, err, "too large together", "the search stops before the second level")
}
