package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/internal/sys/process"
)

// An Observer receives the progress of an experiment. Calls are serialized.
type Observer interface {
	// OnStart reports the number of runs to execute, of runs that already have a row, and of rows
	// from other builds.
	OnStart(pendingCount, resumedCount, otherBuildCount int)
	// OnRow is called after a new row is written to disk.
	OnRow(results.Row)
	OnContradiction(string)
}

// An Experiment is a list of runs and the output file for their rows.
type Experiment struct {
	Runs       []Run
	OutputPath string
	JobCount   int
	// Executable is the path of the cumulus program, and Version is its version.
	Executable, Version string
	Observer            Observer

	build   results.Build
	machine results.Machine
	mutex   sync.Mutex
	journal *results.Journal
	checker results.ConsistencyChecker
	rows    []results.Row
}

// Run executes the runs that have no row from this build, and returns the rows of all completed
// runs. A run that ctx cancels produces no row.
func (e *Experiment) Run(ctx context.Context) ([]results.Row, error) {
	build, err := identifyBuild(e.Executable, e.Version)
	if err != nil {
		return nil, err
	}
	journal, existingRows, err := results.OpenJournal(e.OutputPath)
	if err != nil {
		return nil, err
	}
	e.journal, e.build, e.machine = journal, build, describeMachine()
	pendingRuns := e.resume(existingRows)
	otherBuildRows := slices.DeleteFunc(existingRows, func(row results.Row) bool { return row.Build == build })
	e.Observer.OnStart(len(pendingRuns), len(e.rows), len(otherBuildRows))

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(e.JobCount)
	for _, run := range pendingRuns {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			row, err := e.executeRun(ctx, run)
			if err != nil || ctx.Err() != nil {
				return err
			}
			return e.saveRow(row)
		})
	}
	err = group.Wait()
	return e.rows, errors.Join(err, journal.Close())
}

// resume returns the runs that have no row from this build. It checks all existing rows against the
// current bounds, so that a contradiction is reported on every invocation.
func (e *Experiment) resume(existingRows []results.Row) (pendingRuns []Run) {
	boundsByHash := map[string]bestknown.Bounds{}
	for _, run := range e.Runs {
		boundsByHash[run.Hash] = run.Known
	}
	rowsByKey := map[results.Key]results.Row{}
	for _, row := range existingRows {
		if known := boundsByHash[row.Hash]; known != (bestknown.Bounds{}) {
			row.Known = known
		}
		if row.Build == e.build {
			rowsByKey[row.Key] = row
		}
		e.reportContradictions(row)
	}
	for _, run := range e.Runs {
		if row, ok := rowsByKey[run.Key()]; ok {
			e.rows = append(e.rows, row)
		} else {
			pendingRuns = append(pendingRuns, run)
		}
	}
	return pendingRuns
}

func (e *Experiment) reportContradictions(row results.Row) {
	for _, contradiction := range e.checker.CheckRow(row) {
		e.Observer.OnContradiction(contradiction)
	}
}

func (e *Experiment) saveRow(row results.Row) error {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if err := e.journal.Append(row); err != nil {
		return fmt.Errorf("saving the row of %s: %w", row.Key, err)
	}
	e.rows = append(e.rows, row)
	e.Observer.OnRow(row)
	e.reportContradictions(row)
	return nil
}

func describeMachine() results.Machine {
	host, _ := os.Hostname() // the host name is optional
	return results.Machine{Host: host, OS: runtime.GOOS, Arch: runtime.GOARCH, CPU: process.CPUName(), Cores: runtime.NumCPU()}
}
