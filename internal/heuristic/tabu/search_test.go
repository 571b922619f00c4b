package tabu

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/problem/extract"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

const noBound = math.MinInt64

// shopFeatures selects what a random shop has besides jobs and machines.
type shopFeatures struct {
	flexible, scaled, windows, lags, assembly, idle bool
	objective                                       project.Objective
}

var featureSets = map[string]shopFeatures{
	"job shop":      {},
	"flexible":      {flexible: true},
	"scaled":        {scaled: true},
	"windows":       {windows: true},
	"lags":          {lags: true},
	"assembly":      {assembly: true},
	"idle tasks":    {idle: true},
	"max tardiness": {objective: project.MaxTardiness},
	"no objective":  {windows: true, objective: project.None},
	"everything":    {flexible: true, scaled: true, windows: true, lags: true, assembly: true, idle: true},
}

// randomShop returns a shop with one task per job and machine, and durations up to maxDuration.
func randomShop(seed uint64, k shopFeatures, jobCount, machineCount int, maxDuration int64) *project.Project {
	rng := rand.New(rand.NewPCG(seed, 0))
	p := &project.Project{Objective: k.objective}
	capacity := int64(1)
	if k.scaled {
		capacity = 1000
	}
	for m := range machineCount {
		p.Resources = append(p.Resources, project.Resource{Name: fmt.Sprint("m", m), Capacity: project.Fixed(capacity)})
	}
	mode := func(machine int) project.Mode {
		demand := map[string]project.Range{p.Resources[machine].Name: project.Fixed(capacity - rng.Int64N(capacity/2+capacity%2))}
		switch variant := rng.IntN(6); {
		case k.idle && variant == 0:
			return project.Mode{Duration: project.Fixed(0), Demand: demand}
		case k.idle && variant == 1:
			demand = nil
		}
		return project.Mode{Duration: project.Fixed(1 + rng.Int64N(maxDuration)), Demand: demand}
	}
	span := int64(jobCount+machineCount) * maxDuration
	for range jobCount {
		for step, machine := range rng.Perm(machineCount) {
			task := project.Task{Name: fmt.Sprint("t", len(p.Tasks))}
			if first := mode(machine); k.flexible && rng.IntN(2) == 0 {
				task.Modes = []project.Mode{first, mode(rng.IntN(machineCount))}
			} else {
				task.Duration, task.Demand = first.Duration, first.Demand
			}
			if k.windows && rng.IntN(3) == 0 {
				task.Start, task.End = project.AtLeast(rng.Int64N(span/4)), project.Between(0, span/2+rng.Int64N(span/2))
			}
			if k.objective == project.MaxTardiness && step == machineCount-1 {
				task.Due = new(rng.Int64N(span / 2))
			}
			if step > 0 {
				p.Precedences = append(p.Precedences, randomPrecedence(rng, k, p.Tasks[len(p.Tasks)-1], task, maxDuration))
			}
			if k.assembly && len(p.Tasks) > 0 && rng.IntN(4) == 0 {
				p.Precedences = append(p.Precedences, randomPrecedence(rng, k, p.Tasks[rng.IntN(len(p.Tasks))], task, maxDuration))
			}
			p.Tasks = append(p.Tasks, task)
		}
	}
	return p
}

func randomPrecedence(rng *rand.Rand, k shopFeatures, from, to project.Task, maxDuration int64) project.Precedence {
	precedence := project.Precedence{From: from.Name, To: to.Name}
	if k.lags {
		precedence.Type, precedence.Min = project.PrecedenceType(rng.IntN(4)), rng.Int64N(2)
		if precedence.Type == project.EndEnd || precedence.Type == project.StartEnd {
			precedence.Min += maxDuration
		}
	}
	return precedence
}

// A fixture is the search on a project's model.
type fixture struct {
	*Search
	source   *extract.Extraction
	project  *project.Project
	compiled *project.Compiled
}

// newFixture returns nil if the project is not a shop.
func newFixture(ctx context.Context, t *testing.T, p *project.Project) *fixture {
	t.Helper()
	compiled, err := p.Compile()
	require.NoError(t, err)
	source := extract.Find(t.Context(), normal.Native(compiled.Model))
	if source == nil {
		return nil
	}
	s := New(ctx, &source.Problem, 1)
	if s == nil {
		return nil
	}
	return &fixture{s, source, p, compiled}
}

// collectImprovements runs the search in slices, checks each schedule, and returns their
// objectives.
func (s *fixture) collectImprovements(t *testing.T, rounds int, work int64) (values []int64) {
	t.Helper()
	for range rounds {
		schedule, found := s.Run(work, noBound)
		if !found {
			continue
		}
		a := s.source.CompleteSchedule(schedule)
		require.NoError(t, s.compiled.Model.Check(a))
		read := s.compiled.Schedule(a)
		require.NoError(t, s.project.Check(read))
		value := s.project.Value(read)
		if len(values) > 0 {
			require.Less(t, value, values[len(values)-1])
		}
		values = append(values, value)
	}
	return values
}

