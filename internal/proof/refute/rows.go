package refute

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/proof/record"
	"github.com/cumulus-solver/cumulus/model"
)

// A rowProver proves inequalities that each concern one choice. It assumes the negation, and
// branches on the inequality's variables.
type rowProver struct {
	*loader.Solver
	recorder *record.Recorder
	model    *model.Model
	// branchTerms lists the terms to branch on.
	branchTerms []model.Term
}

func newRowProver(proof *record.Proof, m *model.Model, limits engine.Limits) *rowProver {
	p := &rowProver{recorder: proof.NewRecorder(), model: m}
	withoutObjective := *m
	withoutObjective.Objective = nil
	p.Solver = loader.Model(&withoutObjective, loader.Options{Filters: filter.Timetable, Limits: limits, Proof: p.recorder.LoaderOptions()})
	p.SetDecisionCallback(func(int) engine.Lit {
		for _, t := range p.branchTerms {
			if v := loader.View(t.Var); !p.IsFixed(v) {
				return v.AtLeast(p.Min(v) + (p.Max(v)-p.Min(v)+1)/2)
			}
		}
		return engine.True
	})
	return p
}

// proveRow returns cuts whose sum is row l of the relaxation, or a weaker inequality if some cannot
// be proven.
func (p *rowProver) proveRow(ctx context.Context, l model.Linear, windows map[string]presolve.Window) []cut {
	if w, isEnergy := windows[l.Name]; isEnergy {
		return p.proveWindow(ctx, w)
	}
	if record.ParseID(l.Name) != 0 {
		return []cut{toCut(l)}
	}
	if !p.usesOnlyModelVariables(l.Terms) {
		return nil
	}
	return p.proveSum(ctx, l.Terms, l.Bound)
}

// usesOnlyModelVariables reports whether terms has no variable that presolve added.
func (p *rowProver) usesOnlyModelVariables(terms []model.Term) bool {
	return !slices.ContainsFunc(terms, func(t model.Term) bool { return int(t.Var) > len(p.model.Domains) })
}

// proveSum returns the inequality as one cut, or nil if it cannot prove it.
func (p *rowProver) proveSum(ctx context.Context, terms []model.Term, bound int64) []cut {
	const maxTicks = 5e6 // about one conflict for each mode
	if !p.Propagate(ctx) || ctx.Err() != nil {
		return nil
	}
	guard, sum := p.NewBool(), loader.Terms(terms)
	id, negation := p.recorder.DefineSum(guard, sum, bound)
	for i := range sum {
		sum[i].View = sum[i].View.Neg()
	}
	p.SetSourceConstraint(negation)
	linear.NewSystem(p.Engine).Post(sum, -bound-1, guard.Not())
	// Branch on Booleans first, as they determine the other variables.
	p.branchTerms = slices.Clone(terms)
	slices.SortStableFunc(p.branchTerms, func(a, b model.Term) int {
		return cmp.Compare(p.termWidth(a.Var.Times(1)), p.termWidth(b.Var.Times(1)))
	})
	if p.Solve(ctx, []engine.Lit{guard.Not()}, maxTicks) != engine.Refuted {
		return nil
	}
	return []cut{{id, terms, bound}}
}

// proveWindow defines each task's energy in a window, and proves a lower bound for each.
func (p *rowProver) proveWindow(ctx context.Context, w presolve.Window) []cut {
	if !p.Propagate(ctx) {
		return nil
	}
	if w.FromMakespan {
		w.To += p.Max(loader.View(p.model.Objective[0].Var))
	}
	c := p.model.Cumulatives[slices.IndexFunc(p.model.Cumulatives, func(c model.Cumulative) bool { return c.Name == w.Resource })]
	length, limit := w.To-w.From, p.Max(loader.View(c.Limit))
	if length <= 0 || limit > model.MaxValue/length {
		return nil
	}
	capacityCut := cut{terms: []model.Term{c.Limit.Times(-length)}}
	variables := make([]engine.View, len(c.Tasks))
	for i := range variables {
		variables[i] = p.NewInt(0, limit*length)
		capacityCut.terms = append(capacityCut.terms, model.Var(variables[i].Variable()).Times(1))
	}
	var definition engine.ConstraintID
	capacityCut.id, definition = p.recorder.DefineEnergies(c.Name, w.From, w.To, variables)
	cuts, s := []cut{capacityCut}, postEnergyPropagator(p.Engine, w.From, w.To, definition)
	for i, minEnergy := range w.Energies {
		if (len(minEnergy.Terms) > 0 || minEnergy.Constant > 0) && p.usesOnlyModelVariables(minEnergy.Terms) {
			s.task, s.energy = c.Tasks[i], variables[i]
			cuts = append(cuts, p.proveSum(ctx, append(slices.Clip(minEnergy.Terms), capacityCut.terms[1+i].Var.Times(-1)), -minEnergy.Constant)...)
		}
	}
	s.energy = engine.Zero
	return cuts
}

// An energyPropagator raises the energy variable of one task once that task lies within the window.
// It is inactive while energy is engine.Zero.
type energyPropagator struct {
	engine.EagerPropagator
	engine     *engine.Engine
	id         engine.PropagatorID
	definition engine.ConstraintID
	from, to   int64
	task       model.Task
	energy     engine.View
}

func postEnergyPropagator(e *engine.Engine, from, to int64, definition engine.ConstraintID) *energyPropagator {
	s := &energyPropagator{engine: e, definition: definition, from: from, to: to}
	s.id = e.RegisterPropagator(s, engine.LowestPriority)
	e.SubscribeToAll(s.id)
	return s
}

func (*energyPropagator) Rule() string { return "energy" }

func (s *energyPropagator) Justify(engine.Lit, uint32, int) engine.Justification {
	return engine.Justification{ConstraintID: s.definition}
}

func (s *energyPropagator) Propagate() bool {
	e, t := s.engine, s.task
	duration, height := e.Min(loader.View(t.Duration)), e.Min(loader.View(t.Height))
	endsInWindow := loader.View(t.End).AtMost(s.to)
	if t.End == 0 {
		endsInWindow = loader.View(t.Origin).AtMost(s.to - duration)
	}
	reason := []engine.Lit{
		loader.View(t.Origin).AtLeast(s.from), endsInWindow, loader.Lit(t.Presence),
		loader.View(t.Duration).AtLeast(duration), loader.View(t.Height).AtLeast(height),
	}
	if s.energy == engine.Zero || duration == 0 || duration > s.to-s.from || height > model.MaxValue/duration ||
		slices.ContainsFunc(reason, func(l engine.Lit) bool { return !e.IsTrue(l) }) {
		return true
	}
	return e.InferWithReason(s.energy.AtLeast(duration*height), s.id, reason)
}
