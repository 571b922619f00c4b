package enginetest

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/algo/restart"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/softcumulative"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

// A Loader loads a model in normal form into an engine with the given hooks.
type Loader func(*model.Model, engine.Hooks) *loader.Solver

// TinyLimits make even a small model trigger restarts, clause deletion, wide buckets, look-ahead
// and the detection of slow convergence.
var TinyLimits = engine.Limits{MaxBuckets: 2, Restarts: restart.Schedule{Sequence: restart.Luby, Unit: 1}, InitialClauseLimit: 6, SlowConvergenceSteps: 1, CycleCheckEvents: 2, LookAheadConflicts: 1}

// The keys under which the checks count learnt nogoods, and order literals that were added during
// the search.
const (
	NogoodsKey   = "nogoods"
	NewOrdersKey = "new orders"
)

// Check enumerates m on the engine. It requires that the solutions equal those of brute force, and
// that each satisfies every learnt nogood.
//
// It also checks the explanation of each inference and of its weaker bounds. The explanation must
// have been true at its trail position, and must imply the inference under the constraints that its
// rule may use. Check returns the number of checks by rule.
func Check(t *testing.T, m *model.Model, load Loader) map[string]int {
	t.Helper()
	return checkWithScopes(t, m, load, findScope)
}

// CheckLarge is [Check] for a model whose subsets of constraints have too many solutions to
// enumerate. It checks explanations against the solutions of the full model.
func CheckLarge(t *testing.T, m *model.Model, load Loader) map[string]int {
	t.Helper()
	return checkWithScopes(t, m, load, func(string) scope { return allConstraints })
}

func checkWithScopes(t *testing.T, m *model.Model, load Loader, findRuleScope func(rule string) scope) map[string]int {
	t.Helper()
	c := &checker{t: t, model: normal.Native(m), findScope: findRuleScope, solutions: map[scope][]model.Assignment{}, checkCounts: map[string]int{}}
	c.solutions[allConstraints] = c.extendSolutions(load(c.model, engine.Hooks{}), oracle.ListSolutions(c.model))
	c.solver = load(c.model, engine.Hooks{OnInference: c.checkInference, OnLearn: c.checkLearntClause})
	for v := range c.model.Domains {
		view := loader.View(model.Var(v + 1))
		c.initialBounds = append(c.initialBounds, view.AtLeast(c.solver.Min(view)), view.AtMost(c.solver.Max(view)))
	}
	c.variableCount = c.solver.VariableCount()
	var actual []model.Assignment
	require.NoError(t, c.solver.Enumerate(t.Context(), len(m.Domains), normal.Variables(m), func(a model.Assignment) bool {
		actual = append(actual, a)
		return true
	}))
	slices.SortFunc(actual, slices.Compare)
	if expected := oracle.ListSolutions(m); !slices.EqualFunc(expected, actual, slices.Equal) {
		require.Equal(t, expected, actual, "solutions of %+v", *m)
	}
	return c.checkCounts
}

// A scope is the subset of a model's constraints that a rule may use.
type scope int

const (
	allConstraints scope = iota
	linearConstraints
	cumulativeConstraints
)

func findScope(rule string) scope {
	switch rule {
	case engine.RuleClause, engine.RuleDifference, linear.RelaxationRule, softcumulative.Rule:
		return allConstraints
	case "linear":
		return linearConstraints
	default:
		return cumulativeConstraints
	}
}

type checker struct {
	t         *testing.T
	model     *model.Model
	solver    *loader.Solver
	findScope func(rule string) scope
	// variableCount is the number of engine variables that the solutions assign.
	variableCount int
	// initialBounds are the bounds with which the propagators were constructed.
	initialBounds []engine.Lit
	solutions     map[scope][]model.Assignment
	checkCounts   map[string]int
}

func (c *checker) checkInference(in engine.Inference) {
	const maxWeakenings = 6
	c.extendToNewOrders()
	for l := in.Lit; l > in.OldBound && in.Lit-l <= maxWeakenings; l-- {
		reason := in.Explain(l)
		for _, r := range reason {
			if !c.solver.WasTrueAt(r, in.Position) {
				c.t.Fatalf("%s explains %v by %v, of which %v was not true, in %+v", in.Rule, l, reason, r, *c.model)
			}
		}
		nogood := append(slices.Clone(reason), l.Not())
		ruleScope := c.findScope(in.Rule)
		if ruleScope == linearConstraints && slices.ContainsFunc(nogood, c.isAuxiliary) {
			ruleScope = allConstraints
		}
		c.checkCounts[in.Rule]++
		nogood = slices.Concat(nogood, c.initialBounds, c.listRootBounds())
		for _, a := range c.listSolutions(ruleScope) {
			if !slices.ContainsFunc(nogood, func(l engine.Lit) bool { return !c.mayHold(l, a) }) {
				c.t.Fatalf("%s explains %v by %v, which %v refutes, in %+v", in.Rule, l, reason, a, *c.model)
			}
		}
	}
}

