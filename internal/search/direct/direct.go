// Package direct runs the scheduling heuristics on a problem that has not been lowered to a model.
// It serves projects whose model would be much larger than their input.
package direct

import (
	"context"
	"math"
	"sync"

	"github.com/sourcegraph/conc/panics"
	"golang.org/x/sync/errgroup"

	"github.com/cumulus-solver/cumulus/internal/heuristic"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// stallFactor is large, since a search that has stalled for less time often improves again.
const stallFactor = 8

// A Config holds the parameters of [Search]. Work is in deterministic microseconds per worker.
type Config struct {
	Workers int
	Seed    uint64
	// Bound is a lower bound. The search ends when a schedule reaches it.
	Bound int64
	// MaxWork limits the search. MaxWorkToFirst also limits it while there is no schedule.
	MaxWork, MaxWorkToFirst int64
	// The search also ends after MinStallWork plus stallFactor times the work at the last improvement.
	MinStallWork int64
	// SliceWork is the work between two submissions. It should exceed the cost of one.
	SliceWork int64
	// Submit checks a schedule and returns its objective. Workers call it concurrently.
	Submit func(problem.Schedule) (objective int64, valid bool)
	// OnWork, if set, receives the ticks of each slice, of which a microsecond has 1000.
	OnWork func(ticks int64)
}

// incumbent is the best schedule of all workers.
type incumbent struct {
	mutex     sync.Mutex
	schedule  problem.Schedule
	objective int64
}

// Search runs first, and a heuristic of its own on each further worker, until ctx ends or a limit
// is reached. A panic in a worker is returned as an error.
func Search(ctx context.Context, p *problem.Problem, first *heuristic.Search, config Config) error {
	best := &incumbent{objective: math.MaxInt64}
	group, ctx := errgroup.WithContext(ctx)
	for rank := range config.Workers {
		group.Go(func() error {
			return panics.Try(func() {
				search := first
				if rank > 0 {
					search = heuristic.New(ctx, p, config.Seed+uint64(rank)<<32)
				}
				if search != nil {
					best.runWorker(ctx, search, config)
				}
			}).AsError()
		})
	}
	return group.Wait()
}

func (in *incumbent) runWorker(ctx context.Context, search *heuristic.Search, config Config) {
	schedule, found := search.First()
	bestObjective, improvedAt := int64(math.MaxInt64), int64(0)
	for work := int64(0); ; work += config.SliceWork {
		objective := int64(math.MaxInt64)
		if found {
			if value, valid := config.Submit(schedule); valid {
				objective = value
			} else {
				search.Reject()
			}
		}
		schedule, objective = in.exchange(schedule, objective)
		hasSchedule := objective < math.MaxInt64
		if objective < bestObjective {
			bestObjective, improvedAt = objective, work
		}
		isStalled := work >= config.MaxWorkToFirst
		if hasSchedule {
			isStalled = work-stallFactor*improvedAt >= config.MinStallWork
		}
		if ctx.Err() != nil || objective <= config.Bound || work >= config.MaxWork || isStalled {
			return
		}
		if hasSchedule {
			search.Import(schedule, objective)
		}
		schedule, found = search.Run(config.SliceWork, config.Bound)
		if config.OnWork != nil {
			config.OnWork(1000 * config.SliceWork)
		}
	}
}

// exchange stores schedule if it is the best, and returns the best.
func (in *incumbent) exchange(schedule problem.Schedule, objective int64) (problem.Schedule, int64) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if objective < in.objective {
		in.schedule, in.objective = schedule, objective
	}
	return in.schedule, in.objective
}
