package cumulus

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/internal/proof/refute"
	"github.com/cumulus-solver/cumulus/internal/proof/verify"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/project"
)

// SearchCertificate holds the outputs of [CertifySearch].
type SearchCertificate struct {
	// Model receives the compiled project as JSON. Proof receives the proof for that model.
	Model, Proof io.Writer
	// Scratch is the directory for the untrimmed proof, which can grow by several MB per second of
	// search. If it is empty, the system's temporary directory is used.
	Scratch string
	// Next holds the Model and the Proof for the next priority level. Each of the project's TieBreakers
	// needs one. They receive nothing unless the earlier levels are proven.
	Next *SearchCertificate
}

// CertifySearch solves p as [Solve] does, and proves the result with the nogoods and inferences of
// a second search. The command "cumulus verify" checks the proof.
//
// If ctx ends, CertifySearch proves the bound reached so far and returns no error. If ctx has a
// deadline, the first search gets a quarter of the time, and up to 3 s more to find a schedule.
// The result's status and bound are always those of the proof. The proof is trimmed and written
// after ctx ends. With a large model, a goroutine that is loading it may outlive the call.
func CertifySearch(ctx context.Context, p *project.Project, certificate SearchCertificate, options Options) (*Result, error) {
	startTime := time.Now()
	for level, outputs := 0, certificate.Next; p != nil && level < len(p.TieBreakers); level, outputs = level+1, outputs.Next {
		if outputs == nil {
			return nil, fmt.Errorf("the certificate has no outputs for priority level %d: set SearchCertificate.Next", level+2)
		}
	}
	result, err := solveBeforeProof(ctx, p, options)
	if err != nil {
		return nil, err
	}
	// Each level is proven under the optima of the earlier ones.
	var optima []int64
	for outputs := &certificate; len(optima) <= len(p.TieBreakers); outputs = outputs.Next {
		claim, err := proveLevel(ctx, p, optima, result, SearchCertificate{Model: outputs.Model, Proof: outputs.Proof, Scratch: certificate.Scratch})
		if err != nil {
			return nil, err
		}
		if optima == nil {
			result.Status, result.Bound = deriveStatus(result.Schedule != nil, claim.Infeasible), claim.Bound
		}
		if result.Schedule == nil || claim.Bound < p.Values(result.Schedule)[len(optima)] {
			break
		}
		if optima = append(optima, claim.Bound); len(optima) > len(p.TieBreakers) {
			result.Status = Optimal
		} else if ctx.Err() != nil {
			break
		}
	}
	if result.Status != Infeasible {
		result.Reason = ""
	}
	result.Stats.Elapsed = time.Since(startTime)
	return result, nil
}

// proveLevel writes the model and the proof of the priority level after those whose optima are given. It
// adds its conflicts, and any better schedule, to result.
func proveLevel(ctx context.Context, p *project.Project, optima []int64, result *Result, outputs SearchCertificate) (checker.Claim, error) {
	level := len(optima)
	compiled, m, err := verify.Compile(p, optima...)
	if err != nil {
		return checker.Claim{}, err
	}
	// The model is written first, so that its size does not add to the time after ctx ends.
	if err := verify.WriteModel(outputs.Model, m); err != nil {
		return checker.Claim{}, err
	}
	goal := refute.Goal{Claim: checker.Claim{Infeasible: result.Status == Infeasible, Bound: result.Bound}, TempDirectory: outputs.Scratch}
	if result.Schedule != nil {
		goal.Objective = &p.Values(result.Schedule)[level]
	}
	if level > 0 {
		goal.Claim.Bound = *goal.Objective
	}
	outcome, err := refute.Prove(ctx, m, goal)
	if err != nil {
		return checker.Claim{}, err
	}
	defer outcome.Proof.Close()
	if outcome.BetterSolution != nil {
		schedule := compiled.Schedule(outcome.BetterSolution)
		if err := verifySchedule(p, schedule); err != nil {
			return checker.Claim{}, err
		}
		result.Schedule, result.Objective = schedule, p.Value(schedule)
		if p.TieBreakers != nil {
			result.Objectives = p.Values(schedule)
		}
		if goal.Claim.Infeasible || result.Objective < result.Bound {
			return checker.Claim{}, fmt.Errorf("internal error: a schedule of objective %d %w", result.Objective, portfolio.ErrContradiction)
		}
	}
	result.Stats.Conflicts += outcome.Conflicts
	return outcome.Proof.Claim(), outcome.Proof.Write(outputs.Proof)
}

// solveBeforeProof stops [Solve] after a quarter of ctx's time, or at its first schedule if that
// is at most maxExtension later.
func solveBeforeProof(ctx context.Context, p *project.Project, options Options) (*Result, error) {
	const maxExtension = 3 * time.Second
	quarterCtx, cancelQuarter := refute.WithTimeFraction(ctx, 4)
	defer cancelQuarter()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	options.deadline, _ = quarterCtx.Deadline()
	context.AfterFunc(quarterCtx, func() { time.AfterFunc(maxExtension, cancel) })
	cancelAfterQuarter := sync.OnceFunc(func() { context.AfterFunc(quarterCtx, cancel) })
	onProgress := options.Progress
	options.Progress = func(progress Progress) {
		if progress.Found {
			cancelAfterQuarter()
		}
		if onProgress != nil {
			onProgress(progress)
		}
	}
	return Solve(ctx, p, options)
}
