package presolve

// The linear relaxation, projected onto the choices and the objective.
//
// Most other variables, such as starts, ends and the demands of modes, are dependent: some
// inequalities bound them from below, and the others prefer them small. Given the values of the LP
// columns, one pass computes their minimum values. If an inequality is then violated, substituting
// the inequalities that bound its dependent variables gives a cut over the columns only, as in
// Benders decomposition. For a makespan, that cut is the length of a critical path in terms of its
// modes. Cuts are added until no inequality is violated.
//
// A chain of n tasks thus becomes one row instead of n, and a pivot takes linear time.

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/lp"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// violationTolerance is the smallest excess that counts as a violation. It is far above rounding
// error.
const violationTolerance = 1e-3

type projection struct {
	*presolver
	problem lp.Problem
	// rows holds the inequalities of problem, which contain only column variables.
	rows []model.Linear
	// columnCount is the number of LP columns, and linearsRead the number of linears of the model
	// already classified.
	columnCount, linearsRead int
	// variables and point, the current values, are indexed by model variable.
	variables []projectedVariable
	point     []float64
	// stalledRounds counts the consecutive rounds in which no column changed.
	stalledRounds int
	// order lists each variable after those that bound it, except within cycles.
	order []int32
	// checks holds the linears that contain dependent variables but bound none from below.
	checks []model.Linear
	// sources, unless nil, holds the linears that sum to each row, and summands those of the last
	// cut.
	sources  [][]Summand
	summands []Summand
	duals    Duals
}

type projectedVariable struct {
	// column is 1 + the LP column index, or 0.
	column int
	// rank is the index in projection.order.
	rank int
	// lowerBounds are the linears in which this is the only dependent variable with a negative
	// coefficient. reason is the one that determined its value, or nil.
	lowerBounds []model.Linear
	reason      *model.Linear
}

func newProjection(p *presolver, traced bool) *projection {
	n := len(p.Domains) + 1
	x := &projection{presolver: p, variables: make([]projectedVariable, n), point: make([]float64, n), linearsRead: len(p.Linears)}
	if traced {
		x.sources = [][]Summand{}
	}
	linears := slices.DeleteFunc(slices.Clone(p.Linears), func(l model.Linear) bool { return !p.isEntailed(l.If) || isUpperLink(l) })
	x.chooseColumns(linears)
	var arcs []graph.Arc
	for _, l := range linears {
		dependent := x.findBoundedTerms(l)
		if len(dependent) != 1 {
			x.addCheck(l)
			continue
		}
		v := dependent[0].Var
		x.variables[v].lowerBounds = append(x.variables[v].lowerBounds, l)
		for _, t := range l.Terms {
			if t.Var != v && x.isDependent(t.Var) {
				arcs = append(arcs, graph.Arc{From: int32(t.Var), To: int32(v)})
			}
		}
	}
	x.order = graph.New(n, arcs, p.budget).Order()
	for rank, v := range x.order {
		x.variables[v].rank = rank
	}
	return x
}

// isUpperLink reports whether l has the form end ≤ origin + duration, which is rarely tight and
// would make every time variable a column.
func isUpperLink(l model.Linear) bool {
	var sum int64
	for _, t := range l.Terms {
		sum += t.Coefficient
		if t.Coefficient != 1 && t.Coefficient != -1 {
			return false
		}
	}
	return len(l.Terms) == 3 && sum == -1 && l.Bound == 0
}

// chooseColumns makes columns of the objective variables, the Booleans, and the variables with a
// negative coefficient that is not -1 or not the only such in its linear.
func (x *projection) chooseColumns(linears []model.Linear) {
	for _, t := range x.Objective {
		x.addColumn(t.Var, t.Coefficient)
	}
	for v := model.Var(1); int(v) <= len(x.Domains); v++ {
		if x.isBoolean(v) {
			x.addColumn(v, 0)
		}
	}
	for _, l := range linears {
		if dependent := x.findBoundedTerms(l); len(dependent) > 1 || len(dependent) == 1 && dependent[0].Coefficient != -1 {
			for _, t := range dependent {
				x.addColumn(t.Var, 0)
			}
		}
	}
}

