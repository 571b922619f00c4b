package encode

import (
	"cmp"
	"context"
	"io"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/presolve/cuts"
	"github.com/cumulus-solver/cumulus/model"
)

// WriteLP writes m as a time-indexed 0/1 program in the LP file format of MIP solvers. Variable v
// of m is the integer column xv, and the binary column bv_t is 1 if and only if xv ≤ t.
//
// Two options apply: Plain omits the linear cuts of Hooker and Yan, and MaxClauses limits the
// estimated number of rows and load terms. WriteLP returns an error and writes nothing if that
// limit is exceeded, or if a coefficient of a row or of the objective exceeds a million times the
// greatest common divisor of its coefficients.
func WriteLP(ctx context.Context, w io.Writer, m *model.Model, options Options) error {
	if err := cmp.Or(options.validate(), validateModel(m), ctx.Err()); err != nil {
		return err
	}
	form, err := decomposeModel(m, options)
	if err != nil {
		return err
	}
	p := &problem{model: form}
	p.collectResources()
	dryRun := newLPEncoder(ctx, io.Discard, p)
	if size := dryRun.estimateRowCount(); size > options.clauseLimit() {
		return &TooLargeError{Clauses: size, Limit: options.clauseLimit()}
	}
	var linearCuts []model.Linear
	if !options.Plain {
		linearCuts = cuts.Generate(p.model)
	}
	dryRun.isDryRun = true
	if err := dryRun.writeModel(linearCuts); err != nil {
		return err
	}
	return newLPEncoder(ctx, w, p).writeModel(linearCuts)
}

func (lp *lpEncoder) writeModel(linearCuts []model.Linear) error {
	lp.writeHeader(lp.model)
	lp.addConstraints()
	for _, cut := range linearCuts {
		lp.addLinear(cutRow, cut)
	}
	return lp.writeFooter(lp.model)
}

// An lpEncoder translates a problem into the rows of an LP file.
type lpEncoder struct {
	*problem
	*lpWriter
	// isTimeIndexed marks the origins and ends, which have a binary column for every time.
	isTimeIndexed []bool
	// definedColumns holds the binary columns of the other variables, which are created on demand.
	definedColumns map[column]bool
}

func newLPEncoder(ctx context.Context, w io.Writer, p *problem) *lpEncoder {
	lp := &lpEncoder{problem: p, lpWriter: newLPWriter(ctx, w), isTimeIndexed: make([]bool, len(p.model.Domains)+1), definedColumns: map[column]bool{}}
	for _, span := range p.intervals {
		lp.isTimeIndexed[span.origin.variable], lp.isTimeIndexed[span.end.variable] = true, true
	}
	return lp
}

func (lp *lpEncoder) getDomainWidth(v model.Var) int64 {
	return lp.model.Domain(v).Max - lp.model.Domain(v).Min
}

func (lp *lpEncoder) estimateRowCount() int64 {
	var size float64
	for v, isTimeIndexed := range lp.isTimeIndexed {
		if isTimeIndexed {
			size += float64(lp.getDomainWidth(model.Var(v)))
		}
	}
	for _, l := range lp.model.Linears {
		if before, _, ok := lp.matchPrecedence(l); ok {
			size += float64(lp.getDomainWidth(before))
		}
	}
	for _, r := range lp.resources {
		var timeCount int64
		for _, span := range lp.listStartTimes(r) {
			timeCount += countValues(span)
		}
		for _, u := range r.usages {
			span := lp.intervals[u.interval]
			size += float64(max(0, min(timeCount, lp.maxTime(span.end)-lp.minTime(span.origin))))
		}
	}
	return int64(min(size, 1<<62))
}

func (lp *lpEncoder) addConstraints() {
	for v, isTimeIndexed := range lp.isTimeIndexed {
		if isTimeIndexed {
			lp.addStepRows(model.Var(v))
		}
	}
	for _, l := range lp.model.Linears {
		lp.addLinear("linear", l)
		if before, after, ok := lp.matchPrecedence(l); ok {
			lp.addPrecedence(before, -l.Bound, after)
		}
	}
	for _, clause := range lp.model.Clauses {
		row := expression{constant: 1}
		for _, l := range clause {
			row.add(-1, lp.encodeLiteral(l))
		}
		lp.writeAtMostZero("clause", row)
	}
	for _, r := range lp.resources {
		lp.addLoadRows(r)
	}
}

// addStepRows links v to its binary columns, which change from 0 to 1 at the value of v.
func (lp *lpEncoder) addStepRows(v model.Var) {
	d := lp.model.Domain(v)
	if d.Fixed() {
		return
	}
	value := lp.encodeVariable(v)
	value.constant -= d.Max
	for t := d.Min; t < d.Max && lp.canContinue(); t++ {
		lp.binaryColumns = append(lp.binaryColumns, newStepColumn(v, t))
		value.add(1, lp.encodeLiteral(v.AtMost(t)))
		lp.addImplication("step", v.AtMost(t), v.AtMost(t+1))
	}
	lp.writeEqualsZero("value", value)
}

func (lp *lpEncoder) addImplication(kind string, premise, conclusion model.Lit) {
	row := lp.encodeLiteral(premise)
	row.add(-1, lp.encodeLiteral(conclusion))
	if row.constant == -1 && len(row.terms) < 2 {
		return // The conclusion is always true.
	}
	lp.writeAtMostZero(kind, row)
}

