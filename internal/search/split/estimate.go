package split

import (
	"cmp"
	"context"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// An estimator runs a short search in a cube, and uses the learnt clauses as a sample of the work
// in it.
type estimator struct {
	presolved presolve.Result
	// tasks maps each splittable start variable to its task index.
	tasks map[model.Var]int
	ticks int64
}

// An estimate is zero if the search decided the cube, or found no literal to split on.
type estimate struct {
	// hardness is the mean conflict depth, which grows with the logarithm of the proof size.
	hardness     float64
	splitLiteral model.Lit
}

// estimateCube ranks a cube that the search decides below all others. Such a cube can still be
// split, unless a shorter search also decides it.
func (s *estimator) estimateCube(ctx context.Context, bounds []model.Lit) estimate {
	const tickDivisor, hardnessDivisor = 4, 1000
	result := s.sampleCube(ctx, bounds, s.ticks)
	if result == (estimate{}) {
		result = s.sampleCube(ctx, bounds, s.ticks/tickDivisor)
		result.hardness /= hardnessDivisor
	}
	return result
}

func (s *estimator) sampleCube(ctx context.Context, bounds []model.Lit, ticks int64) estimate {
	r := s.presolved
	if r.Infeasible || ctx.Err() != nil {
		return estimate{}
	}
	solver := loader.Model(r.Model, loader.Options{Filters: filter.Auto, Exclusive: r.Exclusive, Lifted: r.Lifted})
	for _, l := range bounds {
		solver.AddClause(loader.Lit(l))
	}
	var sample [][]engine.Lit
	solver.Hooks.OnLearn = func(clause []engine.Lit) { sample = append(sample, slices.Clone(clause)) }
	if runRandomDives(ctx, solver, ticks) {
		return estimate{}
	}
	splitLiteral := chooseSplit(ctx, solver.Engine, s.rankCandidates(solver.Engine, sample), sample)
	if splitLiteral == engine.True {
		return estimate{}
	}
	return estimate{solver.ConflictDepth(), loader.ModelLit(splitLiteral)}
}

// runRandomDives searches with several random phase assignments, as a single search would sample
// only one region of the cube. It reports whether the cube was solved or refuted.
func runRandomDives(ctx context.Context, solver *loader.Solver, ticks int64) (isDecided bool) {
	const diveCount, minConflicts = 20, 5 // The minimum applies to large models, whose conflicts are slow.
	rng := rand.New(rand.NewPCG(0, 0))
	for diveIndex := range int64(diveCount) {
		for ctx.Err() == nil {
			if solver.Solve(ctx, nil, ticks/diveCount) != engine.Stopped {
				return true
			}
			if solver.ConflictCount() > diveIndex*minConflicts {
				break
			}
		}
		if !solver.Propagate(ctx) {
			return true
		}
		for v := range model.Var(solver.VariableCount()) {
			view := loader.View(v + 1)
			solver.SetPhase(view, solver.Min(view)+rng.Int64N(solver.Max(view)-solver.Min(view)+1))
		}
	}
	return false
}

// rankCandidates returns the undecided bounds on starts that occur most often, with more weight for
// short clauses.
func (s *estimator) rankCandidates(e *engine.Engine, sample [][]engine.Lit) []engine.Lit {
	const maxCandidates = 100
	scores := map[engine.Lit]float64{}
	for _, clause := range sample {
		for _, l := range clause {
			if l.View().IsNegated() {
				l = l.Not()
			}
			_, isStart := s.tasks[model.Var(l.View().Variable())]
			if isStart && !e.IsTrue(l) && !e.IsFalse(l) && max(l.Value(), -l.Value()) < project.MaxTime {
				scores[l] += 1 / float64(len(clause))
			}
		}
	}
	ranked := slices.SortedFunc(maps.Keys(scores), func(a, b engine.Lit) int {
		return cmp.Or(cmp.Compare(scores[b], scores[a]), cmp.Compare(a, b))
	})
	return ranked[:min(len(ranked), maxCandidates)]
}

// chooseSplit looks ahead on both polarities of each candidate, and counts the sampled clauses that
// each satisfies. Any other clause may have to be learnt in both halves. It returns engine.True if
// there are no candidates.
func chooseSplit(ctx context.Context, e *engine.Engine, candidates []engine.Lit, sample [][]engine.Lit) engine.Lit {
	isSatisfied := func(clause []engine.Lit) bool { return slices.ContainsFunc(clause, e.IsTrue) }
	undecided := slices.DeleteFunc(slices.Clone(sample), isSatisfied)
	countSatisfied := func(l engine.Lit) (clauses float64) {
		if !e.ProbeLiteral(ctx, l) {
			return 0 // This half would be trivially infeasible.
		}
		for _, clause := range undecided {
			if isSatisfied(clause) {
				clauses++
			}
		}
		return clauses
	}
	best, bestScore := engine.True, -1.0
	for _, l := range candidates {
		trueCount, falseCount := countSatisfied(l), countSatisfied(l.Not())
		// The smaller count dominates the score, which balances the two halves.
		minCount := min(trueCount, falseCount)
		if score := minCount * minCount * minCount * max(trueCount, falseCount); score > bestScore {
			best, bestScore = l, score
		}
	}
	return best
}
