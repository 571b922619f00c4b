package encode

import (
	"context"
	"errors"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
	"github.com/cumulus-solver/cumulus/model"
)

// The maximum domain widths for the order encoding. Wider domains are encoded in binary, because
// the size of a sum of order-encoded variables grows with the product of their widths.
const (
	maxOrderWidthHeight = 256  // heights and limits
	maxOrderWidthTask   = 256  // other variables under Task, which compares all pairs of origins
	maxOrderWidthTime   = 1024 // other variables under Time and Lazy
)

// The numbers of constraints that a dry run samples to estimate the size of the encoding.
const (
	precedenceSampleCount = 32
	resourceSampleCount   = 8
)

// An encoder holds the state of one encoding pass over a problem.
type encoder struct {
	pb.Encoder
	*problem
	pbMethod      pb.Method // for constraints; the objective always uses options.PB
	sizes         sizeTracker
	integers      []*pb.Integer // indexed by model variable
	orderLiterals map[difference]int
	runsAtCache   map[taskAtTime]int
	encodedTimes  []model.Domain // the sorted disjoint ranges that Lazy has encoded
	sum           pb.Sum
	load          loadBuffer
}

// newEncoder allocates the SAT variables of the integers, but adds no clauses. If sink is nil, the
// pass is a dry run that only counts.
func newEncoder(ctx context.Context, sink Sink, p *problem) *encoder {
	e := &encoder{problem: p, pbMethod: pb.Method(p.options.PB), orderLiterals: map[difference]int{}}
	e.Builder = cnf.NewBuilder(ctx, sink, p.options.clauseLimit())
	if p.options.SumEncoder != nil {
		e.pbMethod, e.EncodeCustom = pb.Custom, e.callSumEncoder
	} else if p.nativeSink != nil {
		e.EncodeCustom = e.addNativeSum
	}
	e.declareIntegers()
	return e
}

func (e *encoder) encodeModel() error {
	stages := []func(){e.addOrderClauses, e.addClauses, e.addLinears}
	switch e.options.Decomposition {
	case Time:
		stages = append(stages, func() { e.addPairOrders(e.PollContext) }, func() { e.enforceLimits(e.iterateCheckpoints()) })
	case Task:
		stages = append(stages, e.decomposeByTask)
	case Lazy:
	}
	for _, stage := range stages {
		stage()
		if e.Err() != nil {
			return translateError(e.Builder, e.options)
		}
	}
	return nil
}

// translateError returns the error of b, with cnf.ErrClauseLimit converted to a [*TooLargeError].
func translateError(b *cnf.Builder, options Options) error {
	if errors.Is(b.Err(), cnf.ErrClauseLimit) {
		return &TooLargeError{Clauses: b.Clauses, Limit: options.clauseLimit()}
	}
	return b.Err()
}

func (e *encoder) addOrderClauses() {
	e.setCategory(categoryIntegers)
	for _, x := range e.integers {
		e.AddOrderClauses(x)
	}
}

func (e *encoder) declareIntegers() {
	e.setCategory(categoryIntegers)
	for v, maxWidth := range e.computeMaxOrderWidths() {
		d := e.model.Domain(model.Var(v))
		switch values := e.sparseDomains[model.Var(v)]; {
		case values != nil:
			e.integers = append(e.integers, e.NewSparse(values))
		case d.Max-d.Min <= maxWidth:
			e.integers = append(e.integers, e.NewOrder(d.Min, d.Max))
		default:
			e.integers = append(e.integers, e.NewBinary(d.Min, d.Max))
		}
	}
}

// computeMaxOrderWidths returns, for each variable, the maximum domain width for the order
// encoding. Under Time, origins are always order-encoded, because the decomposition needs all their
// bound literals. Other time variables get the same maximum, so that they are encoded like the
// origins.
func (e *encoder) computeMaxOrderWidths() []int64 {
	maxWidth := int64(maxOrderWidthTime)
	switch {
	case e.options.Decomposition == Task:
		maxWidth = maxOrderWidthTask
	case e.options.Decomposition == Time || e.refinesByTime:
		for _, span := range e.intervals {
			maxWidth = max(maxWidth, 2*(e.maxTime(span.origin)-e.minTime(span.origin)))
		}
	}
	maxWidths := make([]int64, len(e.model.Domains)+1)
	for v := range maxWidths {
		maxWidths[v] = maxWidth
	}
	for _, r := range e.resources {
		maxWidths[r.limit] = maxOrderWidthHeight
		for _, u := range r.usages {
			maxWidths[u.height] = maxOrderWidthHeight
		}
	}
	for _, span := range e.intervals {
		maxWidths[span.origin.variable] = maxWidth
	}
	return maxWidths
}

func (e *encoder) encodeLiteral(l model.Lit) int {
	x := e.integers[l.Var]
	switch {
	case l.Upper:
		return e.Bound(x, l.Value)
	case l.Value <= x.Min:
		return cnf.True
	}
	return -e.Bound(x, l.Value-1)
}

func (e *encoder) addClauses() {
	e.setCategory(categoryClauses)
	var literals []int
	for _, clause := range e.model.Clauses {
		literals = literals[:0]
		for _, l := range clause {
			literals = append(literals, e.encodeLiteral(l))
		}
		e.Add(literals...)
	}
}

// addLinears applies the selected PB encoding only to sums of more than three terms. For shorter
// sums, a decision diagram is the standard order encoding of a precedence or of origin + duration =
// end.
func (e *encoder) addLinears() {
	var precedences, longLinears []*model.Linear
	for i := range e.model.Linears {
		if l := &e.model.Linears[i]; len(l.Terms) <= 2 {
			precedences = append(precedences, l)
		} else {
			longLinears = append(longLinears, l)
		}
	}
	precedenceMethod := pb.Diagram
	if e.options.PB == Auto && !e.useNativePB {
		precedenceMethod = pb.Auto // the diagram of two binary integers with large coefficients is huge
	}
	e.setCategory(categoryPrecedences)
	for i := range e.sampleIndices(int64(len(precedences)), precedenceSampleCount) {
		e.addLinear(precedenceMethod, precedences[i])
	}
	e.setCategory(categoryLinears)
	for i := range e.sampleIndices(int64(len(longLinears)), int64(len(longLinears))) {
		if l := longLinears[i]; len(l.Terms) == 3 {
			e.addLinear(pb.Auto, l)
		} else {
			e.addLinear(e.pbMethod, l)
		}
	}
}

func (e *encoder) addLinear(method pb.Method, l *model.Linear) {
	e.AtMost(method, e.encodeLiteral(l.If), e.buildSum(l.Terms), l.Bound)
}

// buildSum converts terms to a pb.Sum, which is valid until the next call.
func (e *encoder) buildSum(terms []model.Term) *pb.Sum {
	e.sum.Reset()
	for _, term := range terms {
		e.sum.AddInteger(term.Coefficient, e.integers[term.Var])
	}
	return &e.sum
}

// decodeAssignment decodes every variable of the normal form.
func (e *encoder) decodeAssignment(value func(variable int) bool) model.Assignment {
	a := make(model.Assignment, len(e.integers))
	for v := range a {
		a[v] = e.integers[v].Value(value)
	}
	return a
}
