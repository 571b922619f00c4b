package refute

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/sourcegraph/conc/panics"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/internal/proof/record"
	"github.com/cumulus-solver/cumulus/model"
)

// A Goal holds the results of a search without a proof, and the options of [Prove].
type Goal struct {
	// Claim is the first claim to attempt.
	Claim checker.Claim
	// Objective is the best known objective value, or nil. No higher bound is attempted.
	Objective *int64
	// TempDirectory is the directory for the untrimmed proof.
	TempDirectory string
	// Limits and FirstRound are for tests, whose tiny models need no costly presolve.
	Limits     engine.Limits
	FirstRound int
}

// A Result holds the proof of the highest bound.
type Result struct {
	// Proof is complete. The caller closes it.
	Proof *record.Proof
	// BetterSolution is a solution with a lower objective than the goal's, or nil.
	BetterSolution model.Assignment
	Conflicts      int64
}

// A boundSearch raises the proven lower bound by successive attempts.
type boundSearch struct {
	Goal
	model *model.Model
	Result
	// maxBound is the highest bound that can hold. A bound above maxObjective means infeasibility.
	maxBound, maxObjective int64
	hintsByRound           [len(rounds)]*presolveHints
	// suspended holds the attempts that ran out of time, by bound.
	suspended map[int64]*attempt
	// abandon is closed abandonDelay after the context of [Prove] ends.
	abandon chan struct{}
}

// Prove proves the highest bound that it can before ctx ends. m must come from [checker.Normalize].
// Without a deadline, Prove attempts the goal directly, and is deterministic.
func Prove(ctx context.Context, m *model.Model, goal Goal) (Result, error) {
	if err := loader.CheckSize(m); err != nil {
		return Result{}, err
	}
	minObjective, maxObjective := m.Range(m.Objective)
	s := &boundSearch{Goal: goal, model: m, maxBound: maxObjective + 1, maxObjective: maxObjective, suspended: map[int64]*attempt{}}
	defer s.pruneSuspended(0)
	s.Proof = record.New(m, checker.Claim{Bound: minObjective}, s.TempDirectory)
	if goal.Objective != nil {
		s.maxBound = *goal.Objective
	}
	s.abandon = make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		delay := abandonDelay
		if deadline, hasDeadline := ctx.Deadline(); hasDeadline { // It may have passed while m was compiled.
			delay += min(time.Until(deadline), 0)
		}
		time.AfterFunc(delay, func() { close(s.abandon) })
	})
	defer stop()
	err := s.run(ctx)
	if err == nil && s.provenBound() == minObjective {
		// A short extension usually proves a bound such as the critical path.
		const extension = 300 * time.Millisecond
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), extension)
		defer cancel()
		err = s.gallop(ctx, s.maxBound, 1)
	}
	if err != nil && !errors.Is(err, errAbandoned) {
		s.Proof.Close()
		return Result{}, err
	}
	return s.Result, nil
}

func (s *boundSearch) toBound(claim checker.Claim) int64 {
	if claim.Infeasible {
		return s.maxObjective + 1
	}
	return claim.Bound
}

func (s *boundSearch) provenBound() int64 { return s.toBound(s.Proof.Claim()) }

// run attempts the goal for half of the time. If that fails, it proves a weaker bound before it
// continues.
func (s *boundSearch) run(ctx context.Context) error {
	goal := s.toBound(s.Claim)
	if err := s.attemptBound(ctx, goal, 2); err != nil {
		return err
	}
	if s.provenBound() < goal {
		gallopCtx, cancel := WithTimeFraction(ctx, 3)
		defer cancel()
		if err := s.gallop(gallopCtx, goal-1, (goal-s.provenBound())/2); err != nil {
			return err
		}
	}
	return s.gallop(ctx, s.maxBound, 1)
}

