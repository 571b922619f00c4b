package linear

// The linear relaxation.
//
// Rule: the sums and differences whose guards are true must have a real solution within the bounds,
// and the LP optimum bounds the objective. The simplex method finds multipliers that combine the
// rows into a contradiction or a bound on the objective. That inequality is propagated by the
// linear rule.
//
// Explanation: the guards of those rows, and the explanation of the inequality (certificate.go).
// Variables that cancel do not appear, so the nogood does not depend on their domains.
//
// Cost: one pass over the rows per pivot, and few pivots after a small change.
//
// Source: Farkas; Cook, Koch, Steffy and Wolter, "An exact rational mixed-integer programming
// solver", for safe bounds from inexact multipliers.

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
	"github.com/cumulus-solver/cumulus/internal/lp"
)

// RelaxationRule names the inferences of the relaxation.
const RelaxationRule = "relaxation"

// ticksPerCall is the simplex work per call, after which the search can check its own budget.
const ticksPerCall = 500_000

type relaxation struct {
	*System
	id        engine.PropagatorID
	objective []Term
	// guidesSearch is true if the LP is solved to optimality at every node and sets the phases.
	guidesSearch bool
	solvedRoot   bool
	// skipsRoot is set by [Program.SkipRoot].
	skipsRoot bool
	// separate is set by [Program.SetSeparator].
	separate func() bool

	problem lp.Problem
	// sources[i] is the constraint that row i of problem represents.
	sources []rowSource
	// variables is indexed by engine variable.
	variables []variableState
	// The number of System.rows and of engine differences already added to problem.
	rowsRead, differencesRead int
	// optimalAt is the trail length at which problem was last optimal, or -1.
	optimalAt   int
	certificate certificate
}

// A rowSource is a constraint or, if isBound, the upper bound of the row's only view.
type rowSource struct {
	row
	isBound bool
	// maxActivity is the row's maximum at the root, used as its limit while the guard is not true.
	maxActivity float64
}

type variableState struct {
	// column is 1 + the LP column index, or 0.
	column  int
	cost    float64
	isGuard bool
}

// PostRelaxation adds the linear relaxation. With the zero budget it guides the search: it is
// solved at every node, and decisions follow its solution.
func (s *System) PostRelaxation(objective []Term, budget resource.Budget) {
	s.newRelaxation(objective, budget)
}

// PostEmptyRelaxation adds a relaxation that guides the search and contains none of the system's
// constraints.
func (s *System) PostEmptyRelaxation(objective []Term) Program {
	r := s.newRelaxation(objective, resource.Budget{})
	r.rowsRead, r.differencesRead = math.MaxInt, math.MaxInt
	r.addNewRows()
	return Program{r}
}

// A Program is a relaxation whose rows the caller supplies.
type Program struct{ relaxation *relaxation }

// AddRow adds Σ terms ≤ bound, which every solution must satisfy.
func (p Program) AddRow(terms []Term, bound int64) {
	p.relaxation.addRow(row{inequality{terms, divideByGCD(terms, bound)}, engine.True})
}

// SkipRoot restricts the relaxation to the nodes below the root, for a search that is only tight
// under its assumptions.
func (p Program) SkipRoot() { p.relaxation.skipsRoot = true }

// SetSeparator sets a function that may add rows that an optimal solution violates, and reports
// whether it did.
func (p Program) SetSeparator(separate func() bool) { p.relaxation.separate = separate }

// GetValue returns the value of v in the last LP solution, or false if v is not a column.
func (p Program) GetValue(v engine.View) (value float64, isColumn bool) {
	x := p.relaxation.getVariableState(v)
	if x.column == 0 {
		return 0, false
	}
	return sign(v) * p.relaxation.problem.Value(x.column-1), true
}

