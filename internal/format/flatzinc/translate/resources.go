package translate

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

// A cumulative has the semantics of [model.Cumulative]. No function in this file is reified.
type cumulative struct {
	predicate
	origins, durations, heights, presences []view
	limit                                  view
}

func (f cumulative) evaluate(getValue func(view) int64) int64 {
	return boolToInt(f.computeOverload(getValue) == 0)
}

// computeOverload returns the area of the load above the limit.
func (f cumulative) computeOverload(getValue func(view) int64) (area int64) {
	type event struct{ time, change int64 }
	var events []event
	for i, origin := range f.origins {
		height := getValue(f.heights[i]) * getValue(f.presences[i])
		events = append(events, event{getValue(origin), height}, event{add(getValue(origin), getValue(f.durations[i])), -height})
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.change, b.change)) })
	var load int64
	for k := 1; k < len(events); k++ {
		load = add(load, events[k-1].change)
		area = arith.AddProduct(area, max(0, add(load, -getValue(f.limit))), add(events[k].time, -events[k-1].time))
	}
	return area
}

func (f cumulative) visitOperands(visit func(view, influence)) {
	visitAll(f.origins, nonMonotonic, visit)
	visitAll(slices.Concat(f.durations, f.heights, f.presences), nonMonotonic, visit)
	visit(f.limit, increasing)
}

func (f cumulative) post(b *builder, _ view, _ halves) {
	if c := f.buildConstraint(b); len(c.Tasks) > 0 {
		b.model.Cumulatives = append(b.model.Cumulatives, c)
	}
}

func (f cumulative) buildConstraint(b *builder) model.Cumulative {
	c := model.Cumulative{Limit: b.toVariable(f.limit)}
	for i, origin := range f.origins {
		duration, height, presence := b.resolve(f.durations[i]), f.heights[i], b.toLiteral(f.presences[i])
		heights := b.boundsOf(height)
		if presence == falseLiteral || heights.hi == 0 || b.boundsOf(duration).hi == 0 {
			continue
		}
		// A height of 0 or h becomes an optional task, except for unit durations, where order
		// literals do not pay off.
		if presence == trueLiteral && heights.lo == 0 && b.DomainSize(height) == 2 && b.boundsOf(duration).hi > 1 {
			presence, height = b.AtLeast(height, 1), constant(heights.hi)
		}
		task := model.Task{Origin: b.toOrigin(origin), Duration: b.toVariable(duration), Height: b.toVariable(height), Presence: presence}
		if !duration.isConstant() {
			end := b.ensureEnd(task.Origin, task.Duration)
			task.End, end.isLinked = end.end, end.isLinked || presence == trueLiteral
		}
		c.Tasks = append(c.Tasks, task)
	}
	b.countEntries(len(c.Tasks))
	return c
}

// A softCumulative allows an area of up to overload above the limit.
type softCumulative struct {
	cumulative
	overload view
}

func (f softCumulative) evaluate(getValue func(view) int64) int64 {
	return boolToInt(f.computeOverload(getValue) <= getValue(f.overload))
}

func (f softCumulative) visitOperands(visit func(view, influence)) {
	f.cumulative.visitOperands(visit)
	visit(f.overload, increasing)
}

func (f softCumulative) post(b *builder, _ view, _ halves) {
	c, maxLoad := f.buildConstraint(b), int64(0)
	for _, height := range f.heights {
		maxLoad = add(maxLoad, b.boundsOf(height).hi)
	}
	b.model.AddSoftCumulative("", c.Limit, b.toVariable(constant(maxLoad)), b.toVariable(f.overload), c.Tasks...)
}

// toOrigin returns a variable that equals x. Each fixed task gets its own, because the search
// identifies tasks by their origins.
func (b *builder) toOrigin(x view) model.Var {
	if b.resolve(x).isConstant() {
		return b.newInt(b.boundsOf(x)).v
	}
	v := b.toVariable(x)
	b.tasks.origins[v] = true
	return v
}

// strictDisjunction is the part of a strict disjunctive that a cumulative lacks: no task of zero
// duration lies strictly inside another task.
type strictDisjunction struct {
	predicate
	origins, durations, presences []view
}

func (f strictDisjunction) evaluate(getValue func(view) int64) int64 {
	for i, instant := range f.origins {
		if getValue(f.durations[i]) > 0 || getValue(f.presences[i]) == 0 {
			continue
		}
		for j, origin := range f.origins {
			start, time := getValue(origin), getValue(instant)
			if getValue(f.presences[j]) == 1 && start < time && time < start+getValue(f.durations[j]) {
				return 0
			}
		}
	}
	return 1
}

