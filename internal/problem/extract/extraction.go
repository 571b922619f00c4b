package extract

import (
	"context"
	"sync"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// An Extraction is the scheduling problem in a model, with the [problem.Mapping] between the two.
type Extraction struct {
	problem.Problem
	// tasks and limits give the variables of the problem's tasks and capacities.
	tasks  []modelTask
	limits []model.Var
	// root holds the domains after unit propagation.
	root *propagator
	// leaves holds the objective's terms, with its sums expanded.
	leaves []model.Term

	mutex     sync.Mutex
	completer *completer
}

// A modelTask is a [problem.Task] with the constraints in which it occurs.
type modelTask struct {
	Options   []modelOption
	uses      []resourceUse
	calendars []*model.Calendar
}

// A modelOption is a [problem.Option] with the variables that select it.
type modelOption struct {
	problem.Option
	// origin is the variable for the start, or 0.
	origin model.Var
	// outcome is nil for a task that has no choice.
	*outcome
}

// Find extracts the problem from a model in normal form, which must not change afterwards. It
// returns nil if the model has no task or an infeasible one, or if ctx ends.
func Find(ctx context.Context, m *model.Model) *Extraction {
	r := newReader(ctx, m)
	for _, stage := range []func() bool{
		r.root.propagateRoot, r.markBudgets, r.readUses, r.readOptions, r.readPoints, r.readChanges, r.readConstraints, r.readObjective,
		r.readPlacementCosts,
	} {
		if ctx.Err() != nil || !stage() {
			return nil
		}
	}
	r.exportTasks()
	return r.Extraction
}

// exportTasks copies the tasks to the problem. Each task is a setup family of its own.
func (r *reader) exportTasks() {
	r.Tasks = make([]problem.Task, len(r.tasks))
	for j, t := range r.tasks {
		r.Tasks[j].Options = make([]problem.Option, len(t.Options))
		for k := range t.Options {
			t.Options[k].Family = int32(j)
			r.Tasks[j].Options[k] = t.Options[k].Option
		}
	}
	setups := problem.NewSetups(r.setups)
	for machine := range r.machines {
		r.Resources[machine].Setups = setups
	}
}

// A reader builds an Extraction.
type reader struct {
	*Extraction
	ctx   context.Context
	model *model.Model
	// roles is indexed by variable.
	roles []role
	// amountBuffer is one allocation shared by the many short lists of demands.
	amountBuffer []problem.Amount
	stockEntries []stockEntry
	// setups apply on each of the resources in machines.
	setups   []problem.Setup
	machines map[int32]bool
}

func newReader(ctx context.Context, m *model.Model) *reader {
	return &reader{Extraction: &Extraction{root: newPropagator(m)}, machines: map[int32]bool{}, ctx: ctx, model: m, roles: make([]role, len(m.Domains)+1)}
}

// A role describes how a variable relates to the tasks.
type role struct {
	kind roleKind
	task int32
	// A point is the task's start, or its end, plus offset.
	atEnd  bool
	offset int64
}

type roleKind uint8

const (
	unknown roleKind = iota
	// unassignedTime is a time that belongs to no task yet.
	unassignedTime
	// point is a time of a task.
	point
	// size is a duration, height or presence that no option determines.
	size
	// attribute is determined by the option of a task.
	attribute
	// stockDuration is the duration of an entry that represents a change of a stock.
	stockDuration
	// loadCost is part of the budget of a soft cumulative.
	loadCost
)