// matchPrecedence reports whether l has the form before - after ≤ bound, over two time-indexed
// variables.
func (lp *lpEncoder) matchPrecedence(l model.Linear) (before, after model.Var, ok bool) {
	if len(l.Terms) != 2 || l.If != (model.Lit{}) {
		return 0, 0, false
	}
	a, b := l.Terms[0], l.Terms[1]
	if a.Coefficient < 0 {
		a, b = b, a
	}
	return a.Var, b.Var, a.Coefficient == 1 && b.Coefficient == -1 && lp.isTimeIndexed[a.Var] && lp.isTimeIndexed[b.Var]
}

// addPrecedence adds the disaggregated form of a precedence, with one row per time, which tightens
// the relaxation.
func (lp *lpEncoder) addPrecedence(before model.Var, lag int64, after model.Var) {
	beforeDomain, afterDomain := lp.model.Domain(before), lp.model.Domain(after)
	for t := max(beforeDomain.Min, afterDomain.Min-lag); t < beforeDomain.Max && lp.canContinue(); t++ {
		lp.addImplication("order", after.AtMost(t+lag), before.AtMost(t))
	}
}

func (lp *lpEncoder) addLinear(kind string, l model.Linear) {
	_, maxSum := lp.model.Range(l.Terms)
	if maxSum <= l.Bound {
		return
	}
	row := expression{constant: -l.Bound}
	for _, term := range l.Terms {
		row.add(term.Coefficient, lp.encodeVariable(term.Var))
	}
	row.add(l.Bound-maxSum, lp.encodeLiteral(l.If.Not()))
	lp.writeAtMostZero(kind, row)
}

// listStartTimes returns the times at which a task of r can start.
func (lp *lpEncoder) listStartTimes(r resource) []model.Domain {
	return lp.mergeOriginDomains(sliceutil.Map(r.usages, func(u usage) interval { return lp.intervals[u.interval] }))
}

// addLoadRows adds a row for each time at which a task can start and r can be overloaded.
func (lp *lpEncoder) addLoadRows(r resource) {
	s := newSweep(lp.problem, r)
	var usages []usage
	for _, span := range lp.listStartTimes(r) {
		for t := span.Min; t <= span.Max && lp.canContinue(); t++ {
			s.advanceTo(t)
			if s.maxLoad > lp.model.Domain(r.limit).Min {
				usages = s.appendUsages(usages[:0])
				lp.addLoadRow(r, usages, t)
			}
		}
	}
}

func (lp *lpEncoder) addLoadRow(r resource, usages []usage, t int64) {
	var row expression
	for _, u := range usages {
		row.add(1, lp.encodeUsage(u, t))
	}
	row.add(-1, lp.encodeVariable(r.limit))
	lp.writeAtMostZero("load", row)
}

// encodeUsage returns an expression whose minimum is the height that u consumes at time t.
func (lp *lpEncoder) encodeUsage(u usage, t int64) expression {
	span, height := lp.intervals[u.interval], lp.model.Domain(u.height)
	var load expression
	load.add(height.Max, lp.encodeLiteral(span.origin.variable.AtMost(t-span.origin.offset)))
	load.add(-height.Max, lp.encodeLiteral(span.end.variable.AtMost(t-span.end.offset)))
	if height.Fixed() && span.presence == (model.Lit{}) {
		return load
	}
	// Add a non-negative column that is at least the maximum load minus the unused part of the
	// height.
	load.constant -= height.Max
	load.add(1, lp.encodeVariable(u.height))
	load.add(-height.Max, lp.encodeLiteral(span.presence.Not()))
	loadColumn := newExpression(lp.newLoadColumn())
	load.add(-1, loadColumn)
	lp.writeAtMostZero("share", load)
	return loadColumn
}

func (lp *lpEncoder) encodeVariable(v model.Var) expression {
	if d := lp.model.Domain(v); d.Fixed() {
		return expression{constant: d.Min}
	}
	return newExpression(newValueColumn(v))
}

// encodeLiteral returns an expression that is 1 if l is true and 0 otherwise.
func (lp *lpEncoder) encodeLiteral(l model.Lit) expression {
	d := lp.model.Domain(l.Var)
	switch {
	case !l.Upper:
		negation := expression{constant: 1}
		negation.add(-1, lp.encodeLiteral(l.Not()))
		return negation
	case l.Value < d.Min:
		return expression{}
	case l.Value >= d.Max:
		return expression{constant: 1}
	case lp.isTimeIndexed[l.Var]:
		return newExpression(newStepColumn(l.Var, l.Value))
	case d.Min == 0 && d.Max == 1:
		return expression{constant: 1, terms: []lpTerm{{-1, newValueColumn(l.Var)}}}
	}
	step := newStepColumn(l.Var, l.Value)
	if !lp.definedColumns[step] {
		lp.definedColumns[step], lp.binaryColumns = true, append(lp.binaryColumns, step)
		lp.writeAtMostZero("below", expression{-d.Max, []lpTerm{{1, newValueColumn(l.Var)}, {d.Max - l.Value, step}}})
		lp.writeAtMostZero("above", expression{l.Value + 1, []lpTerm{{-1, newValueColumn(l.Var)}, {d.Min - l.Value - 1, step}}})
	}
	return newExpression(step)
}
