package export

import (
	"context"
	"fmt"

	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/search/portfolio"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// Prepared is a compiled and presolved project.
type Prepared struct {
	// Project is the input, with the incumbent's makespan as its deadline if [Prepare] chose one.
	Project  *project.Project
	Compiled *project.Compiled
	// Model has the variables of Compiled.Model, followed by auxiliary ones. It keeps at least one optimal
	// schedule. If Infeasible is set, it is Compiled.Model.
	Model      *model.Model
	Infeasible bool
	// Bound is a lower bound on the objective.
	Bound int64
	// Incumbent is the heuristic's schedule, if its objective was used to restrict Model.
	Incumbent *project.Schedule
}

// heuristicBudget is in deterministic microseconds. It gives a tight horizon in far less time than the writing takes.
const heuristicBudget = 20_000

// Prepare compiles and presolves the first priority level of p. Without a deadline, it excludes the schedules that are worse than the
// heuristic's. The result depends only on p and options.
func Prepare(ctx context.Context, p *project.Project, options Options) (*Prepared, error) {
	compiled, err := p.CompileLevel()
	if err != nil {
		return nil, err
	}
	prepared := &Prepared{Project: p, Compiled: compiled}
	var upperBound *int64
	if p.Deadline == nil {
		if solution := portfolio.Quick(ctx, compiled.Model, heuristicBudget); solution != nil {
			prepared.Incumbent = compiled.Schedule(solution)
			upperBound = new(p.Value(prepared.Incumbent))
		}
	}
	if upperBound != nil && p.Objective == project.Makespan {
		prepared.Project = new(*p)
		prepared.Project.Deadline = upperBound
		prepared.Compiled, err = prepared.Project.CompileLevel()
		if err != nil {
			return nil, err
		}
	}
	prepared.Model, prepared.Bound = options.Narrow(ctx, prepared.Compiled.Model, upperBound)
	if prepared.Model == nil {
		prepared.Model, prepared.Infeasible = prepared.Compiled.Model, true
	}
	return prepared, ctx.Err()
}

func (p *Prepared) isOptimumKnown() bool {
	return p.Incumbent != nil && len(p.Model.Objective) > 0 && p.Project.Value(p.Incumbent) == p.Bound
}

// describeRestriction names the limits that replace a missing deadline.
func (p *Prepared) describeRestriction() string {
	if p.Project.Deadline != nil {
		return fmt.Sprintf("has the deadline %d, the makespan of a heuristic schedule", *p.Project.Deadline)
	}
	var latestStart int64
	for task := range p.Project.Tasks {
		latestStart = max(latestStart, p.Compiled.Model.Domain(p.Compiled.Start(task)).Max)
	}
	restriction := fmt.Sprintf("limits each start to the derived horizon %d", latestStart)
	if p.Incumbent != nil && len(p.Model.Objective) > 0 {
		restriction += fmt.Sprintf(", and the objective to %d, the value of a heuristic schedule", p.Project.Value(p.Incumbent))
	}
	return restriction
}

// Narrow presolves m for objectives up to upperBound, if that is set. It returns the presolved model and a lower
// bound, or nil if there is no solution. Calendars stay undecomposed, since their clauses grow with tasks × breaks.
func (o Options) Narrow(ctx context.Context, m *model.Model, upperBound *int64) (*model.Model, int64) {
	if o.NoPresolve {
		return presolve.CriticalPath(ctx, normal.Native(m), upperBound).ModelAndBound()
	}
	return presolve.ForEncoding(ctx, normal.Native(m), filter.Set(o.Filters), upperBound)
}
