package cumulus

import (
	"cmp"
	"context"
	"strings"

	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/internal/analysis/bottleneck"
	"github.com/cumulus-solver/cumulus/internal/analysis/infeasibility"
	"github.com/cumulus-solver/cumulus/project"
)

// An Explanation says why a project has no schedule or what limits its objective, and which
// changes would help.
type Explanation struct {
	// Status is Infeasible, Feasible, or Unknown if the context ended first. The fields from Reason
	// to Mends are set only for Infeasible.
	Status Status
	// Reason is one sentence: a simple proof of infeasibility if one was found, and otherwise a
	// summary of the conflict.
	Reason string
	// Conflict is an infeasible subproject. It keeps the deadline and each task's original windows.
	// Its stocks and choices are relaxed by the maximum contribution of the omitted tasks.
	Conflict *project.Project
	// Windows names the tasks whose start or end windows the conflict requires.
	Windows []string
	// NeedsDeadline is true if the conflict requires the deadline.
	NeedsDeadline bool
	// Minimal is true if removing any one part makes the conflict feasible. It is false if the
	// search stopped early; Conflict is then the smallest one found.
	Minimal bool
	// Mends has one entry for the deadline, if there is one, then one for each resource that has
	// no setups or dimensions and is not just assigned by skill, and then one for each required skill.
	Mends []Mend
	// Warnings lists the causes, other than the context, of an incomplete explanation.
	Warnings []string
	// Bottlenecks is set for Feasible, unless a warning says why not.
	Bottlenecks *explanation.Report
}

// A Mend is a single change that may make the whole project feasible.
type Mend struct {
	// Resource names the resource whose capacity, including its calendar, rises by Value. If
	// Resource and Skill are empty, Value is the new deadline.
	Resource string
	Value    int64
	// Works is true if the changed project has a schedule. Otherwise Value is undefined.
	Works bool
	// Proven is true if Value is minimal or, when Works is false, if no value suffices.
	Proven bool
	// Skill names the skill that gets Value more resources. They have only that skill, the largest
	// capacity of the resources that have it, and no calendar or setups.
	Skill string
}

// String describes the change, and whether it is proven minimal.
func (m Mend) String() string {
	return infeasibility.Repair{Resource: m.Resource, Skill: m.Skill, Value: m.Value, Feasible: m.Works, Proven: m.Proven}.String()
}

// Explain finds a minimal infeasible subset of a project's parts or, if the project is feasible, what
// limits its objective. It solves relaxed copies of the project with the given options, ignoring
// Progress and any hint but a valid Hint. If ctx ends, it returns no error, and the explanation marks
// what is not proven. If ctx has no deadline, it ends about 5 s after it has found a schedule.
func Explain(ctx context.Context, p *project.Project, options Options) (*Explanation, error) {
	if p == nil {
		return nil, errNoProject
	}
	if err := cmp.Or(options.validate(), p.Validate()); err != nil {
		return nil, err
	}
	schedule := options.Hint
	options = options.requireProof()
	options.skipsRestoration = true
	options.Hint, options.ModelHint, options.PartialHint, options.Progress = nil, nil, nil, nil
	if schedule != nil && p.Check(schedule) == nil {
		return options.explainObjective(ctx, p, p.Complete(schedule)), nil
	}
	report, err := infeasibility.Explain(ctx, p, func(ctx context.Context, p *project.Project) (infeasibility.SolveResult, error) {
		result, err := Solve(ctx, p, options)
		if err != nil {
			return infeasibility.SolveResult{}, err
		}
		schedule = result.Schedule // a feasible project takes only one call
		proven := result.Status == Optimal || result.Status == Infeasible
		return infeasibility.SolveResult{Found: result.Schedule != nil, Objective: result.Objective, Proven: proven}, nil
	})
	switch {
	case err != nil:
		return nil, err
	case report.Feasible:
		return options.explainObjective(ctx, p, schedule), nil
	case report.Conflict == nil:
		return &Explanation{Status: Unknown}, nil
	}
	e := &Explanation{
		Status: Infeasible, Reason: report.Summary(), Conflict: report.Conflict,
		Windows: report.Windows, NeedsDeadline: report.NeedsDeadline, Minimal: report.Minimal, Warnings: report.Warnings,
	}
	for _, repair := range report.Repairs {
		e.Mends = append(e.Mends, Mend{Resource: repair.Resource, Skill: repair.Skill, Value: repair.Value, Works: repair.Feasible, Proven: repair.Proven})
	}
	return e, nil
}

func (o Options) explainObjective(ctx context.Context, p *project.Project, schedule *project.Schedule) *Explanation {
	o.InitialBound = nil
	report, err := bottleneck.Analyze(ctx, p, schedule, func(ctx context.Context, p *project.Project, hint *project.Schedule) (explanation.Solution, error) {
		o.Hint = hint
		result, err := Solve(ctx, p, o)
		if err != nil {
			return explanation.Solution{}, err
		}
		return explanation.Solution{Schedule: result.Schedule, Bound: result.Bound, Optimal: result.Status == Optimal}, nil
	})
	e := &Explanation{Status: Feasible, Bottlenecks: report}
	if err != nil {
		e.Warnings = []string{"the explanation is incomplete: " + err.Error()}
	}
	return e
}

// String formats the explanation as several lines of text.
func (e *Explanation) String() string {
	switch {
	case e.Bottlenecks != nil:
		return "feasible: " + bottleneck.FormatPlain(e.Bottlenecks)
	case e.Status == Feasible:
		return "feasible: the project has a schedule"
	case e.Conflict == nil:
		return "unknown: stopped with neither a schedule nor a proof that there is none"
	}
	heading := "These cannot hold together, and could without any one of them:"
	if !e.Minimal {
		heading = "These cannot hold together (not minimal: the search stopped early):"
	}
	var feasibleRepairs, otherRepairs []string
	for _, repair := range e.Mends {
		if repair.Works {
			feasibleRepairs = append(feasibleRepairs, repair.String())
		} else {
			otherRepairs = append(otherRepairs, repair.String())
		}
	}
	return "infeasible: " + e.Reason +
		formatSection(heading, infeasibility.DescribeParts(e.Conflict, e.Windows, e.NeedsDeadline)) +
		formatSection("Any one of these would give the project a schedule:", feasibleRepairs) +
		formatSection("Other changes:", otherRepairs)
}

func formatSection(heading string, lines []string) string {
	if len(lines) == 0 {
		return ""
	}
	return "\n\n" + heading + "\n  " + strings.Join(lines, "\n  ")
}
