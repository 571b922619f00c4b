package heuristic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/heuristic/jobs"
	"github.com/cumulus-solver/cumulus/internal/heuristic/tabu"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

// A shopFeature is a bit that selects what a random shop has besides jobs and machines.
type shopFeature uint

const (
	withRandomRoutes shopFeature = 1 << iota
	withNoWait
	withBlocking
	withMaxLags
	withSetups
	withBreaks
	withPauses
	withWindows
	withFixedTask
	withAlternatives
	withSkippedMachines
	withLinks
	withSum
	withDueDates
	withShuffledTasks
	shopFeatureCount = iota
)

// A shopGenerator builds a random flow shop or job shop.
type shopGenerator struct {
	*project.Project
	rng                    *rand.Rand
	features               shopFeature
	jobCount, machineCount int
	maxDuration            int64
}

func generateShop(seed uint64, features shopFeature, jobCount, machineCount int, maxDuration int64) *project.Project {
	g := &shopGenerator{&project.Project{}, rand.New(rand.NewPCG(seed, 0)), features, jobCount, machineCount, maxDuration}
	for machine := range machineCount {
		g.addMachine(fmt.Sprint("m", machine))
		if g.has(withAlternatives) {
			g.addMachine(fmt.Sprint("n", machine))
		}
	}
	for range jobCount {
		g.addJob()
	}
	if g.has(withFixedTask) {
		g.Tasks[g.rng.IntN(len(g.Tasks))].Start = project.Fixed(g.computeSpan() / 2)
	}
	for i := 0; i < jobCount/2 && g.has(withLinks); i++ {
		to := 1 + g.rng.IntN(len(g.Tasks)-1)
		from, kind := g.Tasks[g.rng.IntN(to)].Name, project.PrecedenceType(g.rng.IntN(4))
		g.Precedences = append(g.Precedences, project.Precedence{From: from, To: g.Tasks[to].Name, Type: kind, Min: g.rng.Int64N(maxDuration)})
	}
	switch {
	case g.has(withSum) && g.has(withDueDates):
		g.Objective = []project.Objective{project.Tardiness, project.Late}[seed%2]
	case g.has(withSum):
		g.Objective = project.Completion
	case g.has(withDueDates):
		g.Objective = project.MaxTardiness
	}
	if g.has(withShuffledTasks) {
		g.rng.Shuffle(len(g.Tasks), func(i, j int) { g.Tasks[i], g.Tasks[j] = g.Tasks[j], g.Tasks[i] })
	}
	return g.Project
}

func (g *shopGenerator) has(feature shopFeature) bool { return g.features&feature != 0 }

func (g *shopGenerator) computeSpan() int64 { return int64(g.jobCount+g.machineCount) * g.maxDuration }

func (g *shopGenerator) addMachine(name string) {
	machine := project.Resource{Name: name, Capacity: project.Fixed(1)}
	for pair := 0; pair < 9 && g.has(withSetups); pair++ {
		machine.Setups = append(machine.Setups, project.Setup{From: fmt.Sprint(pair / 3), To: fmt.Sprint(pair % 3), Time: g.rng.Int64N(2 * g.maxDuration)})
	}
	for from := g.rng.Int64N(4 * g.maxDuration); from < g.computeSpan() && g.has(withBreaks|withPauses); from += 4 * g.maxDuration {
		machine.Calendar = append(machine.Calendar, project.Window{From: from, To: from + 1 + g.rng.Int64N(g.maxDuration)})
	}
	g.Resources = append(g.Resources, machine)
}

func (g *shopGenerator) drawMode(machine string, canBlock bool) project.Mode {
	duration := 1 + g.rng.Int64N(g.maxDuration)
	mode := project.Mode{Duration: project.Fixed(duration), Demand: map[string]project.Range{machine: project.Fixed(1)}}
	if canBlock {
		mode.Duration = project.Between(duration, duration+[]int64{g.maxDuration, 20 * g.maxDuration}[g.jobCount%2])
	}
	return mode
}

