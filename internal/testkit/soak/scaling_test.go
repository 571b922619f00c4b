package soak

import (
	"context"
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// A scaling maps a small project to the limits of its numbers. For fixed modes and task orders, only
// differences of times are constrained. The optimum therefore scales too, and brute force on the
// small project gives it.
type scaling struct {
	// A time t becomes timeOffset + t·timeFactor, and an amount a becomes a·amountFactor.
	timeOffset, timeFactor, amountFactor int64
}

func runScaledProjectTrial(ctx context.Context, rng *rand.Rand, s settings) (cumulus.Status, error) {
	// These are upper bounds on the numbers that the generator draws.
	const maxTime, maxAmount = 20, 8
	p := oracle.RandomProject(rng)
	l := scaling{timeFactor: 1, amountFactor: 1}
	// An encoding has a literal for each value of a range, so its times are only shifted.
	if s.Method == cumulus.LCG {
		l.timeFactor = []int64{1, 37, 1000, project.MaxTime / maxTime}[rng.IntN(4)]
		l.amountFactor = []int64{1, 1000, project.MaxAmount / maxAmount}[rng.IntN(3)]
	}
	l.timeOffset = (rng.Int64N(3) - 1) * (project.MaxTime - maxTime*l.timeFactor)
	expected := solveByBruteForce(p)
	expected.objective = l.scaleObjective(p, expected.objective)
	expected.bound = expected.objective
	l.scaleProject(p)
	return expected.status, attachProject(compareOptimum(ctx, p, s.Options, expected), p)
}

// runScaledPackingTrial scales to the limits of a model, where energies exceed 64 bits.
func runScaledPackingTrial(ctx context.Context, rng *rand.Rand, s settings) (cumulus.Status, error) {
	const maxTime, maxAmount = 32, 6
	m, l := oracle.RandomPacking(rng, 1000), scaling{timeFactor: 1, amountFactor: 1}
	if s.Method == cumulus.LCG {
		l.timeFactor = []int64{1, 1000, 250_000_000, model.MaxValue / maxTime}[rng.IntN(4)]
		l.amountFactor = []int64{1, project.MaxAmount / 4, model.MaxValue / maxAmount}[rng.IntN(3)]
	}
	l.timeOffset = (rng.Int64N(3) - 1) * (model.MaxValue - maxTime*l.timeFactor)
	expected := outcome{status: cumulus.Infeasible}
	if optimum, feasible := oracle.FindOptimum(m); feasible {
		expected = outcome{cumulus.Optimal, l.timeOffset + optimum*l.timeFactor, l.timeOffset + optimum*l.timeFactor}
	}
	scaleDomain := func(v model.Var, offset, factor int64) {
		d := &m.Domains[v-1]
		d.Min, d.Max = offset+d.Min*factor, offset+d.Max*factor
	}
	scaleDomain(m.Objective[0].Var, l.timeOffset, l.timeFactor)
	scaleDomain(m.Cumulatives[0].Limit, 0, l.amountFactor)
	for _, t := range m.Cumulatives[0].Tasks {
		scaleDomain(t.Origin, l.timeOffset, l.timeFactor)
		scaleDomain(t.Duration, 0, l.timeFactor)
		scaleDomain(t.Height, 0, l.amountFactor)
	}
	result, err := cumulus.SolveModel(ctx, m, s.Options)
	if err == nil {
		err = expected.compareOutcome(outcome{result.Status, result.Objective, result.Bound})
	}
	return expected.status, attachModel(err, m)
}

func (l scaling) scaleObjective(p *project.Project, value int64) int64 {
	if p.Objective == project.Peak {
		return value * l.amountFactor
	}
	if p.Objective == project.Tardiness {
		return value * l.timeFactor
	}
	atOffset := &project.Schedule{}
	for range p.Tasks {
		atOffset.Tasks = append(atOffset.Tasks, project.Placement{End: l.timeOffset})
	}
	return oracle.ComputeObjective(p, atOffset) + value*l.timeFactor
}

func (l scaling) scaleProject(p *project.Project) {
	scaleTime := func(t *int64, timeOffset int64) {
		if t != nil {
			*t = timeOffset + *t*l.timeFactor
		}
	}
	scaleTime(p.Deadline, l.timeOffset)
	for r := range p.Resources {
		resource := &p.Resources[r]
		resource.Capacity = scaleRange(resource.Capacity, 0, l.amountFactor)
		for k := range resource.Calendar {
			w := &resource.Calendar[k]
			scaleTime(&w.From, l.timeOffset)
			scaleTime(&w.To, l.timeOffset)
			w.Capacity *= l.amountFactor
		}
	}
	for i := range p.Tasks {
		t := &p.Tasks[i]
		if t.Start.IsZero() {
			t.Start = project.AtLeast(0)
		}
		t.Start, t.End = scaleRange(t.Start, l.timeOffset, l.timeFactor), scaleRange(t.End, l.timeOffset, l.timeFactor)
		scaleTime(t.Due, l.timeOffset)
		l.scaleMode(&t.Duration, t.Demand)
		for k := range t.Modes {
			l.scaleMode(&t.Modes[k].Duration, t.Modes[k].Demand)
		}
	}
	for k := range p.Precedences {
		scaleTime(&p.Precedences[k].Min, 0)
		scaleTime(p.Precedences[k].Max, 0)
	}
}

func (l scaling) scaleMode(duration *project.Range, demands map[string]project.Range) {
	*duration = scaleRange(*duration, 0, l.timeFactor)
	for name, demand := range demands {
		demands[name] = scaleRange(demand, 0, l.amountFactor)
	}
}

func scaleRange(r project.Range, offset, factor int64) project.Range {
	switch lo := offset + r.Min()*factor; {
	case r.IsZero():
		return r
	case r.Max() == project.Unbounded:
		return project.AtLeast(lo)
	case r.IsRange():
		return project.Between(lo, offset+r.Max()*factor)
	default:
		return project.Fixed(lo)
	}
}
