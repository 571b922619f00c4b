package cumulus

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/internal/problem/timescale"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/project"
)

// An incumbent tracks the best schedule and bound of a project, in the project's own units. It is
// separate from the search's best solution, because it exists before the model does, and because a
// valid hint may lie beyond the model's horizon.
type incumbent struct {
	project *project.Project
	// indexed is the project that is searched, after scale has reduced its times.
	indexed    *project.Indexed
	scale      timescale.Scale
	startTime  time.Time
	onProgress func(Progress)
	cancel     context.CancelFunc
	warnings   []string

	// mutex guards the remaining fields while heuristics submit schedules concurrently.
	mutex            sync.Mutex
	schedule         *project.Schedule
	objective, bound int64
	err              error
}

func (in *incumbent) isOptimal() bool { return in.schedule != nil && in.objective <= in.bound }

// verifyReduced returns a schedule of the reduced project in the original units, or an error if it is invalid.
func (in *incumbent) verifyReduced(s *project.Schedule) (*project.Schedule, error) {
	if in.scale.TimeFactor == 1 {
		return s, verifySchedule(in.indexed, s)
	}
	s = in.scale.ExpandSchedule(s)
	return s, verifySchedule(in.project, s)
}

// A scheduleChecker is a project, which may be indexed.
type scheduleChecker interface{ Check(*project.Schedule) error }

func verifySchedule(checker scheduleChecker, s *project.Schedule) error {
	if err := checker.Check(s); err != nil {
		return fmt.Errorf("internal error: the solver's schedule is not valid: %w", err)
	}
	return nil
}

// storeSchedule makes a valid schedule the incumbent if it is better, and returns its objective.
func (in *incumbent) storeSchedule(s *project.Schedule) int64 {
	value := in.project.Value(s)
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if in.schedule == nil || value < in.objective {
		in.schedule, in.objective = s, value
		in.reportProgress()
	}
	return value
}

// submitHeuristic stores a heuristic's schedule if it is valid, and returns its objective in the problem.
func (in *incumbent) submitHeuristic(s problem.Schedule) (objective int64, valid bool) {
	named, err := in.verifyReduced(in.indexed.NameSchedule(s))
	if err != nil {
		return 0, false
	}
	return in.storeSchedule(named)/in.scale.ObjectiveFactor + in.indexed.Offset, true
}

func (in *incumbent) updateFromSearch(compiled *project.Compiled, s portfolio.State) {
	if s.Best != nil && (in.schedule == nil || s.Objective*in.scale.ObjectiveFactor < in.objective) {
		if named, err := in.verifyReduced(compiled.Schedule(s.Best)); err != nil {
			in.err = errors.Join(in.err, err)
			in.cancel()
		} else {
			in.storeSchedule(named)
		}
	}
	if bound := arith.AddProduct(0, s.Bound, in.scale.ObjectiveFactor); bound > in.bound {
		in.bound = bound
		in.reportProgress()
	}
}

func (in *incumbent) recordContradiction() {
	if !errors.Is(in.err, portfolio.ErrContradiction) {
		in.err = errors.Join(in.err, fmt.Errorf("internal error: a schedule of objective %d %w", in.objective, portfolio.ErrContradiction))
	}
}

// reportProgress calls the progress callback or, after an error, cancels the search.
func (in *incumbent) reportProgress() {
	if in.schedule != nil && in.objective < in.bound {
		in.recordContradiction()
	}
	if in.err != nil {
		in.cancel()
	} else if in.onProgress != nil {
		in.onProgress(Progress{
			Found: in.schedule != nil, Objective: in.objective, Bound: in.bound, Elapsed: time.Since(in.startTime),
			Schedule: in.schedule, Warnings: in.warnings,
		})
	}
}
