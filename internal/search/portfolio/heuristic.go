package portfolio

import (
	"context"

	"github.com/cumulus-solver/cumulus/internal/heuristic"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/problem/extract"
	"github.com/cumulus-solver/cumulus/model"
)

// A Heuristic finds solutions and proves nothing. Its work is deterministic, in units of about a
// microsecond. A nil result means that it found no better solution.
type Heuristic interface {
	First(ctx context.Context) model.Assignment
	Run(ctx context.Context, work, lower int64) model.Assignment
	// Import passes it a solution that another strategy found.
	Import(model.Assignment)
}

// Scheduling is the scheduling problem of a model.
type Scheduling struct {
	Problem *problem.Problem
	Mapping problem.Mapping
	// Search, if set, is a heuristic that already runs on Problem with the configured seed.
	Search *heuristic.Search
	// Offset is the objective of Problem minus that of the model.
	Offset int64
}

// extractScheduling returns nil if m, which is in normal form, has no tasks.
func extractScheduling(ctx context.Context, m *model.Model) *Scheduling {
	extraction := extract.Find(ctx, m)
	if extraction == nil {
		return nil
	}
	return &Scheduling{Problem: &extraction.Problem, Mapping: extraction}
}

// newHeuristic returns nil if the model has no tasks, or evidently no schedule.
func (ss *sharedState) newHeuristic(ctx context.Context, rank int) Heuristic {
	seed := ss.config.Seed + uint64(rank)<<32
	if ss.config.heuristic != nil {
		return ss.config.heuristic(seed)
	}
	if ss.scheduling == nil {
		return nil
	}
	search := ss.scheduling.Search
	if search == nil || rank > 0 {
		search = heuristic.New(ctx, ss.scheduling.Problem, seed)
	}
	if search == nil {
		return nil
	}
	return &heuristicAdapter{ss, search}
}

// A heuristicAdapter converts between the scheduling heuristics and the model.
type heuristicAdapter struct {
	shared *sharedState
	search *heuristic.Search
}

func (h *heuristicAdapter) First(context.Context) model.Assignment {
	return h.convertSchedule(h.search.First())
}

func (h *heuristicAdapter) Run(_ context.Context, work, lowerBound int64) model.Assignment {
	a := h.convertSchedule(h.search.Run(work, lowerBound+h.shared.scheduling.Offset))
	h.shared.isShopActive.Store(h.search.SequencesMachines())
	return a
}

func (h *heuristicAdapter) Import(a model.Assignment) {
	h.search.Import(h.shared.scheduling.Mapping.ReadSchedule(a), a.Sum(h.shared.model.Objective)+h.shared.scheduling.Offset)
}

// convertSchedule extends schedule to an assignment. If that violates a constraint unknown to the
// heuristic, it becomes the target of the [constructiveSearch] instead.
func (h *heuristicAdapter) convertSchedule(schedule problem.Schedule, found bool) model.Assignment {
	if !found {
		return nil
	}
	shared := h.shared
	a := shared.scheduling.Mapping.CompleteSchedule(schedule)
	if shared.model.Check(a) == nil {
		return a[:len(shared.model.Domains)+1]
	}
	shared.repairTarget.Store(&a)
	h.search.Reject()
	if best := shared.readState().Best; best != nil {
		h.Import(best)
	}
	return nil
}

// tightenObjective lowers variables such as the makespan to the values that the schedule in a
// needs.
func (ss *sharedState) tightenObjective(a model.Assignment) model.Assignment {
	if ss.scheduling == nil || ss.model.Check(a) != nil {
		return a
	}
	tight := ss.scheduling.Mapping.CompleteSchedule(ss.scheduling.Mapping.ReadSchedule(a))[:len(a)]
	if tight.Sum(ss.model.Objective) < a.Sum(ss.model.Objective) && ss.model.Check(tight) == nil {
		return tight
	}
	return a
}

// Quick returns the best solution of a valid model that the heuristic alone finds in work
// deterministic microseconds, or nil.
func Quick(ctx context.Context, m *model.Model, work int64) model.Assignment {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	shared := newSharedState(m, Config{}, cancel)
	if h := shared.initialize(ctx); h != nil && ctx.Err() == nil {
		shared.submitSolution(h.Run(ctx, work, shared.readState().Bound))
	}
	return shared.readState().Best
}