// gallop raises the proven bound toward target, in strides that double while attempts are fast.
func (s *boundSearch) gallop(ctx context.Context, target, stride int64) error {
	const (
		fastDivisor      = 32  // An attempt is fast within 1/32 of the remaining time.
		minHardConflicts = 100 // Below this, the time went into presolve and loading, which do not grow.
		strideDivisor    = 4   // A stride above 1 gets 1/4 of the remaining time.
	)
	for ctx.Err() == nil && s.provenBound() < min(target, s.maxBound) {
		stride = min(max(stride, 1), min(target, s.maxBound)-s.provenBound())
		for suspendedBound := range s.suspended { // Stay below a bound that has already timed out.
			stride = min(stride, max((suspendedBound-s.provenBound())/2, 1))
		}
		bound, timeDivisor, conflicts := s.provenBound()+stride, int64(strideDivisor), s.Conflicts
		if stride == 1 {
			timeDivisor = 1
		}
		fastCtx, cancel := WithTimeFraction(ctx, fastDivisor)
		err := s.attemptBound(ctx, bound, timeDivisor)
		isFast := fastCtx.Err() == nil || s.Conflicts-conflicts < minHardConflicts
		cancel()
		switch {
		case err != nil:
			return err
		case s.provenBound() < bound:
			stride /= 4
		case isFast:
			stride *= 2
		default:
			stride /= 2
		}
	}
	return nil
}

// attemptBound runs the attempt at bound for 1/timeDivisor of the remaining time, and stores its
// proof or solution.
func (s *boundSearch) attemptBound(ctx context.Context, bound, timeDivisor int64) error {
	if bound <= s.provenBound() || bound > s.maxBound {
		return nil
	}
	a := s.suspended[bound]
	if a == nil {
		a = &attempt{claim: checker.Claim{Bound: bound}, search: s, round: s.FirstRound}
		if bound > s.maxObjective {
			a.claim = checker.Claim{Infeasible: true}
		}
	}
	delete(s.suspended, bound)
	solution, err := s.runAttempt(ctx, a, timeDivisor)
	if errors.Is(err, errAbandoned) {
		return err
	}
	s.suspended[bound] = a
	s.Conflicts, a.conflicts = s.Conflicts+a.conflicts, 0
	switch {
	case err != nil:
		return err
	case solution != nil:
		s.BetterSolution, s.maxBound = solution, solution.Sum(s.model.Objective)
	case a.IsComplete():
		s.Proof.Close()
		s.Proof, s.FirstRound = a.Proof, a.round // The next attempt is at least as hard.
		delete(s.suspended, bound)
	}
	s.pruneSuspended(maxSuspended)
	return nil
}

// abandonDelay is how long an attempt may run after the context of [Prove] ends.
const abandonDelay = 700 * time.Millisecond

var errAbandoned = errors.New("the attempt was abandoned")

// runAttempt runs a for 1/divisor of the remaining time. Loading a model cannot be cancelled, and takes
// seconds if it is large. So after abandonDelay, runAttempt returns errAbandoned, and the attempt
// closes itself in the background. No further attempt may then be run.
func (s *boundSearch) runAttempt(ctx context.Context, a *attempt, divisor int64) (model.Assignment, error) {
	ctx, cancel := WithTimeFraction(ctx, divisor)
	defer cancel()
	var solution model.Assignment
	done := make(chan error)
	go func() {
		var err error
		recovered := panics.Try(func() { solution, err = a.run(ctx) })
		select {
		case done <- cmp.Or(recovered.AsError(), err):
		case <-s.abandon:
			a.close()
		}
	}()
	select {
	case err := <-done:
		return solution, err
	case <-s.abandon:
		return nil, errAbandoned
	}
}

// maxSuspended limits the memory and disk space of suspended attempts.
const maxSuspended = 3

// pruneSuspended closes the attempts whose bounds are decided, and all but the count lowest of the
// others.
func (s *boundSearch) pruneSuspended(count int) {
	for _, bound := range slices.Sorted(maps.Keys(s.suspended)) {
		if s.provenBound() < bound && bound <= s.maxBound && count > 0 {
			count--
			continue
		}
		s.suspended[bound].close()
		delete(s.suspended, bound)
	}
}

// WithTimeFraction returns a context that ends after 1/divisor of the time that ctx has left.
func WithTimeFraction(ctx context.Context, divisor int64) (context.Context, context.CancelFunc) {
	if deadline, hasDeadline := ctx.Deadline(); hasDeadline {
		return context.WithTimeout(ctx, time.Until(deadline)/time.Duration(divisor))
	}
	return context.WithCancel(ctx)
}
