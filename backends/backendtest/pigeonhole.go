package backendtest

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cumulus-solver/cumulus/backends"
)

// buildPigeonhole returns the pigeonhole clauses, which any true selector satisfies. With more
// pigeons than holes, a resolution refutation has exponential length.
func buildPigeonhole(pigeonCount, holeCount int, selectors ...int) []step {
	var steps []step
	for p := range pigeonCount {
		atLeastOneHole := append([]int{}, selectors...)
		for h := 1; h <= holeCount; h++ {
			atLeastOneHole = append(atLeastOneHole, p*holeCount+h)
			for q := range p {
				steps = append(steps, addClause(-(p*holeCount+h), -(q*holeCount+h)))
			}
		}
		steps = append(steps, addClause(atLeastOneHole...))
	}
	return steps
}

// checkEnumeration checks that blocking clauses yield exactly the 4! models for four pigeons and
// four holes.
func checkEnumeration(ctx context.Context, factory backends.Factory) error {
	s := session{solver: factory()}
	steps := buildPigeonhole(4, 4)
	for modelCount := range 24 {
		if err := s.runSteps(ctx, append(steps, expectSat())...); err != nil {
			return fmt.Errorf("after %d models: %w", modelCount, err)
		}
		var blockingClause []int
		for v := 1; v <= 16; v++ {
			if s.solver.Value(v) {
				blockingClause = append(blockingClause, -v)
			}
		}
		steps = []step{addClause(blockingClause...)}
	}
	return s.runSteps(ctx, append(steps, expectUnsat())...)
}

// checkConcurrentSolvers runs searches with many conflicts concurrently, to expose state that
// solvers share.
func checkConcurrentSolvers(ctx context.Context, factory backends.Factory) error {
	const selector = 100
	failures := make([]error, 2)
	var group sync.WaitGroup
	for i := range failures {
		group.Go(func() {
			for range 4 {
				s := session{solver: factory()}
				steps := append(buildPigeonhole(6+i, 5+i, selector), expectUnsat(-selector), expectSat())
				failures[i] = errors.Join(failures[i], s.runSteps(ctx, steps...))
			}
		})
	}
	group.Wait()
	return errors.Join(failures...)
}

func checkCancelledContext(ctx context.Context, factory backends.Factory) error {
	s := session{solver: factory()}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if err := s.runSteps(ctx, addClause(1, 2)); err != nil {
		return err
	}
	if _, err := s.solver.Solve(cancelled, -1); !errors.Is(err, context.Canceled) {
		return newMismatchError(err, context.Canceled)
	}
	return s.runSteps(ctx, expectSat(1, -2))
}

// checkDeadline interrupts an intractable search, and then checks that the solver is still usable.
func checkDeadline(ctx context.Context, factory backends.Factory) error {
	const (
		selector = 1000
		timeout  = 150 * time.Millisecond
		// The contract allows one second. The rest is for busy test machines.
		gracePeriod = 5 * time.Second
	)
	s := session{solver: factory()}
	if err := s.runSteps(ctx, buildPigeonhole(21, 20, selector)...); err != nil {
		return err
	}
	timeoutContext, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- s.solve(timeoutContext, []int{-selector}, false) }()
	select {
	case err := <-done:
		// A solver with cardinality reasoning may refute the formula in time.
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return newMismatchError(err, context.DeadlineExceeded)
		}
	case <-time.After(timeout + gracePeriod):
		return fmt.Errorf("the search still runs %v after its deadline", gracePeriod)
	}
	return s.runSteps(ctx, expectSat(selector), addClause(selector), addClause(1), expectSat(), expectUnsat(21))
}

func newMismatchError(actual, expected error) error {
	if actual == nil {
		return fmt.Errorf("expected the error %q, got nil", expected.Error())
	}
	return fmt.Errorf("expected the error %q, got: %w", expected.Error(), actual)
}
