package portfolio

import (
	"context"
	"slices"
	"sync"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// A strategy is one search algorithm. It runs on one worker at a time.
type strategy interface {
	// selectPolicy returns the row of the policy table that currently applies to the strategy.
	selectPolicy(snapshot) *policy
	// runSlice runs for about budget ticks, and returns the ticks used.
	runSlice(ctx context.Context, budget int64) int64
}

// A portfolio assigns slices of work to its strategies by weighted fair queueing.
type portfolio struct {
	shared *sharedState
	slots  []slot

	mutex sync.Mutex
	// changed wakes the workers that found no runnable strategy.
	changed  *sync.Cond
	snapshot snapshot
	// virtualTime is the virtual start time of the most recent slice.
	virtualTime int64
}

type slot struct {
	strategy
	kind StrategySet
	// virtualStart is the virtual time at which the last slice started, and sliceTicks its length.
	virtualStart, sliceTicks int64
	busy                     bool
}

// computeDueTime returns the virtual time of the strategy's next slice; the lowest runs first. It
// uses the current weight, so that a weight increase takes effect immediately.
func (s *slot) computeDueTime(weight int64) int64 { return s.virtualStart + s.sliceTicks/weight }

func newPortfolio(shared *sharedState, firstHeuristic Heuristic) *portfolio {
	p := &portfolio{shared: shared, snapshot: snapshot{size: measureSize(shared.model), hasHeuristic: firstHeuristic != nil}}
	p.changed, p.snapshot.hasLoadCosts = sync.NewCond(&p.mutex), len(shared.model.SoftCumulatives) > 0
	p.addStrategy(0, &presolver{shared: shared})
	p.addStrategy(0, newConstructiveSearch(shared))
	p.addStrategy(Probing, &prober{shared: shared, stride: 1})
	for rank := range max(shared.config.Workers, 1) {
		if firstHeuristic != nil && rank == 0 {
			p.addStrategy(Heuristics, &heuristicRunner{shared: shared, heuristic: firstHeuristic})
		} else if firstHeuristic != nil {
			p.addStrategy(Heuristics, &heuristicRunner{shared: shared, rank: rank})
		}
		p.addStrategy(BranchAndBound, &prover{shared: shared, rank: rank})
		p.addStrategy(LNS, newNeighbourhoodSearch(shared, rank))
	}
	if search := newSequenceSearch(shared); search != nil {
		p.addStrategy(BranchAndBound, search)
	}
	if search := newTimeIndexedSearch(shared); search != nil {
		p.addStrategy(LP, search)
	}
	if search := newAssignmentSearch(shared); search != nil {
		p.addStrategy(LP, search)
	}
	p.addStrategy(LNS, newPlateauSearch(shared))
	for _, r := range []*lpSearch{newProjectedLPSearch(shared), newLPSearch(shared)} {
		if r != nil {
			p.addStrategy(LP, r)
		}
	}
	if len(shared.config.Branching) > 0 {
		p.addStrategy(BranchAndBound, newAnnotatedSearch(shared))
	}
	return p
}

// run searches until ctx ends, or for about ticks more ticks.
func (p *portfolio) run(ctx context.Context, workers int, ticks int64) {
	deadline := arith.AddProduct(p.snapshot.work, ticks, 1)
	runWorker := func() { p.shared.runRecovering(func() { p.runWorker(ctx, deadline) }) }
	var group sync.WaitGroup
	for range workers - 1 {
		group.Go(runWorker)
	}
	runWorker()
	group.Wait()
}

func (p *portfolio) runWorker(ctx context.Context, deadline int64) {
	// In ticks: long enough to amortise a switch, and short enough to share results promptly.
	const minSliceTicks, maxSliceTicks = 200_000, 10_000_000
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for ctx.Err() == nil && p.snapshot.work < deadline {
		s := p.selectSlot()
		if s == nil {
			if !slices.ContainsFunc(p.slots, func(s slot) bool { return s.busy }) {
				break
			}
			p.changed.Wait()
			continue
		}
		budget := min(max(p.snapshot.work/16, minSliceTicks), maxSliceTicks)
		s.busy = true
		p.mutex.Unlock()
		var ticks int64
		p.shared.runRecovering(func() { ticks = s.runSlice(ctx, budget) })
		if onWork := p.shared.config.OnWork; onWork != nil {
			p.shared.runRecovering(func() { onWork(ticks) })
		}
		p.mutex.Lock()
		s.busy, s.sliceTicks = false, ticks
		p.snapshot.work += ticks
		p.changed.Broadcast()
	}
}

// selectSlot returns the idle strategy that is due first, or nil.
func (p *portfolio) selectSlot() (chosen *slot) {
	state := p.shared.readState()
	if state.Best != nil && (p.snapshot.Best == nil || state.Objective < p.snapshot.Objective) {
		p.snapshot.improvedAt = p.snapshot.work
	}
	p.snapshot.State, p.snapshot.probeTicks, p.snapshot.fastProbeBound = state, p.shared.probeTicks.Load(), p.shared.fastProbeBound.Load()
	p.snapshot.hasHeuristic = p.snapshot.hasHeuristic && p.shared.repairTarget.Load() == nil
	p.snapshot.isShopActive, p.snapshot.treeTicks = p.shared.isShopActive.Load(), p.shared.treeTicks.Load()
	var earliest int64
	for i := range p.slots {
		s := &p.slots[i]
		if s.busy {
			continue
		}
		weight := s.selectPolicy(p.snapshot).computeWeight(p.snapshot, p.shared.config.Workers)
		if weight > 0 && (chosen == nil || s.computeDueTime(weight) < earliest) {
			chosen, earliest = s, s.computeDueTime(weight)
		}
	}
	if chosen == nil {
		return p.selectFallbackSlot()
	}
	// A strategy accumulates no virtual time while it is disabled or has a worker to itself.
	p.virtualTime = max(p.virtualTime, earliest)
	chosen.virtualStart = p.virtualTime
	return chosen
}
