package loader

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sequencing"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/sequence"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// CanSequence reports whether m is within the limits of [Solver.PostSequences].
func CanSequence(m problem.Machine) bool {
	return len(m.Jobs) > 1 && len(m.Jobs) <= sequencing.MaxJobs &&
		!slices.ContainsFunc(m.Setups, func(row []int64) bool { return slices.Max(row) > sequencing.MaxTime })
}

// PostSequences adds a sequence constraint for each of the machines of m, which s has loaded, and
// lets their orders guide the decisions.
func (s *Solver) PostSequences(m *model.Model, machines []problem.Machine) *sequence.Brancher {
	// The bound on a single term already limits the windows, so the limit of an earlier level can replace it.
	var objective sequence.Objective
	if len(m.Objective) > 1 && len(s.objective) == 1 {
		objective = sequence.Objective{Terms: Objective(m), Total: s.objective[0].View}
	} else if k := slices.IndexFunc(m.Linears, isLimitOnSum); k >= 0 {
		objective = sequence.Objective{Terms: Terms(m.Linears[k].Terms), Total: s.NewInt(m.Linears[k].Bound, m.Linears[k].Bound)}
	}
	brancher := sequence.Post(s.Engine, sliceutil.Map(machines, convertMachine), objective)
	s.SetDecisionCallback(brancher.Decide)
	return brancher
}

func isLimitOnSum(l model.Linear) bool {
	return l.Name == problem.LimitName && l.If == model.Lit{} && len(l.Terms) > 1 && arith.Abs(l.Bound) <= model.MaxValue
}

func convertMachine(m problem.Machine) sequence.Machine {
	convertOrder := func(l model.Lit) engine.Lit {
		if l == (model.Lit{}) {
			return engine.False
		}
		return Lit(l)
	}
	convertJob := func(job problem.Job) sequence.Job {
		task := resource.Task{
			Origin: resource.Point{View: View(job.Start)}, End: resource.Point{View: View(job.End), Offset: job.EndOffset},
			Duration: View(job.Duration), Presence: Lit(job.Occupies),
		}
		return sequence.Job{Task: task, Family: job.Family, Before: sliceutil.Map(job.Before, convertOrder)}
	}
	return sequence.Machine{Jobs: sliceutil.Map(m.Jobs, convertJob), Setups: m.Setups, Gaps: m.Gaps, SetupTime: View(m.SetupTime)}
}