func (s *System) newRelaxation(objective []Term, budget resource.Budget) *relaxation {
	r := &relaxation{System: s, objective: objective, guidesSearch: budget == resource.Budget{}, optimalAt: -1}
	r.id = resource.Throttle(s.engine, r, engine.LowestPriority, budget)
	s.engine.SubscribeToAll(r.id)
	return r
}

// MayConvergeSlowly reports whether bounds propagation could need many steps for what the
// relaxation refutes at once, that is, whether some sum has two terms with wide domains.
func (s *System) MayConvergeSlowly() bool {
	const maxRows = 50_000 // above this, the relaxation is too slow to help
	e := s.engine
	minWideRange := int64(e.SlowConvergenceSteps() * e.SlowConvergenceSteps())
	isWide := func(t Term) bool { return e.Max(t.View)-e.Min(t.View) > minWideRange }
	return len(s.rows)+e.DifferenceCount() <= maxRows && slices.ContainsFunc(s.rows, func(r row) bool {
		first := slices.IndexFunc(r.terms, isWide)
		return first >= 0 && slices.ContainsFunc(r.terms[first+1:], isWide)
	})
}

func (r *relaxation) Rule() string { return RelaxationRule }

func (r *relaxation) Backtrack(int) { r.optimalAt = -1 }

func (r *relaxation) CommitRoot() { r.optimalAt = -1 }

func (r *relaxation) Propagate() bool {
	e := r.engine
	if r.isStillOptimal() || r.shouldDefer() {
		return true
	}
	r.addNewRows()
	r.setLimits()
	status, ticks := r.problem.Solve(ticksPerCall)
	e.AddTicks(ticks)
	r.optimalAt = -1
	if status == lp.Unfinished || status == lp.Optimal && r.separate != nil && r.separate() {
		if r.guidesSearch {
			e.Yield(r.id)
		}
		return true
	}
	r.solvedRoot = true
	if status == lp.Optimal && r.guidesSearch {
		r.optimalAt = e.TrailLength()
		r.setPhases()
	}
	return r.deriveCertificate(status == lp.Optimal).propagate(e, r.id)
}

// shouldDefer keeps a throttled relaxation idle until there were enough conflicts to suspect slow
// convergence. It then requests a restart, as one solve at the root may refute the problem.
func (r *relaxation) shouldDefer() bool {
	switch e := r.engine; {
	case r.skipsRoot:
		return e.IsAtRoot()
	case r.guidesSearch || r.solvedRoot:
		return false
	case e.ConflictCount() < int64(e.SlowConvergenceSteps()):
		return true
	case !e.IsAtRoot():
		e.DeferToRoot(func() {})
		return true
	}
	return false
}

// isStillOptimal reports whether the last LP solution satisfies all bound changes since.
func (r *relaxation) isStillOptimal() bool {
	const tolerance = 1e-3 // far above rounding error, and far below 1
	e := r.engine
	for ; 0 <= r.optimalAt && r.optimalAt < e.TrailLength(); r.optimalAt++ {
		v := e.ViewAt(r.optimalAt)
		x := r.getVariableState(v)
		if x.isGuard || (x.column > 0 && sign(v)*r.problem.Value(x.column-1) < float64(e.Min(v))-tolerance) {
			return false
		}
	}
	return r.optimalAt >= 0
}

func sign(v engine.View) float64 {
	if v.IsNegated() {
		return -1
	}
	return 1
}

func (r *relaxation) getVariableState(v engine.View) *variableState {
	r.variables = append(r.variables, make([]variableState, max(0, v.Variable()+1-len(r.variables)))...)
	return &r.variables[v.Variable()]
}