func (f strictDisjunction) visitOperands(visit func(view, influence)) {
	visitAll(slices.Concat(f.origins, f.durations, f.presences), nonMonotonic, visit)
}

func (f strictDisjunction) post(b *builder, _ view, _ halves) {
	for i, instant := range f.origins {
		hasDuration := b.AtLeast(f.durations[i], 1)
		for j := 0; j < len(f.origins) && hasDuration != trueLiteral; j++ {
			if j != i {
				b.postDisjunction([]model.Lit{hasDuration, b.toLiteral(f.presences[i]).Not(), b.toLiteral(f.presences[j]).Not()},
					b.makeLinear(instant, f.origins[j].negated()), b.makeLinear(b.makeEndView(f.origins[j], f.durations[j]), instant.negated()))
			}
		}
	}
}

// noOverlap2D is true if each pair of rectangles is disjoint on some axis. Unless isStrict is set,
// a rectangle with a side of 0 is unconstrained.
type noOverlap2D struct {
	predicate
	axes     [2]axis
	isStrict bool
}

type axis struct{ origins, sizes []view }

func (f noOverlap2D) evaluate(getValue func(view) int64) int64 {
	x, width := sliceutil.Map(f.axes[0].origins, getValue), sliceutil.Map(f.axes[0].sizes, getValue)
	y, height := sliceutil.Map(f.axes[1].origins, getValue), sliceutil.Map(f.axes[1].sizes, getValue)
	for i := range x {
		for j := range i {
			areDisjoint := x[i]+width[i] <= x[j] || x[j]+width[j] <= x[i] || y[i]+height[i] <= y[j] || y[j]+height[j] <= y[i]
			if !areDisjoint && (f.isStrict || width[i] != 0 && width[j] != 0 && height[i] != 0 && height[j] != 0) {
				return 0
			}
		}
	}
	return 1
}

func (f noOverlap2D) visitOperands(visit func(view, influence)) {
	for _, a := range f.axes {
		visitAll(slices.Concat(a.origins, a.sizes), nonMonotonic, visit)
	}
}

func (f noOverlap2D) post(b *builder, _ view, _ halves) {
	var ends [2][]view
	for k, a := range f.axes {
		for i, origin := range a.origins {
			ends[k] = append(ends[k], b.makeEndView(origin, a.sizes[i]))
		}
	}
	for i := range ends[0] {
		for j := range i {
			var zeroSizeLiterals []model.Lit
			var separations []linear
			for k, a := range f.axes {
				separations = append(separations, b.makeLinear(ends[k][j], a.origins[i].negated()), b.makeLinear(ends[k][i], a.origins[j].negated()))
				if !f.isStrict {
					zeroSizeLiterals = append(zeroSizeLiterals, b.Equals(a.sizes[i], 0), b.Equals(a.sizes[j], 0))
				}
			}
			b.countEntries(1)
			b.postDisjunction(zeroSizeLiterals, separations...)
		}
	}
	if !f.axes[0].isFixed(b.problem) && !f.axes[1].isFixed(b.problem) {
		b.postProjection(f.axes[0], f.axes[1], ends[1])
		b.postProjection(f.axes[1], f.axes[0], ends[0])
	}
}

func (a axis) isFixed(p *problem) bool {
	return !slices.ContainsFunc(a.origins, func(x view) bool { return !p.resolve(x).isConstant() })
}

// postProjection adds the cumulative that the rectangles imply along one axis, unless the file
// already has it. Its limit is their extent on the other axis.
func (b *builder) postProjection(along, across axis, acrossEnds []view) {
	extent := interval{infinity, -infinity}
	for i, origin := range across.origins {
		if b.boundsOf(along.sizes[i]).lo < 0 || b.boundsOf(across.sizes[i]).lo < 0 {
			return
		}
		extent = extent.hull(interval{b.boundsOf(origin).lo, b.boundsOf(acrossEnds[i]).hi})
	}
	isInFile := slices.ContainsFunc(b.active, func(c constraint) bool {
		f, ok := c.function.(cumulative)
		return ok && slices.Equal(f.origins, along.origins) && slices.Equal(f.heights, across.sizes)
	})
	if limit := extent.toSet().size() - 1; !isInFile && 0 <= limit && limit <= model.MaxValue {
		ones := slices.Repeat([]view{constant(1)}, len(along.origins))
		f := cumulative{origins: along.origins, durations: along.sizes, heights: across.sizes, presences: ones, limit: constant(limit)}
		f.post(b, constant(1), atMost)
	}
}
