package portfolio

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/presolve/symmetry"
	"github.com/cumulus-solver/cumulus/internal/search/branching"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

const defaultProblems = 1500

var (
	problems  = flag.Uint64("problems", defaultProblems, "how many seeds the soak tries")
	firstSeed = flag.Uint64("seed", 0, "the soak's first seed")
)

// The code paths that the soak counts, besides each strategy's improvements.
const (
	sharedNogood = "prover slices that import nogoods"
	proverNogood = "prover slices that import long nogoods"
	laterRound   = "later rounds of presolve"
)

// The first prover would solve a tiny model before any other strategy runs. So this test
// schedules the strategies itself, in random order and in tiny slices.
func TestSoakEveryStrategy(t *testing.T) {
	counts := map[string]int{}
	for n := range *problems {
		soakStrategies(t, *firstSeed+n, counts)
	}
	t.Log("slices that improved a solution or bound, or completed the search:", counts)
	for _, path := range []string{sharedNogood, proverNogood, laterRound} {
		if *problems >= defaultProblems {
			assert.Greater(t, counts[path], 50, path)
		}
	}
	for _, st := range []strategy{&presolver{}, &prober{}, &heuristicRunner{}, &prover{}, &neighbourhoodSearch{}, &plateauSearch{}, &constructiveSearch{}, &annotatedSearch{}, &lpSearch{}} {
		if name := fmt.Sprintf("%T", st); *problems >= defaultProblems {
			assert.Positive(t, counts[name], name)
		}
	}
}

func soakStrategies(t *testing.T, seed uint64, counts map[string]int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 0))
	m := generateRandomModel(rng)
	solutions := oracle.ListSolutions(m)
	slices.SortStableFunc(solutions, func(a, b model.Assignment) int { return int(b.Sum(m.Objective) - a.Sum(m.Objective)) })
	config := Config{Workers: 1 + rng.IntN(6), Seed: rng.Uint64N(3), Filters: filter.Set(rng.Uint32()*rng.Uint32N(2)) & filter.All}
	config.limits, config.shortLiterals = enginetest.TinyLimits, 1+int(seed%2)
	if len(solutions) > 0 && rng.IntN(4) > 0 {
		config.Hint = solutions[0]
	}
	if rng.IntN(3) == 0 {
		config.heuristic = func(uint64) Heuristic { return &replayHeuristic{solutions} }
	}
	randomizeCustomOptions(&config, m, rng)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	shared := newSharedState(m, config, cancel)
	p := newPortfolio(shared, shared.initialize(ctx))
	ordered := symmetry.OrderIdenticalTasks(t.Context(), normal.Form(m))
	kept := slices.DeleteFunc(slices.Clone(solutions), func(a model.Assignment) bool { return ordered.Check(normal.ExtendSolution(ordered, a)) != nil })
	for iteration := 0; ctx.Err() == nil; iteration++ {
		require.Less(t, iteration, 10_000, "seed %d does not end", seed)
		before := shared.readState()
		if selected := runRandomSlices(ctx, p, rng, iteration, counts); len(selected) == 1 && !isSameState(before, shared.readState()) {
			counts[fmt.Sprintf("%T", selected[0])]++
		}
		requireBetterSolutionsKept(t, shared, kept, seed)
	}
	// Bounds and proofs are never retracted, so a wrong one is still visible at the end.
	state, err := shared.readResult()
	require.NoError(t, err, "seed %d", seed)
	require.True(t, state.Complete, "seed %d", seed)
	require.Equal(t, len(solutions) > 0, state.Best != nil, "seed %d", seed)
	if len(solutions) > 0 {
		optimum := solutions[len(solutions)-1].Sum(m.Objective)
		require.Equal(t, [2]int64{optimum, optimum}, [2]int64{state.Objective, state.Bound}, "seed %d", seed)
	}
}

// randomizeCustomOptions sometimes adds a search order, and a random hint that is mostly invalid.
func randomizeCustomOptions(config *Config, m *model.Model, rng *rand.Rand) {
	config.IsCustomModel = rng.IntN(2) == 0
	if rng.IntN(4) == 0 {
		config.Hint = model.Assignment{0}
		for _, d := range m.Domains {
			config.Hint = append(config.Hint, d.Min+rng.Int64N(d.Max-d.Min+1))
		}
	}
	if rng.IntN(4) == 0 {
		config.Branching = make(branching.Strategy, 2)
		for _, v := range normal.Variables(m) {
			phase := &config.Branching[rng.IntN(2)]
			phase.Views = append(phase.Views, branching.View{Var: v, Scale: 1})
		}
	}
}