// addNewRows adds the constraints posted since the last call to problem.
func (r *relaxation) addNewRows() {
	e := r.engine
	if len(r.sources) == 0 {
		for _, t := range r.objective {
			r.getVariableState(t.View).cost = sign(t.View) * float64(t.Coefficient)
		}
		for _, t := range r.objective {
			r.getOrAddColumn(t.View)
		}
	}
	for ; r.rowsRead < len(r.rows); r.rowsRead++ {
		r.addRow(r.rows[r.rowsRead])
	}
	for ; r.differencesRead < e.DifferenceCount(); r.differencesRead++ {
		d := e.Difference(r.differencesRead)
		r.addRow(row{inequality{[]Term{{1, d.From}, {1, d.To.Neg()}}, -d.Lag}, d.Guard})
	}
}

func (r *relaxation) getOrAddColumn(v engine.View) int {
	x := r.getVariableState(v)
	if x.column == 0 {
		x.column = 1 + r.problem.AddColumn(x.cost)
		for _, side := range [2]engine.View{v &^ 1, v | 1} {
			bound := row{inequality{[]Term{{1, side}}, r.engine.RootMax(side)}, engine.True}
			// The objective's lower bound is a consequence of the optimum. As a row it would make
			// every feasible point optimal.
			isObjectiveLowerBound := len(r.objective) == 1 && r.objective[0].View == side.Neg()
			r.sources = append(r.sources, rowSource{row: bound, isBound: true, maxActivity: float64(bound.bound)})
			if isObjectiveLowerBound {
				r.sources[len(r.sources)-1].guard = engine.False
			}
		}
	}
	return x.column - 1
}

func (r *relaxation) addRow(added row) {
	entries, maxActivity := make([]lp.Entry, len(added.terms)), 0.0
	for i, t := range added.terms {
		maxActivity += float64(t.Coefficient * r.engine.RootMax(t.View))
		entries[i] = lp.Entry{Index: r.getOrAddColumn(t.View), Value: sign(t.View) * float64(t.Coefficient)}
	}
	r.problem.AddRow(entries)
	r.sources = append(r.sources, rowSource{row: added, maxActivity: maxActivity})
	r.getVariableState(added.guard.View()).isGuard = true
	r.engine.AddTicks(100 * len(entries))
}

func (r *relaxation) setLimits() {
	e := r.engine
	e.AddTicks(6 * len(r.sources))
	for i := range r.sources {
		switch s := &r.sources[i]; {
		case !e.IsTrue(s.guard):
			r.problem.SetLimit(i, s.maxActivity)
		case s.isBound:
			r.problem.SetLimit(i, float64(e.Max(s.terms[0].View)))
		default:
			r.problem.SetLimit(i, float64(s.bound))
		}
	}
}

func (r *relaxation) setPhases() {
	for v, x := range r.variables {
		if x.column > 0 {
			r.engine.SetPhase(engine.View(2*v), int64(math.Round(r.problem.Value(x.column-1))))
		}
	}
}

// deriveCertificate combines the rows by their multipliers and, if optimal, adds the tightest
// objective bound. Bound rows are omitted, as propagation applies the bounds.
func (r *relaxation) deriveCertificate(optimal bool) *certificate {
	e, c := r.engine, &r.certificate
	c.weightedRows = c.weightedRows[:0]
	for i, weight := range r.problem.Multipliers {
		if s := &r.sources[i]; !s.isBound && e.IsTrue(s.guard) {
			c.weightedRows = append(c.weightedRows, weightedRow{&s.row, weight})
		}
	}
	var tightest *row
	for i := range r.objectiveRows {
		if objectiveRow := &r.objectiveRows[i]; e.IsTrue(objectiveRow.guard) && (tightest == nil || objectiveRow.bound < tightest.bound) {
			tightest = objectiveRow
		}
	}
	if optimal && tightest != nil && len(c.weightedRows) > 0 {
		c.weightedRows = append(c.weightedRows, weightedRow{tightest, 1})
	}
	c.combineRows(e)
	return c
}

func (r *relaxation) Explain(l engine.Lit, data uint32, position int, reason []engine.Lit) []engine.Lit {
	return r.certificate.explainStored(r.engine, l, data, position, reason)
}