func TestTinyShopsReachTheOptimum(t *testing.T) {
	for name, k := range featureSets {
		t.Run(name, func(t *testing.T) {
			const shops = 20
			searchCount := 0
			for seed := range uint64(shops) {
				p := randomShop(seed, k, 2, 2, 3)
				s := newFixture(t.Context(), t, p)
				if s == nil {
					continue
				}
				searchCount++
				values := s.collectImprovements(t, 4, 500)
				if optimum, feasible := oracle.FindProjectOptimum(p); feasible {
					require.NotEmpty(t, values, "seed %d", seed)
					require.Equal(t, optimum, slices.Min(values), "seed %d", seed)
				} else {
					require.Empty(t, values, "seed %d", seed)
				}
			}
			assert.Greater(t, searchCount, shops/2)
		})
	}
}

func TestSchedulesAreValidAndRunsRepeat(t *testing.T) {
	for name, k := range featureSets {
		t.Run(name, func(t *testing.T) {
			solvedCount := 0
			for seed := range uint64(4) {
				p := randomShop(seed, k, 10, 6, 50)
				s := newFixture(t.Context(), t, p)
				require.NotNil(t, s)
				values := s.collectImprovements(t, 100, 50)
				assert.Equal(t, values, newFixture(t.Context(), t, p).collectImprovements(t, 100, 50))
				solvedCount += min(len(values), 1)
			}
			assert.Positive(t, solvedCount)
		})
	}
}

func TestIncrementalUpdateMatchesRebuild(t *testing.T) {
	for name, k := range featureSets {
		t.Run(name, func(t *testing.T) {
			s := newFixture(t.Context(), t, randomShop(7, k, 8, 5, 9))
			g, rebuilt, schedule := s.tabu.graph, newGraph(s.tabu.instance), problem.NewSchedule(len(s.source.Tasks))
			for range 2000 {
				s.step()
				g.saveSchedule(schedule)
				rebuilt.target = g.target
				rebuilt.loadSchedule(schedule)
				require.Equal(t, rebuilt.length, g.length)
				require.True(t, slices.Equal(rebuilt.position, g.position))
				for dir := range g.directions {
					require.True(t, slices.Equal(rebuilt.directions[dir].end, g.directions[dir].end))
				}
			}
		})
	}
}

func TestNewRejectsOtherProblems(t *testing.T) {
	one := project.Fixed(1)
	for name, change := range map[string]func(*project.Project){
		"capacity of two": func(p *project.Project) { p.Resources[0].Capacity = project.Fixed(2) },
		"two machines":    func(p *project.Project) { p.Tasks[0].Demand = map[string]project.Range{"m0": one, "m1": one} },
		"maximum lag":     func(p *project.Project) { p.Precedences[0].Max = new(int64(2)) },
		"sum of ends":     func(p *project.Project) { p.Objective = project.Completion },
		"optional task":   func(p *project.Project) { p.Tasks[0].Optional = true },
		"stock": func(p *project.Project) {
			p.Stocks = []project.Stock{{Name: "s"}}
			p.Tasks[0].Gives, p.Tasks[5].Takes = map[string]int64{"s": 1}, map[string]int64{"s": 1}
		},
	} {
		p := randomShop(1, shopFeatures{}, 4, 3, 9)
		require.NotNil(t, newFixture(t.Context(), t, p))
		change(p)
		assert.Nil(t, newFixture(t.Context(), t, p), name)
	}
}

func TestRunReturnsOnlyImprovementsOnImport(t *testing.T) {
	p := randomShop(1, shopFeatures{flexible: true}, 12, 8, 50)
	first, second := newFixture(t.Context(), t, p), newFixture(t.Context(), t, p)
	importedValue := slices.Min(first.collectImprovements(t, 1, 500))
	second.Import(first.best)
	values := second.collectImprovements(t, 500, 50)
	require.NotEmpty(t, values)
	assert.Less(t, values[0], importedValue)
}

func TestARunEndsAtTheBoundOrWithItsContext(t *testing.T) {
	p := randomShop(1, shopFeatures{}, 10, 6, 50)
	reachable := slices.Min(newFixture(t.Context(), t, p).collectImprovements(t, 1, 1000))
	_, found := newFixture(t.Context(), t, p).Run(math.MaxInt64, reachable)
	assert.True(t, found)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := newFixture(ctx, t, p)
	s.Run(math.MaxInt64, noBound)
	assert.True(t, s.budget.Cancelled())
}

func TestMovesDoNotAllocate(t *testing.T) {
	s := newFixture(t.Context(), t, randomShop(1, shopFeatures{flexible: true}, 10, 6, 50))
	s.Run(20_000, noBound)
	assert.Zero(t, testing.AllocsPerRun(1000, s.step))
}