func (x *projection) addColumn(v model.Var, cost int64) {
	if x.isDependent(v) {
		j := x.problem.AddColumn(float64(cost))
		x.problem.SetLimit(2*j, float64(x.Domain(v).Max))
		x.problem.SetLimit(2*j+1, float64(-x.Domain(v).Min))
		x.columnCount++
		x.variables[v].column, x.point[v] = x.columnCount, math.NaN()
	}
}

func (x *projection) isDependent(v model.Var) bool {
	return x.variables[v].column == 0 && !x.Domain(v).Fixed()
}

func (x *projection) findBoundedTerms(l model.Linear) []model.Term {
	return slices.DeleteFunc(slices.Clone(l.Terms), func(t model.Term) bool { return t.Coefficient > 0 || !x.isDependent(t.Var) })
}

func (x *projection) addCheck(l model.Linear) {
	if slices.ContainsFunc(l.Terms, func(t model.Term) bool { return x.isDependent(t.Var) }) {
		x.checks = append(x.checks, l)
	} else {
		x.addCut(l)
	}
}

// solve sets point to an optimum. It returns false if the LP is infeasible, the budget runs out, or
// new rows no longer change point.
func (x *projection) solve() bool {
	const (
		nanosecondsPerStep = 1000 / stepsPerUnit
		ticksPerSolve      = 500_000 // nanoseconds between budget checks
		maxStalledRounds   = 2       // one round turns a new linear into a cut, and the next should change point
	)
	for ; x.linearsRead < len(x.Linears); x.linearsRead++ {
		x.addCheck(x.Linears[x.linearsRead])
	}
	for x.budget.HasRemaining() && x.stalledRounds < maxStalledRounds {
		status, ticks := x.problem.Solve(ticksPerSolve)
		x.saveDuals(status)
		x.budget.Consume(ticks / nanosecondsPerStep)
		if status == lp.Infeasible {
			break
		}
		if status == lp.Optimal && !x.addViolatedCuts(x.evaluatePoint()) {
			return true
		}
	}
	return false
}

// A violation is a linear that point violates by excess.
type violation struct {
	model.Linear
	excess float64
}

// evaluatePoint copies the column values to point, sets the dependent variables to their minimum
// values, and returns the violations.
func (x *projection) evaluatePoint() (violations []violation) {
	x.stalledRounds++
	for v, state := range x.variables {
		if state.column == 0 {
			x.point[v] = float64(x.Domain(model.Var(v)).Min)
		} else if value := x.problem.Value(state.column - 1); value != x.point[v] {
			x.point[v], x.stalledRounds = value, 0
		}
	}
	computeExcess := func(l model.Linear) float64 {
		x.budget.Consume(5 + 2*len(l.Terms))
		return (&Expression{l.Terms, -l.Bound}).evaluate(x.point)
	}
	for _, node := range x.order {
		v, state := model.Var(node), &x.variables[node]
		state.reason = nil
		for k, l := range state.lowerBounds {
			// On a tie with the domain bound, prefer the linear as the reason, as it gives a
			// stronger cut.
			if increase := computeExcess(l); increase > 0 || increase > -violationTolerance && state.reason == nil {
				x.point[v], state.reason = x.point[v]+max(increase, 0), &state.lowerBounds[k]
			}
		}
		if maxValue := x.Domain(v).Max; state.reason != nil && x.point[v] > float64(maxValue)+violationTolerance {
			violations = append(violations, violation{model.Linear{Terms: []model.Term{v.Times(1)}, Bound: maxValue}, x.point[v] - float64(maxValue)})
		}
	}
	for _, l := range x.checks {
		if amount := computeExcess(l); amount > violationTolerance {
			violations = append(violations, violation{l, amount})
		}
	}
	return violations
}