// requireBetterSolutionsKept checks that the latest presolve and the shared nogoods allow
// each solution that is better than the incumbent and has identical tasks in order.
func requireBetterSolutionsKept(t *testing.T, shared *sharedState, worstFirst []model.Assignment, seed uint64) {
	t.Helper()
	const maxChecked = 20
	state, base := shared.readState(), shared.presolved.Load()
	if state.Complete {
		return
	}
	presolved := base.Model.Fork()
	presolved.Cumulatives = slices.Concat(presolved.Cumulatives, base.Exclusive, base.Lifted)
	for _, a := range worstFirst[max(0, len(worstFirst)-maxChecked):] {
		if state.Best != nil && a.Sum(shared.model.Objective) >= state.Objective {
			continue
		}
		require.NoError(t, presolved.Check(normal.ExtendSolution(presolved, a)), "seed %d", seed)
		for _, clause := range slices.Concat(shared.nogoods.ring, shared.proverNogoods.ring) {
			if clause.presolved == nil && !enginetest.SatisfiesClause(a, clause.literals) {
				t.Fatalf("seed %d: the shared clause %v excludes %v", seed, clause.literals, a)
			}
		}
	}
}

// countPaths counts the rare code paths that a strategy is about to take.
func countPaths(st strategy, shared *sharedState, counts map[string]int) {
	switch st := st.(type) {
	case *presolver:
		if st.round > 0 {
			counts[laterRound]++
		}
	case *prover:
		isFromOtherEngine := func(c sharedClause) bool { return st.search == nil || c.source != st.search.Engine }
		if slices.ContainsFunc(shared.nogoods.ring[min(st.importCursor, len(shared.nogoods.ring)):], isFromOtherEngine) {
			counts[sharedNogood]++
		}
		if slices.ContainsFunc(shared.proverNogoods.ring[min(st.proverImportCursor, len(shared.proverNogoods.ring)):], isFromOtherEngine) {
			counts[proverNogood]++
		}
	}
}

// generateRandomModel often has a weighted sum to minimise, whose wide range exercises the probes.
func generateRandomModel(rng *rand.Rand) *model.Model {
	if rng.IntN(16) == 0 {
		return enginetest.RandomHard(rng)
	}
	if rng.IntN(8) == 0 {
		return enginetest.RandomSums(rng)
	}
	if rng.IntN(8) == 0 {
		return oracle.RandomJobs(rng)
	}
	if rng.IntN(2) == 0 {
		return oracle.RandomModel(rng)
	}
	m := oracle.RandomPacking(rng, 2000)
	if rng.IntN(3) > 0 {
		for _, task := range m.Cumulatives[0].Tasks {
			m.Objective = append(m.Objective, task.Origin.Times(rng.Int64N(9)-2))
		}
	}
	return m
}

func isSameState(a, b State) bool {
	return a.Objective == b.Objective && a.Bound == b.Bound && a.Complete == b.Complete
}

// runRandomSlices runs one slice of a strategy that is enabled in a random phase, or occasionally of
// several at once. The provers are skipped in the first iterations.
func runRandomSlices(ctx context.Context, p *portfolio, rng *rand.Rand, iteration int, counts map[string]int) (selected []strategy) {
	phaseState := snapshot{State: p.shared.readState(), work: 1 << (20 + rng.IntN(18)), hasHeuristic: rng.IntN(2) == 0}
	maxCount, skipsProvers := 1+2*(rng.IntN(8)/7), iteration < rng.IntN(6)
	for _, i := range rng.Perm(len(p.slots)) {
		st := p.slots[i].strategy
		if _, isProver := st.(*prover); len(selected) < maxCount && st.selectPolicy(phaseState).computeWeight(phaseState, 1) > 0 && (!isProver || !skipsProvers) {
			selected = append(selected, st)
			countPaths(st, p.shared, counts)
		}
	}
	var group sync.WaitGroup
	for _, st := range selected {
		budget := int64(1) << (7 + rng.IntN(8))
		group.Go(func() { st.runSlice(ctx, budget) })
	}
	group.Wait()
	return selected
}

// A replayHeuristic returns solutions from a fixed list.
type replayHeuristic struct{ remaining []model.Assignment }

func (r *replayHeuristic) First(ctx context.Context) model.Assignment { return r.Run(ctx, 0, 0) }

func (r *replayHeuristic) Run(context.Context, int64, int64) model.Assignment {
	if len(r.remaining) == 0 {
		return nil
	}
	next := r.remaining[0]
	r.remaining = r.remaining[1+len(r.remaining)/4:]
	return next
}

func (r *replayHeuristic) Import(model.Assignment) {}
