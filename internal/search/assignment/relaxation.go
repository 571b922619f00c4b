package assignment

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A Relaxation is an assignment problem that every solution of a model satisfies.
type Relaxation struct {
	// Model has the same solutions as the original, with additional Booleans and implied sums.
	Model *model.Model
	// columns starts with the options of the items, in order.
	columns []column
	items   []item
	rows    []expression
	// cost is at most the objective.
	cost expression
	// optionColumns maps the literals of the primary choices to their columns.
	optionColumns map[model.Lit]int
	circuit       []circuitNode
	edges         []circuitEdge
}

// HasCircuit reports whether options are arcs that must not form a cycle.
func (r *Relaxation) HasCircuit() bool { return r.circuit != nil }

// An extractor builds a [Relaxation] from the choices of a model.
type extractor struct {
	*Relaxation
	choices []*choice
	// owners maps each determined variable to a choice that determines it.
	owners map[model.Var]*choice
	// expressions caches the results of express.
	expressions map[model.Var]expression
	// termCount is the number of terms that addRow has processed.
	termCount int
}

// maxTermCount bounds the time and memory of the extraction. Later rows are omitted.
const maxTermCount = 1_000_000

// minItemCount is the number of items in a row from which counting deduces more than propagation.
const minItemCount = 3

// MayApply reports whether [Extract] can find a relaxation for the valid model m.
func MayApply(m *model.Model) bool {
	return presolve.HasChoices(m) || slices.ContainsFunc(m.Linears, func(l model.Linear) bool {
		return len(l.Terms) > 2 && !slices.ContainsFunc(l.Terms[1:len(l.Terms)-1], func(t model.Term) bool { return !isTwoValued(m.Domain(t.Var)) })
	}) || len(listValueVariables(m)) > 0
}

// HasPrecedences reports whether a sum in m relates the times of two tasks, other than the items of a
// packing. An assignment then says little about the schedule.
func HasPrecedences(m *model.Model) bool {
	// tasks maps each unfixed origin and end to a variable that identifies its task.
	tasks := make([]model.Var, len(m.Domains)+1)
	for _, c := range m.Cumulatives {
		isExempt := isPacking(m, c)
		for _, t := range c.Tasks {
			for _, v := range [...]model.Var{t.Origin, t.End} {
				if !isExempt && !m.Domain(v).Fixed() {
					tasks[v] = cmp.Or(t.Origin, t.End)
				}
			}
		}
	}
	return slices.ContainsFunc(m.Linears, func(l model.Linear) bool {
		first := slices.IndexFunc(l.Terms, func(t model.Term) bool { return tasks[t.Var] != 0 })
		return first >= 0 && slices.ContainsFunc(l.Terms, func(t model.Term) bool { return tasks[t.Var] != 0 && tasks[t.Var] != tasks[l.Terms[first].Var] })
	})
}

// Extract returns the relaxation of m, which must be in normal form, and the ticks used. The
// relaxation is nil if no row, other than a clause, links three items.
func Extract(ctx context.Context, m *model.Model) (*Relaxation, int64) {
	const ticksPerTerm = 100
	x := &extractor{
		Relaxation: &Relaxation{Model: m.Fork(), optionColumns: map[model.Lit]int{}},
		owners:     map[model.Var]*choice{}, expressions: map[model.Var]expression{},
	}
	var ticks int64
	x.choices, x.circuit, ticks = findChoices(ctx, x.Model)
	if len(x.choices) < minItemCount || ctx.Err() != nil {
		return nil, ticks
	}
	x.addItems()
	x.cost = x.normalize(x.expressSum(m.Objective))
	x.addEnergyRows(ctx)
	x.addSumRows(m.Linears)
	x.addClauseRows(m.Clauses)
	x.addHullRows()
	x.eliminateIntegers()
	x.liftActivations()
	ticks += ticksPerTerm * int64(x.termCount)
	linksItems := func(row expression) bool {
		itemCount, _ := x.countOperands(row)
		_, maxExcess := x.computeRange(row)
		return itemCount >= minItemCount && maxExcess > 1 // a clause has the excess 1
	}
	if _, fits := x.toLinear(x.cost); !fits || x.cost.magnitude > maxMagnitude || !slices.ContainsFunc(x.rows, linksItems) {
		return nil, ticks
	}
	x.addEdges()
	return x.Relaxation, ticks
}

// addItems creates the columns of the primary choices, and the rows of the secondary ones.
func (x *extractor) addItems() {
	for _, c := range x.choices {
		if c.isSecondary {
			continue
		}
		for _, l := range c.literals {
			x.owners[l.Var], x.optionColumns[l] = c, len(x.columns)
			x.columns = append(x.columns, column{item: len(x.items), literal: l, variable: l.Var})
		}
		x.items = append(x.items, item{len(x.columns) - len(c.literals), len(x.columns)})
	}
	// A secondary choice is unusable if a choice that it refers to was replaced by a finer one.
	x.choices = slices.DeleteFunc(x.choices, func(c *choice) bool {
		return slices.ContainsFunc(c.literals, func(l model.Lit) bool {
			_, isOption := x.optionColumns[l]
			return !isOption
		})
	})
	for _, c := range x.choices {
		for _, v := range c.determined {
			if owner := x.owners[v]; owner == nil || owner.isSecondary && !c.isSecondary {
				x.owners[v] = c
			}
		}
		if !c.isSecondary {
			continue
		}
		for _, sign := range [...]int64{1, -1} {
			row := x.expressByOption(c, func(int) int64 { return sign })
			row.addScaled(newConstant(1), -sign)
			x.addRow(row)
		}
	}
}

// expressByOption returns an expression that is getValue(option) if c selects that option.
func (x *extractor) expressByOption(c *choice, getValue func(option int) int64) (e expression) {
	for option, l := range c.literals {
		if value := getValue(option); value != 0 {
			e.addOption(x.optionColumns[l], value)
		}
	}
	return e
}

// express returns an expression that equals v. It adds a column for an undetermined variable.
func (x *extractor) express(v model.Var) expression {
	e, isCached := x.expressions[v]
	switch owner, d := x.owners[v], x.Model.Domain(v); {
	case isCached:
	case d.Fixed():
		e = newConstant(d.Min)
	case owner != nil:
		domains := owner.implied[v]
		e = x.normalize(x.expressByOption(owner, func(option int) int64 { return domains[option].lo }))
	default:
		e = expression{terms: []term{{len(x.columns), 1}}, magnitude: x.computeMagnitude(v)}
		x.columns = append(x.columns, column{item: noItem, variable: v})
	}
	x.expressions[v] = e
	return e
}

func (x *extractor) expressSum(terms []model.Term) (sum expression) {
	for _, t := range terms {
		sum.addScaled(x.express(t.Var), t.Coefficient)
	}
	return sum
}

// addRow adds e ≤ 0, unless that is redundant, could overflow or exceeds maxTermCount.
func (x *extractor) addRow(e expression) {
	x.termCount += 1 + len(e.terms)
	if e.magnitude > maxMagnitude || x.termCount > maxTermCount {
		return
	}
	e = x.normalize(e)
	if _, maxValue := x.computeRange(e); maxValue > 0 {
		x.rows = append(x.rows, e)
	}
}

func (x *extractor) isEntailed(l model.Lit) bool { return normal.Entails(x.Model, l) }