func (g *shopGenerator) addJob() {
	first := len(g.Tasks)
	for step, machine := range g.rng.Perm(g.machineCount) {
		isLast := step == g.machineCount-1
		if g.has(withSkippedMachines) && !isLast && g.rng.IntN(4) == 0 {
			continue
		}
		if !g.has(withRandomRoutes) {
			machine = step
		}
		task := project.Task{Name: fmt.Sprint("t", len(g.Tasks)), Family: fmt.Sprint(g.rng.IntN(3)), Pauses: g.has(withPauses) && g.rng.IntN(3) > 0}
		canBlock := g.has(withBlocking) && !isLast
		if mode := g.drawMode(fmt.Sprint("m", machine), canBlock); g.has(withAlternatives) {
			task.Modes = []project.Mode{mode, g.drawMode(fmt.Sprint("n", machine), canBlock)}
		} else {
			task.Duration, task.Demand = mode.Duration, mode.Demand
		}
		if g.has(withWindows) && g.rng.IntN(4) == 0 {
			task.Start, task.End = project.AtLeast(g.rng.Int64N(g.computeSpan()/3)), project.Between(0, g.computeSpan()*(1+g.rng.Int64N(3)))
		}
		if g.has(withDueDates) && isLast {
			task.Due = new(g.rng.Int64N(g.computeSpan() / 2))
		}
		if len(g.Tasks) > first {
			g.addWait(g.Tasks[len(g.Tasks)-1].Name, task.Name)
		}
		g.Tasks = append(g.Tasks, task)
	}
}

func (g *shopGenerator) addWait(from, to string) {
	precedence := project.Precedence{From: from, To: to}
	if g.has(withMaxLags) {
		precedence.Min = g.rng.Int64N(2)
		precedence.Max = new(precedence.Min + g.rng.Int64N(g.maxDuration))
	} else if g.has(withNoWait | withBlocking) {
		precedence.Max = new(int64(0))
	}
	g.Precedences = append(g.Precedences, precedence)
}

type shopSearch interface {
	Run(work, lowerBound int64) (problem.Schedule, bool)
	Objective() int64
}

// runShopSearch runs one search alone, and checks each schedule and its objective. It returns the
// objectives, and false if the search does not take the project.
func runShopSearch(t *testing.T, kind searchKind, p *project.Project, runCount int, work int64) (values []int64, applies bool) {
	t.Helper()
	indexed, err := p.Index()
	require.NoError(t, err)
	if indexed.Problem == nil || New(t.Context(), indexed.Problem, 1) == nil {
		return nil, false
	}
	var search shopSearch
	switch order, insertion := jobs.New(t.Context(), indexed.Problem, 1); kind {
	case orderKind:
		search, applies = order, order != nil
	case insertionKind:
		search, applies = insertion, insertion != nil
	case sumKind:
		sums := tabu.NewSumSearch(t.Context(), indexed.Problem, 1)
		search, applies = sums, sums != nil
		if first, found := New(t.Context(), indexed.Problem, 1).First(); found && applies {
			sums.Import(first, p.Value(indexed.NameSchedule(first)))
			values = append(values, sums.Objective())
		}
	default:
		tabuSearch := tabu.New(t.Context(), indexed.Problem, 1)
		search, applies = tabuSearch, tabuSearch != nil
	}
	for i := 0; i < runCount && applies; i++ {
		if schedule, found := search.Run(work, math.MinInt64); found {
			named := indexed.NameSchedule(schedule)
			require.NoError(t, p.Check(named))
			require.Equal(t, p.Value(named), search.Objective())
			values = append(values, search.Objective())
		}
	}
	require.IsDecreasing(t, values)
	return values, applies
}

var shopSearchKinds = map[string]searchKind{"order": orderKind, "insertion": insertionKind, "tabu": tabuKind, "sums": sumKind}

