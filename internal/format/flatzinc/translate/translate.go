package translate

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
	"github.com/cumulus-solver/cumulus/internal/search/branching"
	"github.com/cumulus-solver/cumulus/model"
)

// Options selects what the model must preserve in addition to an optimal solution.
type Options struct {
	// AllSolutions preserves every distinct output of a satisfaction problem.
	AllSolutions bool
	// ExactSearch preserves the exact values of the variables in search annotations.
	ExactSearch bool
}

// A Translation is a model and the mapping of its solutions back to the file. It is not safe for
// concurrent use.
type Translation struct {
	Model *model.Model
	Goal  syntax.Goal
	// Strategy represents the search annotations.
	Strategy branching.Strategy
	// OutputVariables distinguish the outputs. They are set only with [Options.AllSolutions].
	OutputVariables []model.Var

	problem *problem
	outputs []output
	// truncation is nil if the model covers every domain.
	truncation *truncation
	// distinct holds the output views of an enumeration.
	distinct []view
	// costOffset is the cost minus the objective of the model.
	costOffset int64
	mapping    variableMapping
	orders     []order
	bindings   map[model.Var]model.Lit
	repairs    []constraint
}

// Read translates a file. Errors have the type [*syntax.Error], and wrap ctx.Err() on cancellation.
func Read(ctx context.Context, in io.Reader, options Options) (*Translation, error) {
	r := newReader()
	err := syntax.Parse(in, func(item syntax.Item, line int) error {
		r.line = line
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return catchError(func() { r.readItem(item) })
	})
	if err != nil {
		return nil, err
	}
	t := &Translation{Goal: r.goal, problem: r.problem, outputs: r.outputs}
	err = catchError(func() { t.buildModel(ctx, r.search, options) })
	if err == nil {
		err = t.Model.Validate()
	}
	if err != nil {
		return nil, &syntax.Error{Line: r.line, Err: err}
	}
	return t, nil
}

func (t *Translation) buildModel(ctx context.Context, search []phase, options Options) {
	for _, o := range t.outputs {
		if options.AllSolutions && t.Goal == syntax.Satisfy {
			t.distinct = append(t.distinct, o.views...)
		}
	}
	p := t.problem
	p.simplify()
	if !p.isInfeasible {
		p.tabulate()
	}
	if !p.isInfeasible {
		t.truncation = p.truncateDomains()
	}
	if !p.isInfeasible {
		t.postConstraints(newBuilder(ctx, p), search, options)
	}
	p.active = nil
	if p.isInfeasible {
		t.Model, t.Strategy, t.OutputVariables = &model.Model{Clauses: []model.Clause{{}}}, nil, nil
	}
}

func (t *Translation) postConstraints(b *builder, search []phase, options Options) {
	var searched []view
	for _, p := range search {
		searched = append(searched, p.views...)
	}
	pinned := t.distinct
	if options.ExactSearch {
		pinned = slices.Concat(t.distinct, searched)
	}
	ends := b.adoptEnds()
	r := newRelaxer(b.problem, slices.Concat(pinned, ends))
	r.dropRedundantHalves()
	b.bindBooleans(r.locks, ends)
	b.postAll()

	objective := []view{constant(r.constant)}
	for _, v := range slices.Sorted(maps.Keys(r.objective)) {
		objective = append(objective, viewOf(v).times(r.objective[v]))
	}
	cost := normalizeSum(objective, b.substituteBindings)
	b.model.Objective, t.costOffset = cost.toModelTerms(), cost.constant
	for i := range search {
		search[i].views = sliceutil.Map(search[i].views, b.substituteBindings)
	}
	pinned, searched = sliceutil.Map(pinned, b.substituteBindings), sliceutil.Map(searched, b.substituteBindings)
	t.orders, t.bindings, t.repairs = b.absorbOrders(pinned), b.bindings, r.repairs
	t.mapping = b.compactModel(pinned, searched)
	t.Model, t.Strategy = new(b.model), buildStrategy(search, t.mapping)
	for _, x := range pinned[:len(t.distinct)] {
		if !x.isConstant() {
			t.OutputVariables = append(t.OutputVariables, t.mapping[x.v])
		}
	}
}

// CheckCoverage returns nil if a complete search of the model is also complete for the file.
// Otherwise the error names a variable whose domain was truncated. bestObjective is that of
// the best solution of the file that was found, or nil.
func (t *Translation) CheckCoverage(bestObjective *int64) error {
	if t.truncation == nil {
		return nil
	}
	maxCost := int64(infinity)
	if bestObjective != nil && t.Goal != syntax.Satisfy {
		maxCost = t.applyGoalSign(*bestObjective) - 1
	}
	var uncoveredErr error
	overflowErr := catchError(func() { uncoveredErr = t.truncation.checkCoverage(maxCost, t.distinct) })
	return cmp.Or(overflowErr, uncoveredErr)
}

// A Solution is a solution of the FlatZinc file.
type Solution struct {
	// Text has one assignment per output variable or array.
	Text []byte
	// Objective is the file's objective value. It may be better than the model's.
	Objective int64
}

// ConvertObjective converts an objective value of the model to that of the file.
func (t *Translation) ConvertObjective(value int64) int64 {
	return t.applyGoalSign(value + t.costOffset)
}

func (t *Translation) applyGoalSign(cost int64) int64 {
	if t.Goal == syntax.Maximize {
		return -cost
	}
	return cost
}

// ConvertSolution converts a solution of the model to one of the file, and checks it.
func (t *Translation) ConvertSolution(a model.Assignment) (s Solution, err error) {
	err = catchError(func() {
		getValue := t.problem.makeEvaluator(t.expandAssignment(a))
		t.problem.checkSolution(getValue)
		if getValue(t.problem.cost) > a.Sum(t.Model.Objective)+t.costOffset {
			failf("its objective value is worse than the model's")
		}
		for _, o := range t.outputs {
			s.Text = o.appendTo(s.Text, getValue)
		}
		s.Objective = t.applyGoalSign(getValue(t.problem.cost))
	})
	if err != nil {
		return s, fmt.Errorf("internal error: a solution of the model is invalid for the FlatZinc file: %w", err)
	}
	return s, nil
}

// expandAssignment computes a value for each variable of the problem that is not an alias.
func (t *Translation) expandAssignment(a model.Assignment) model.Assignment {
	p := t.problem
	values := make(model.Assignment, len(p.variables))
	for v, modelVariable := range t.mapping {
		values[v] = a[modelVariable]
		if modelVariable == 0 {
			values[v] = p.variables[v].domain[0].lo
		}
	}
	for _, o := range t.orders {
		p.restoreOrder(o, values)
	}
	for v, l := range t.bindings {
		values[v] += boolToInt(values.Holds(l))
	}
	p.applyRepairs(t.repairs, values)
	return values
}

func (p *problem) checkSolution(getValue func(view) int64) {
	for v, x := range p.variables {
		if v > 0 && !x.declaredDomain.contains(getValue(viewOf(model.Var(v)))) {
			failf("it violates the domain on line %d", x.line)
		}
	}
	for _, c := range p.original {
		if !c.halves.areSatisfiedBy(getValue(c.result), c.function.evaluate(getValue)) {
			failf("it violates the constraint on line %d", c.line)
		}
	}
}
