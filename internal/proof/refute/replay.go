package refute

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/internal/proof/record"
	"github.com/cumulus-solver/cumulus/model"
)

// A replayer proves the bounds from presolve, which is not trusted. It assumes the negation of
// each, and lets an engine find the overload on the resource that presolve names.
type replayer struct {
	*loader.Solver
	proof *record.Proof
	model *model.Model
	// objective is the objective's view, if the objective has a single term.
	objective engine.View
	overload  *overloadPropagator
	maxNodes  int
	constants map[int64]model.Var
}

// replayInferences proves as many inferences as it can, with their consequences by propagation. It
// reports whether it proved all.
func replayInferences(ctx context.Context, p *record.Proof, inferences []presolve.Inference, maxNodes int, limits engine.Limits) bool {
	const (
		maxTicks    = 2e6 // One bound nearly always takes one conflict.
		maxFailures = 20  // Later inferences then probably depend on unproven ones.
	)
	r := &replayer{proof: p, model: p.BuildModel(), maxNodes: maxNodes, constants: map[int64]model.Var{}}
	if objective := loader.Objective(r.model); len(objective) == 1 {
		r.objective = objective[0].View
	}
	r.model.Objective = nil
	options := loader.Options{Filters: filter.Timetable, Limits: limits, Proof: p.NewRecorder().LoaderOptions()}
	if slices.ContainsFunc(inferences, func(inference presolve.Inference) bool { return inference.Rule == presolve.Order }) {
		options.Filters = filter.Auto // for the order literals
	}
	r.Solver = loader.Model(r.model, options)
	r.overload = postOverloadPropagator(r.Engine)
	failures := 0
	for _, inference := range inferences {
		if !r.Propagate(ctx) || ctx.Err() != nil || failures > maxFailures {
			return false
		}
		for _, l := range r.findNewBounds(inference) {
			if !r.selectResource(ctx, inference) || r.Solve(ctx, []engine.Lit{l.Not()}, maxTicks) != engine.Refuted {
				failures++
			}
		}
		r.overload.setResource(nil, nil)
	}
	return r.Propagate(ctx) && failures == 0
}

// findNewBounds returns the bounds of an inference that do not yet hold at the root.
func (r *replayer) findNewBounds(inference presolve.Inference) []engine.Lit {
	bounds := []engine.Lit{loader.Lit(inference.Bound)}
	if len(inference.Lag.Terms) > 0 {
		from, to := loader.View(inference.Lag.Terms[0].Var), loader.View(inference.Lag.Terms[1].Var)
		bounds = []engine.Lit{from.AtMost(r.Max(to) + inference.Lag.Bound), to.AtLeast(r.Min(from) - inference.Lag.Bound)}
	}
	// A higher objective bound is useless until it contradicts the negated claim.
	return slices.DeleteFunc(bounds, func(l engine.Lit) bool { return r.IsTrue(l) || (l.View() == r.objective && !r.IsFalse(l)) })
}

// selectResource makes the overload propagator check the resource of an inference. It returns false
// if the proof rejects that resource.
func (r *replayer) selectResource(ctx context.Context, inference presolve.Inference) bool {
	r.Restart()
	var cumulatives []model.Cumulative
	var zones []checker.Zone
	if s := inference.Support; s != nil {
		zones = r.convertZones(s)
		inferred, isAccepted := r.proof.InferResource(ctx, record.Resource{Tasks: s.Tasks, Heights: s.Heights, Limit: s.Limit, Zones: zones}, r.maxNodes)
		if !isAccepted {
			return false
		}
		cumulatives = append(cumulatives, inferred.BuildCumulative(r.internConstant))
	} else if k := slices.IndexFunc(r.model.Cumulatives, func(c model.Cumulative) bool { return c.Name == inference.Resource }); k >= 0 {
		cumulatives = r.model.Cumulatives[k : k+1]
	}
	r.overload.setResource(loader.Resources(r.Engine, cumulatives), zones)
	return true
}

func (r *replayer) internConstant(value int64) model.Var {
	if r.constants[value] == 0 {
		r.constants[value] = model.Var(r.NewInt(value, value).Variable())
	}
	return r.constants[value]
}

func (r *replayer) convertZones(s *presolve.Support) (zones []checker.Zone) {
	for _, z := range s.Zones {
		var shift int64
		if z.FromMakespan {
			shift = r.Max(r.objective)
		}
		zones = append(zones, checker.Zone{From: z.From + shift, To: z.To + shift, Limit: z.Limit})
	}
	slices.SortFunc(zones, func(a, b checker.Zone) int { return cmp.Compare(a.From, b.From) })
	return zones
}
