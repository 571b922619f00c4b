package presolve

// A linear relaxation cannot use clauses or cumulatives directly. This file and energyrows.go
// derive linear inequalities from them. For a choice, these are its convex hull: exactly one
// literal is true, and each variable lies within the literal-weighted sum of its conditional bounds
// (Balas).

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A Relaxation is a linear relaxation of a model over its choices and its objective.
type Relaxation struct {
	// Model has the same solutions, and may have additional Booleans that reify literals.
	Model *model.Model
	// Rows hold in every solution.
	Rows []model.Linear
	// UsedEffort is the work done, in units of [Options.Effort].
	UsedEffort int64
}

// Linearize relaxes r.Model. Probing and cut generation may each use effort.
func (r Result) Linearize(ctx context.Context, effort int64) Relaxation {
	p := newPresolver(ctx, r.Model)
	z := newLinearizer(p, effort)
	x := z.solveRelaxation(slices.Concat(r.Model.Cumulatives, r.Exclusive, r.Lifted))
	p.Linears = slices.Clip(r.Model.Linears)
	return Relaxation{Model: p.Model, Rows: x.rows, UsedEffort: p.budget.UsedSteps() / stepsPerUnit}
}

// solveRelaxation solves the relaxation, and adds violated rows until none remains.
func (z *linearizer) solveRelaxation(cumulatives []model.Cumulative) *projection {
	resources := z.buildEnergyResources(cumulatives)
	for _, c := range z.choices {
		z.addHull(c)
		z.addGuardedSums(c)
	}
	z.addWidestWindows(resources)
	x := newProjection(z.presolver, z.windows != nil)
	for hasNewRows := true; hasNewRows; {
		hasNewRows = x.solve() && z.addOverloadedWindows(resources, x.point)
	}
	return x
}

// HasChoices reports whether [Result.Linearize] can strengthen the valid model m: whether it has a
// Boolean, or a task whose energy is not fixed.
func HasChoices(m *model.Model) bool {
	return slices.ContainsFunc(m.Domains, func(d model.Domain) bool { return d.Min == 0 && d.Max == 1 }) ||
		slices.ContainsFunc(m.Cumulatives, func(c model.Cumulative) bool { return hasVariableEnergy(m, c) })
}

func hasVariableEnergy(m *model.Model, c model.Cumulative) bool {
	return slices.ContainsFunc(c.Tasks, func(t model.Task) bool {
		isFixedSize := t.Duration != 0 && m.Domain(t.Duration).Fixed() && m.Domain(t.Height).Fixed()
		return !normal.Entails(m, t.Presence.Not()) && (!isFixedSize || !normal.Entails(m, t.Presence))
	})
}

type linearizer struct {
	*prober
	// booleans maps each literal on a non-Boolean variable that occurs in a row to an equivalent
	// Boolean.
	booleans map[model.Lit]model.Lit
	// guarded maps each literal to the linear constraints that it enforces.
	guarded map[model.Lit][]model.Linear
	// windows, unless nil, records the window of each energy row.
	windows map[string]Window
}

// newLinearizer finds the choices within effort, and then resets the budget to effort.
func newLinearizer(p *presolver, effort int64) *linearizer {
	p.budget.SetRemaining(effort * stepsPerUnit)
	z := &linearizer{prober: p.findChoices(), booleans: map[model.Lit]model.Lit{}, guarded: groupByGuard(p.Linears)}
	p.budget.SetRemaining(effort * stepsPerUnit)
	return z
}

// An Expression is a sum of terms and a constant.
type Expression struct {
	Terms    []model.Term
	Constant int64
}

func (e *Expression) add(other Expression) {
	e.Terms, e.Constant = append(e.Terms, other.Terms...), e.Constant+other.Constant
}

func (e *Expression) evaluate(point []float64) float64 {
	value := float64(e.Constant)
	for _, t := range e.Terms {
		value += float64(t.Coefficient) * point[t.Var]
	}
	return value
}

// buildIndicator returns an expression that is value if l is true, and otherwise 0. l must be
// unassigned.
func (z *linearizer) buildIndicator(l model.Lit, value int64) Expression {
	if value == 0 {
		return Expression{}
	}
	if !z.isBoolean(l.Var) {
		if _, known := z.booleans[l]; !known {
			b := z.Bool("")
			z.AddClause(b.Not(), l)
			z.AddClause(b, l.Not())
			z.booleans[l], z.booleans[l.Not()] = b, b.Not()
		}
		l = z.booleans[l]
	}
	if l.Upper {
		return Expression{[]model.Term{l.Var.Times(-value)}, value}
	}
	return Expression{Terms: []model.Term{l.Var.Times(value)}}
}

// buildChoiceValue returns an expression that is value(k) if literal k of c is true.
func (z *linearizer) buildChoiceValue(c *choice, value func(k int) int64) Expression {
	e := Expression{Constant: value(0)}
	for k := range c.literals {
		e.Constant = min(e.Constant, value(k))
	}
	minValue := e.Constant
	for k, l := range c.literals {
		e.add(z.buildIndicator(l, value(k)-minValue))
	}
	return e
}

func (z *linearizer) addHull(c *choice) {
	for _, sign := range []int64{1, -1} {
		count := Expression{Constant: -sign}
		for _, l := range c.literals {
			count.add(z.buildIndicator(l, sign))
		}
		z.addAtMostZero("choice", count)
	}
	for _, v := range c.listNarrowedVariables() {
		below := z.buildChoiceValue(c, func(k int) int64 { return c.domains[v][k].Min })
		below.Terms = append(below.Terms, v.Times(-1))
		z.addAtMostZero("choice", below)
		above := z.buildChoiceValue(c, func(k int) int64 { return -c.domains[v][k].Max })
		above.Terms = append(above.Terms, v.Times(1))
		z.addAtMostZero("choice", above)
	}
}

// addGuardedSums adds a row for each sum that every literal of c bounds, such as a mode-dependent
// lag.
func (z *linearizer) addGuardedSums(c *choice) {
	for _, first := range z.guarded[c.literals[0]] {
		var bounds []int64
		for _, l := range c.literals {
			sums := z.guarded[l]
			matchIndex := slices.IndexFunc(sums, func(sum model.Linear) bool { return slices.Equal(sum.Terms, first.Terms) })
			if !z.budget.Consume(5*len(sums)) || matchIndex < 0 || float64(len(c.literals))*z.computeMagnitude(&sums[matchIndex]) > 1<<58 {
				break
			}
			bounds = append(bounds, sums[matchIndex].Bound)
		}
		if len(bounds) == len(c.literals) {
			excess := z.buildChoiceValue(c, func(k int) int64 { return -bounds[k] })
			excess.add(Expression{Terms: first.Terms})
			z.addAtMostZero("choice", excess)
		}
	}
}

// addAtMostZero adds the row e ≤ 0, unless the domains imply it.
func (z *linearizer) addAtMostZero(name string, e Expression) {
	row := model.Linear{Name: name, Terms: normal.MergeTerms(e.Terms), Bound: -e.Constant}
	if _, maxValue := z.Range(row.Terms); maxValue > row.Bound {
		z.Linears = append(z.Linears, row)
	}
}
