package presolve

import (
	"context"
	"strconv"

	"github.com/cumulus-solver/cumulus/internal/lp"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// Duals is the dual solution of a linear relaxation, from which a proof derives its bound.
type Duals struct {
	Rows []DualRow
	// Infeasible is true if the rows sum to a contradiction instead of a bound on the objective.
	Infeasible bool
	// Windows is keyed by the names of the energy rows.
	Windows map[string]Window
}

// A DualRow is a sum of linear constraints, with its multiplier.
type DualRow struct {
	Summands []Summand
	Weight   float64
}

// A Summand is Factor times a linear constraint: an original one, a row of a choice's convex hull,
// or an energy row.
type Summand struct {
	model.Linear
	Factor int64
}

// A Window is an interval [From, To) in which the energies of some tasks must fit. If FromMakespan
// is set, To is relative to the makespan.
type Window struct {
	Resource     string
	From, To     int64
	FromMakespan bool
	// Energies holds, by task, a lower bound on its energy in the window.
	Energies []Expression
}

// FindDuals solves the relaxation of [Result.Linearize] for a model in normal form.
func FindDuals(ctx context.Context, m *model.Model, effort int64) Duals {
	z := newLinearizer(newPresolver(ctx, m), effort)
	z.windows = map[string]Window{}
	duals := z.solveRelaxation(m.Cumulatives).duals
	duals.Windows = z.windows
	return duals
}

// saveDuals stores the multipliers of a finished LP solve, if row sources are traced.
func (x *projection) saveDuals(status lp.Status) {
	if x.sources == nil || status == lp.Unfinished {
		return
	}
	x.duals = Duals{Infeasible: status == lp.Infeasible}
	for i, weight := range x.problem.Multipliers {
		if row := i - 2*x.columnCount; row >= 0 {
			x.duals.Rows = append(x.duals.Rows, DualRow{x.sources[row], weight})
		}
	}
}

// registerWindow returns the name of a window's energy row, and records the window if z.windows is
// set.
func (z *linearizer) registerWindow(r *energyResource, from, to int64) string {
	if z.windows == nil {
		return string(Energy)
	}
	w := Window{Resource: r.Name, From: from, To: to, FromMakespan: r.makespan != 0, Energies: make([]Expression, len(r.Tasks))}
	for _, entry := range r.consumers {
		if from <= entry.from && entry.to <= to {
			w.Energies[entry.task] = Expression{normal.MergeTerms(append([]model.Term{}, entry.best.Terms...)), entry.best.Constant}
		}
	}
	name := string(Energy) + strconv.Itoa(len(z.windows))
	z.windows[name] = w
	return name
}
