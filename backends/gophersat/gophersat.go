// Package gophersat adapts github.com/crillab/gophersat, and avoids its features that give wrong
// results.
//
// Gophersat keeps a buffer in a package variable, so this package runs one search at a time, and no
// other code in the process may run gophersat concurrently. Its assumptions are unsound, so they
// are passed as clauses: changing the assumptions restarts the search from scratch, as does an
// interruption.
//
// The adapter also handles these defects of version 1.4.0. It gives wrong results with
// pseudo-Boolean constraints, keeps a stale model, and cannot be cancelled. It panics on new
// variables, on repeated literals, and if its first 2,000 conflicts all learn units.
package gophersat

import (
	"context"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/internal/sat/adapter"
)

// New returns an empty solver.
func New() backends.Solver { return adapter.New("gophersat", new(wrapper).search) }

// semaphore is held while gophersat runs. Unlike a mutex, it can be acquired in a select.
var semaphore = make(chan struct{}, 1)

type wrapper struct {
	// cached is the instance of the last search, or nil if that was interrupted.
	cached *instance
}

// search runs gophersat on its own goroutine, because its setup of a large formula cannot be
// interrupted. After cancellation, that goroutine ends once the setup is complete.
func (a *wrapper) search(ctx context.Context, f adapter.Formula, assumptions []int) (adapter.Model, error) {
	select {
	case semaphore <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	current := a.cached
	a.cached = nil
	if current == nil || !current.canReuse(&f, assumptions) {
		current = new(instance)
	}
	var model adapter.Model
	done := make(chan error, 1)
	go func() {
		var err error
		model, err = current.solve(ctx, &f, assumptions)
		<-semaphore
		done <- err
	}()
	select {
	case err := <-done:
		if err == nil {
			a.cached = current
		}
		return model, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
