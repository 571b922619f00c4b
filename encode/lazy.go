package encode

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// An overload is a minimal set of usages that run at one time and exceed the limit of a resource.
type overload struct {
	resource resource
	cover    []usage
	// time is the origin of the interval lastStarted.
	time        int64
	lastStarted int
}

// forbidOverloads adds clauses that forbid the overloads of a, and reports whether a has any.
//
// A cover is forbidden at all times, but needs an order literal for each of its pairs. Unless the
// horizon is long, those cost more than the sums at the overloaded times, so only covers of two tasks
// are used.
func (e *encoder) forbidOverloads(ctx context.Context, a model.Assignment) (overloaded bool, err error) {
	defer e.enterCategory(categoryResources)()
	var overloads []overload
	for _, r := range e.resources {
		overloads = append(overloads, e.findOverloads(r, a)...)
	}
	seen := map[string]bool{}
	for _, o := range overloads {
		if e.refinesByTime && len(o.cover) > 2 {
			continue
		}
		if key := fmt.Sprint(o.resource.limit, o.cover); !seen[key] {
			seen[key] = true
			if err := e.forbidCover(ctx, o); err != nil {
				return true, err
			}
		}
	}
	if e.refinesByTime && len(overloads) > 0 {
		err = e.encodeFailingTimes(ctx, overloads)
	}
	return len(overloads) > 0, cmp.Or(err, e.Err())
}

// checkRefinementLimits returns an error if ctx is done or the size limit is exceeded. Refinement
// stops only between two definitions, so that every cached literal is fully defined.
func (e *encoder) checkRefinementLimits(ctx context.Context) error {
	if e.Clauses > e.options.clauseLimit() {
		return &TooLargeError{Clauses: e.Clauses, Limit: e.options.clauseLimit()}
	}
	return ctx.Err()
}

// maxOverloads limits the covers that one iteration forbids per resource, so that an assignment
// with many overloads does not add too many clauses.
const maxOverloads = 64

// findOverloads scans the tasks of r in order of origin. At each overload it selects tasks by
// decreasing height until they exceed the limit, which yields a minimal cover.
func (e *encoder) findOverloads(r resource, a model.Assignment) (overloads []overload) {
	origin := func(u usage) int64 { return a[e.intervals[u.interval].origin.variable] }
	end := func(u usage) int64 { t := e.intervals[u.interval].end; return a[t.variable] + t.offset }
	usages := slices.DeleteFunc(slices.Clone(r.usages), func(u usage) bool {
		return !a.Holds(e.intervals[u.interval].presence) || end(u) <= origin(u)
	})
	slices.SortStableFunc(usages, func(u, v usage) int { return cmp.Compare(origin(u), origin(v)) })

	var running []usage // sorted by decreasing height
	for _, u := range usages {
		running = slices.DeleteFunc(running, func(v usage) bool { return end(v) <= origin(u) })
		index, _ := slices.BinarySearchFunc(running, u, func(v, u usage) int { return cmp.Compare(a[u.height], a[v.height]) })
		running = slices.Insert(running, index, u)
		var totalHeight int64
		for k, v := range running {
			totalHeight += a[v.height]
			if totalHeight > a[r.limit] {
				overloads = append(overloads, overload{r, slices.Clone(running[:k+1]), origin(u), u.interval})
				break
			}
		}
		if len(overloads) == maxOverloads && !e.refinesByTime {
			break
		}
	}
	return overloads
}

// forbidCover adds the constraint that the heights in the cover of o fit the limit if their intervals
// all overlap.
func (e *encoder) forbidCover(ctx context.Context, o overload) error {
	var intervals []int
	excess := []model.Term{o.resource.limit.Times(-1)}
	for _, u := range o.cover {
		intervals, excess = append(intervals, u.interval), append(excess, u.height.Times(1))
	}
	excess = normal.MergeTerms(excess)
	minExcess, _ := e.model.Range(excess)
	if len(intervals) == 2 && minExcess > 0 {
		e.separateIntervals(intervals[0], intervals[1])
		return e.checkRefinementLimits(ctx)
	}
	// The order literals account for most of the clauses, so the limits are checked for each.
	for _, i := range intervals {
		for _, j := range intervals {
			if err := e.checkRefinementLimits(ctx); err != nil {
				return err
			}
			if i != j {
				e.getOrderLiteral(e.intervals[i].end, e.intervals[j].origin)
			}
		}
	}
	clause := e.buildNoOverlapClause(intervals...)
	if minExcess <= 0 {
		fits := e.NewVar()
		e.AtMost(e.pbMethod, fits, e.buildSum(excess), 0)
		clause = append(clause, fits)
	}
	e.Add(clause...)
	return nil
}

// encodeFailingTimes enforces the limits around the times of overloads, as [Time] does (Abío and
// others). Once a third of all times is needed, it completes that encoding, which saves iterations.
func (e *encoder) encodeFailingTimes(ctx context.Context, overloads []overload) (err error) {
	previous := e.encodedTimes
	next := slices.Clone(previous)
	for _, o := range overloads {
		next = append(next, e.selectTimesAround(o))
	}
	next = mergeRanges(next)
	allTimes := e.mergeOriginDomains(e.intervals)
	isComplete := 3*countAllValues(next) >= countAllValues(allTimes)
	if isComplete {
		next = allTimes
	}
	e.enforceLimits(func(yield func(*timeCheckpoint) bool) {
		for point := range e.iterateCheckpoints() {
			if !containsValue(next, point.time) || containsValue(previous, point.time) {
				continue
			}
			if err = e.checkRefinementLimits(ctx); err != nil || !yield(point) {
				return
			}
		}
	})
	if err != nil {
		return err
	}
	e.encodedTimes = next
	if isComplete {
		e.addPairOrders(ctx.Err)
	}
	return nil
}

// selectTimesAround returns the times to encode for o. The next assignment tends to move an overload
// just beyond the encoded times, so a range that fails at its border doubles.
func (e *encoder) selectTimesAround(o overload) model.Domain {
	radius := e.computeMinDuration(e.intervals[o.lastStarted]) + 1
	for _, d := range e.encodedTimes {
		if d.Min-radius <= o.time && o.time <= d.Max+radius {
			radius = max(radius, countValues(d))
			break
		}
	}
	return model.Domain{Min: o.time - radius, Max: o.time + radius}
}