func (c *checker) checkLearntClause(clause []engine.Lit) {
	c.extendToNewOrders()
	c.checkCounts[NogoodsKey]++
	for _, a := range c.solutions[allConstraints] {
		if !SatisfiesClause(a, clause) {
			c.t.Fatalf("the learnt clause %v excludes %v, in %+v", clause, a, *c.model)
		}
	}
}

// SatisfiesClause reports whether an assignment makes a literal of the clause true.
func SatisfiesClause(a model.Assignment, clause []engine.Lit) bool {
	return slices.ContainsFunc(clause, func(l engine.Lit) bool { return a.Holds(loader.ModelLit(l)) })
}

// extendSolutions adds values for the auxiliary variables to solutions. A second engine finds them, once
// with the minimum and once with the maximum phase. A bug in that engine can only make the check
// fail.
func (c *checker) extendSolutions(s *loader.Solver, solutions []model.Assignment) (extended []model.Assignment) {
	variableCount := s.VariableCount()
	if variableCount == len(c.model.Domains) {
		return solutions
	}
	for _, phase := range []int64{-model.MaxValue, model.MaxValue} {
		for _, a := range solutions {
			var values []engine.Lit
			for v, value := range a {
				view := loader.View(model.Var(v))
				values = append(values, view.AtLeast(value), view.AtMost(value))
			}
			s.SetTargetPhases(slices.Repeat([]int64{phase}, s.VariableCount()+1))
			if s.Solve(c.t.Context(), values, engine.Unlimited) != engine.Satisfied {
				c.t.Fatalf("the engine rejects the solution %v of %+v", a, *c.model)
			}
			assignment := make(model.Assignment, variableCount+1)
			for v := range assignment {
				assignment[v] = s.Min(loader.View(model.Var(v)))
			}
			extended = append(extended, assignment)
		}
	}
	return extended
}

// extendToNewOrders adds values for the order literals that the search has created. Each is true
// exactly if the difference constraint that it guards holds.
func (c *checker) extendToNewOrders() {
	if c.solver == nil || c.variableCount == c.solver.VariableCount() {
		return
	}
	for i := range c.solver.DifferenceCount() {
		d := c.solver.Difference(i)
		if d.Guard != loader.View(model.Var(c.variableCount+1)).AtLeast(1) {
			continue
		}
		c.variableCount++
		c.checkCounts[NewOrdersKey]++
		for k, a := range c.solutions[allConstraints] {
			var value int64
			if a[d.From.Variable()]+d.Lag <= a[d.To.Variable()] {
				value = 1
			}
			c.solutions[allConstraints][k] = append(slices.Clip(a), value)
		}
	}
}

// isAuxiliary reports whether l is on a variable that the engine has added.
func (c *checker) isAuxiliary(l engine.Lit) bool { return l.View().Variable() > len(c.model.Domains) }

// mayHold reports whether l can be true in an extension of solution a. An order literal that a does
// not assign is evaluated as its precedence.
func (c *checker) mayHold(l engine.Lit, a model.Assignment) bool {
	if l.View().Variable() < len(a) {
		return a.Holds(loader.ModelLit(l))
	}
	if end, origin, isOrder := c.solver.LookUpOrder(l); isOrder {
		return a[end.View.Variable()]+end.Offset <= a[origin.View.Variable()]+origin.Offset
	}
	return l.Value() <= c.solver.RootMax(l.View())
}

func (c *checker) listRootBounds() []engine.Lit {
	bounds := make([]engine.Lit, len(c.initialBounds))
	for i, l := range c.initialBounds {
		bounds[i] = l.View().AtLeast(c.solver.RootMin(l.View()))
	}
	return bounds
}

func (c *checker) listSolutions(s scope) []model.Assignment {
	if _, isCached := c.solutions[s]; !isCached {
		submodel := *c.model
		switch s {
		case linearConstraints:
			submodel.Cumulatives, submodel.SoftCumulatives, submodel.Clauses = nil, nil, nil
		case cumulativeConstraints:
			submodel.Linears, submodel.Clauses = listTaskLinks(c.model), nil
		case allConstraints: // computed at the start
		}
		c.solutions[s] = oracle.ListSolutions(&submodel)
	}
	return c.solutions[s]
}

// listTaskLinks returns the constraints origin + duration = end of all tasks.
func listTaskLinks(m *model.Model) []model.Linear {
	return slices.DeleteFunc(slices.Clone(m.Linears), func(l model.Linear) bool { return l.Name != normal.LinkName })
}