func TestShopSearchesReturnValidSchedules(t *testing.T) {
	for name, kind := range shopSearchKinds {
		t.Run(name, func(t *testing.T) {
			var solvedFeatures shopFeature
			for seed := range uint64(250) {
				rng := rand.New(rand.NewPCG(seed, 1))
				features := shopFeature(rng.Uint64()&rng.Uint64()) % (1 << shopFeatureCount)
				t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
					if values, _ := runShopSearch(t, kind, generateShop(seed, features, 3+rng.IntN(6), 2+rng.IntN(4), 9), 10, 50); len(values) > 0 {
						solvedFeatures |= features
					}
				})
			}
			const cyclicFeatures = withNoWait | withBlocking | withMaxLags
			unsupported := map[searchKind]shopFeature{tabuKind: cyclicFeatures | withSum, sumKind: cyclicFeatures}
			expected := (1<<shopFeatureCount - 1) &^ unsupported[kind]
			assert.Zero(t, expected&^solvedFeatures, "features without a schedule")
		})
	}
}

func TestShopSearchesReachTheOptimumOfTinyShops(t *testing.T) {
	// In these flow shops of two machines, some optimal schedule has a common job order.
	for kind, featureSets := range map[searchKind][]shopFeature{
		orderKind:     {0, withNoWait, withBlocking, withSum, withDueDates, withNoWait | withSetups, withNoWait | withBreaks},
		insertionKind: {withNoWait | withRandomRoutes, withBlocking | withRandomRoutes, withMaxLags | withSetups, withBlocking | withBreaks, withNoWait | withSum},
		tabuKind:      {withSetups | withRandomRoutes, withBreaks | withRandomRoutes, withPauses, withFixedTask},
		sumKind:       {withSum | withRandomRoutes, withSum | withSetups, withSum | withBreaks},
	} {
		for _, features := range featureSets {
			for seed := range uint64(3) {
				p := generateShop(seed, features, 2, 2, 3)
				for i := range p.Tasks {
					p.Tasks[i].End = project.Between(0, 16) // keeps brute force short
				}
				values, applies := runShopSearch(t, kind, p, 1, 2000)
				require.True(t, applies, "kind %d, features %b, seed %d", kind, features, seed)
				optimum, _ := oracle.FindProjectOptimum(p)
				assert.Contains(t, values, optimum, "kind %d, features %b, seed %d", kind, features, seed)
			}
		}
	}
}

func TestShopSearchesAreReproducible(t *testing.T) {
	for kind, features := range map[searchKind]shopFeature{orderKind: withLinks, insertionKind: withBlocking, tabuKind: withSetups | withBreaks} {
		p := generateShop(1, features, 15, 5, 50)
		expected, _ := runShopSearch(t, kind, p, 20, 200)
		actual, _ := runShopSearch(t, kind, p, 20, 200)
		assert.NotEmpty(t, expected)
		assert.Equal(t, expected, actual)
	}
}

func TestOrderSearchTakesOnlyFlows(t *testing.T) {
	_, applies := runShopSearch(t, orderKind, generateShop(1, withRandomRoutes, 10, 6, 50), 0, 0)
	assert.False(t, applies)
	_, applies = runShopSearch(t, orderKind, generateShop(1, withSkippedMachines|withShuffledTasks|withFixedTask|withLinks, 10, 6, 50), 0, 0)
	assert.True(t, applies)
}

func TestFirstKeepsTheExtensionsOfTheBestSchedule(t *testing.T) {
	p := generateShop(1, withBlocking|withRandomRoutes, 7, 5, 50)
	indexed, err := p.Index()
	require.NoError(t, err)
	s := New(t.Context(), indexed.Problem, 1)
	for range 20 {
		s.Run(500, math.MinInt64)
	}
	schedule, found := s.First()
	require.True(t, found)
	assert.NotNil(t, schedule.Extension)
	assert.NoError(t, p.Check(indexed.NameSchedule(schedule)))
}
