package translate

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A taskRegistry records the origins of a model, and the end variables of tasks with variable
// durations. An end variable turns the precedence origin + duration ≤ next into a difference.
type taskRegistry struct {
	origins map[model.Var]bool
	ends    []taskEnd
	// endIndex maps an origin and a duration to an index into ends.
	endIndex map[[2]model.Var]int
}

type taskEnd struct {
	origin, duration, end model.Var
	// isLinked is set if a cumulative enforces origin + duration = end.
	isLinked bool
}

func (t *taskRegistry) addEnd(origin, duration, end model.Var) {
	t.endIndex[[2]model.Var{origin, duration}] = len(t.ends)
	t.ends = append(t.ends, taskEnd{origin: origin, duration: duration, end: end})
}

// adoptEnds removes the equations that define the end of a task, registers those ends, and returns
// the variables of the equations.
func (b *builder) adoptEnds() (used []view) {
	isTaskPair := map[[2]model.Var]bool{}
	for _, c := range b.active {
		if f, ok := c.function.(cumulative); ok {
			for i, origin := range f.origins {
				isTaskPair[[2]model.Var{b.resolve(origin).v, b.resolve(f.durations[i]).v}] = true
			}
		}
	}
	b.active = slices.DeleteFunc(b.active, func(c constraint) bool {
		l, ok := b.asEquation(&c)
		if !ok || l.constant != 0 {
			return false
		}
		origin, duration, other, found := splitSum(l, func(pair [2]model.Var) bool { return isTaskPair[pair] })
		if !found || other.scale != -origin.scale {
			return false
		}
		delete(isTaskPair, [2]model.Var{origin.v, duration.v})
		b.tasks.addEnd(origin.v, duration.v, other.v)
		used = append(used, l.terms...)
		return true
	})
	return used
}

// splitSum finds an origin and a duration with equal coefficients in a sum of three terms.
func splitSum(l linear, isTask func([2]model.Var) bool) (origin, duration, other view, found bool) {
	if len(l.terms) != 3 {
		return origin, duration, other, false
	}
	for i, origin := range l.terms {
		for j, duration := range l.terms {
			if i != j && origin.scale == duration.scale && isTask([2]model.Var{origin.v, duration.v}) {
				return origin, duration, l.terms[3-i-j], true
			}
		}
	}
	return origin, duration, other, false
}

// substituteEnd replaces origin + duration by the end of the task.
func (b *builder) substituteEnd(l linear) linear {
	origin, duration, other, found := splitSum(l, func(pair [2]model.Var) bool {
		_, isKnown := b.tasks.endIndex[pair]
		return isKnown
	})
	if !found {
		return l
	}
	end := b.ensureEnd(origin.v, duration.v).end
	return b.makeLinear(viewOf(end).times(origin.scale), other, constant(l.constant))
}

// ensureEnd returns the end of a task, and adds it if needed. The pointer is valid until the next
// call.
func (b *builder) ensureEnd(origin, duration model.Var) *taskEnd {
	key := [2]model.Var{origin, duration}
	if _, isKnown := b.tasks.endIndex[key]; !isKnown {
		b.tasks.addEnd(origin, duration, b.newInt(b.boundsOf(viewOf(origin)).plus(b.boundsOf(viewOf(duration)))).v)
	}
	return &b.tasks.ends[b.tasks.endIndex[key]]
}

// makeEndView returns a view that equals origin + duration.
func (b *builder) makeEndView(origin, duration view) view {
	if x, isUnary := b.makeLinear(origin, duration).asView(); isUnary {
		return x
	}
	return viewOf(b.ensureEnd(b.toVariable(origin), b.toVariable(duration)).end)
}

func (b *builder) linkEnds() {
	for _, t := range b.tasks.ends {
		if l := b.makeLinear(viewOf(t.origin), viewOf(t.duration), viewOf(t.end).negated()); !t.isLinked {
			b.addLinear(trueLiteral, l)
			b.addLinear(trueLiteral, l.negated())
		}
	}
}