// addViolatedCuts adds cuts for the largest violations, and reports whether it added any. It stops
// once they have half as many terms as there are columns, since cuts along one path are largely
// redundant.
func (x *projection) addViolatedCuts(violations []violation) (added bool) {
	slices.SortStableFunc(violations, func(a, b violation) int { return cmp.Compare(b.excess, a.excess) })
	termCount := 0
	for _, b := range violations {
		if termCount >= x.columnCount/2 && added {
			break
		}
		if cut, ok := x.projectLinear(b.Linear); ok && cut.evaluate(x.point) > violationTolerance {
			termCount, added = termCount+len(cut.Terms), x.addRow(cut) || added
		}
	}
	return added
}

func (x *projection) addCut(l model.Linear) {
	if cut, ok := x.projectLinear(l); ok {
		x.addRow(cut)
	}
}

// addRow adds the LP row e ≤ 0, and returns false if that is trivial.
func (x *projection) addRow(e Expression) bool {
	row := model.Linear{Terms: normal.MergeTerms(e.Terms), Bound: -e.Constant}
	if _, maxValue := x.Range(row.Terms); maxValue <= row.Bound || len(row.Terms) == 0 {
		return false
	}
	entries := make([]lp.Entry, len(row.Terms))
	for i, t := range row.Terms {
		entries[i] = lp.Entry{Index: x.variables[t.Var].column - 1, Value: float64(t.Coefficient)}
	}
	x.problem.AddRow(entries)
	x.problem.SetLimit(2*x.columnCount+len(x.rows), float64(row.Bound))
	x.rows = append(x.rows, row)
	if x.sources != nil {
		x.sources = append(x.sources, slices.Clone(x.summands))
	}
	return true
}

// projectLinear substitutes each non-column variable of l by its reason or by a domain bound, and
// returns the expression of the cut ≤ 0. It returns false if the budget runs out or the cut could
// overflow.
func (x *projection) projectLinear(l model.Linear) (cut Expression, ok bool) {
	var magnitude float64
	var expand func(l *model.Linear, factor int64, dependent model.Var, rank int) bool
	expand = func(l *model.Linear, factor int64, dependent model.Var, rank int) bool {
		magnitude += float64(factor) * x.computeMagnitude(l)
		if magnitude > 1<<60 || rank < math.MaxInt && !x.budget.Consume(10*len(l.Terms)) {
			return false
		}
		if x.sources != nil {
			x.summands = append(x.summands, Summand{*l, factor})
		}
		cut.Constant -= factor * l.Bound
		for _, t := range l.Terms {
			switch state, d, weight := &x.variables[t.Var], x.Domain(t.Var), factor*t.Coefficient; {
			case t.Var == dependent:
			case state.column > 0:
				cut.Terms = append(cut.Terms, t.Var.Times(weight))
			case weight < 0 || state.reason == nil || state.rank >= rank:
				cut.Constant += min(weight*d.Min, weight*d.Max)
			case !expand(state.reason, weight, t.Var, state.rank):
				return false
			}
		}
		return true
	}
	x.summands = x.summands[:0]
	ok = expand(&l, 1, 0, math.MaxInt)
	return cut, ok
}

// computeMagnitude bounds the absolute value of every partial sum of l.
func (p *presolver) computeMagnitude(l *model.Linear) float64 {
	sum := math.Abs(float64(l.Bound))
	for _, t := range l.Terms {
		sum += math.Abs(float64(t.Coefficient)) * p.maxAbsValue(t.Var)
	}
	return sum
}

// maxAbsValue returns the maximum of |v|, and at least 1.
func (p *presolver) maxAbsValue(v model.Var) float64 {
	return float64(max(1, p.Domain(v).Max, -p.Domain(v).Min))
}
