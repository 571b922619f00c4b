package encode

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// A problem is the result of analyzing a model. All encoding passes over the model share it.
type problem struct {
	options           Options
	useNativePB       bool         // long sums are written as pseudo-Boolean constraints
	nativeSink        nativeSink   // receives the sums of the resources with isNative; may be nil
	model             *model.Model // in normal form
	variableCount     int          // number of variables in the caller's model
	sparseDomains     map[model.Var][]int64
	intervals         []interval
	resources         []resource
	exclusions        exclusionMatrix
	forbiddenSets     []forbiddenSet
	useForbiddenSets  bool // forbiddenSets replaces the resource sums
	hasOnlyNativeSums bool
	// orderedPairs holds the pairs of intervals that get a literal for their order.
	orderedPairs [][2]int
	// refinesByTime is true if Lazy encodes times rather than covers.
	refinesByTime bool
	estimate      Size
}

// A timePoint is a variable plus a constant offset.
type timePoint struct {
	variable model.Var
	offset   int64
}

// An interval is the period in which a task runs. A task on several resources has one interval.
type interval struct {
	origin, end timePoint
	presence    model.Lit
	hasDuration model.Lit // true if the duration is positive
}

// A usage is the demand of an interval on a resource.
type usage struct {
	interval int
	height   model.Var
}

type resource struct {
	limit    model.Var
	usages   []usage
	isNative bool
}

// prepareProblem analyzes m. It returns a [*TooLargeError] if a dry run exceeds the size limit.
// sink may be nil.
func prepareProblem(ctx context.Context, sink Sink, m *model.Model, options Options, useNativePB bool) (*problem, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	if err := validateModel(m); err != nil {
		return nil, err
	}
	form, err := decomposeModel(m, options)
	if err != nil {
		return nil, err
	}
	p := &problem{options: options, useNativePB: useNativePB, model: form, variableCount: len(m.Domains)}
	if options.PB == Auto && options.SumEncoder == nil {
		p.nativeSink, _ = sink.(nativeSink)
	}
	p.collectResources()
	p.hasOnlyNativeSums = p.nativeSink != nil && !slices.ContainsFunc(p.resources, func(r resource) bool { return !r.isNative })
	if !options.Plain {
		p.sparseDomains = findSparseDomains(p.model)
		if options.Decomposition != Lazy || p.isLazyWithShortWindows() {
			p.exclusions = findExclusions(ctx, p)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := p.selectVariant(ctx); err != nil {
		return nil, err
	}
	return p, nil
}

// decomposeModel returns the normal form of m without soft cumulatives. It first rejects a model that is
// too large, since decomposing allocates memory for each task and each break or time.
func decomposeModel(m *model.Model, options Options) (*model.Model, error) {
	const clausesPerBreak, clausesPerTimePoint = 3, 20
	clauseCount := clausesPerTimePoint * min(normal.CountTimePoints(m), 1<<56)
	for _, calendar := range m.Calendars {
		for _, time := range []model.Domain{m.Domain(calendar.Origin), m.Domain(calendar.End)} {
			clauseCount += clausesPerBreak * int64(max(0, len(calendar.Breaks.Within(time.Min, time.Max))-2))
		}
	}
	if clauseCount > options.clauseLimit() {
		return nil, &TooLargeError{Clauses: clauseCount, Limit: options.clauseLimit()}
	}
	return normal.DecomposeSoftCumulatives(normal.Form(m))
}

// collectResources builds p.intervals and p.resources. It omits tasks of zero height or duration,
// and resources that cannot be overloaded.
func (p *problem) collectResources() {
	index := map[interval]int{}
	for _, c := range p.model.Cumulatives {
		var tasks []model.Task
		var totalHeight int64
		for _, task := range c.Tasks {
			if height := p.model.Domain(task.Height).Max; height > 0 && p.model.Domain(task.Duration).Max > 0 {
				tasks, totalHeight = append(tasks, task), totalHeight+height
			}
		}
		if totalHeight <= p.model.Domain(c.Limit).Min {
			continue
		}
		r := resource{limit: c.Limit}
		for _, task := range tasks {
			span := p.newInterval(task)
			if _, exists := index[span]; !exists {
				index[span] = len(p.intervals)
				p.intervals = append(p.intervals, span)
			}
			r.usages = append(r.usages, usage{index[span], task.Height})
		}
		r.isNative = p.nativeSink != nil && p.hasFixedWeights(r)
		p.resources = append(p.resources, r)
	}
}

func (p *problem) newInterval(task model.Task) interval {
	span := interval{origin: timePoint{task.Origin, 0}, presence: task.Presence}
	if task.End == 0 {
		span.end = timePoint{task.Origin, p.model.Domain(task.Duration).Min}
	} else {
		span.end, span.hasDuration = timePoint{task.End, 0}, task.Duration.AtLeast(1)
	}
	return span
}

func (p *problem) minTime(t timePoint) int64 { return p.model.Domain(t.variable).Min + t.offset }
func (p *problem) maxTime(t timePoint) int64 { return p.model.Domain(t.variable).Max + t.offset }

// computeMinDuration returns a lower bound on the duration of span.
func (p *problem) computeMinDuration(span interval) int64 {
	if span.hasDuration == (model.Lit{}) {
		return span.end.offset
	}
	return p.model.Domain(span.hasDuration.Var).Min
}
