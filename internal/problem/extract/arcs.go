package extract

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// A splitLinear is a linear constraint with its terms grouped by role.
type splitLinear struct {
	// points holds the terms on time points, of which there are pointCount.
	points     [2]model.Term
	pointCount int
	// attributes holds the terms that the options determine.
	attributes []model.Term
	// bound is the right-hand side, with all other terms at their minimum.
	bound     int64
	condition model.Lit
	// isRelaxed is set if other constraints may keep one of those terms from its minimum.
	isRelaxed bool
}

// splitByRole ignores the term on the variable excluded. It fails if l has more than two points, or
// an unassigned time.
func (r *reader) splitByRole(l *model.Linear, excluded model.Var) (s splitLinear, ok bool) {
	s.bound, s.condition = l.Bound, l.If
	for _, term := range l.Terms {
		role, d := r.roles[term.Var], r.root.domains[term.Var]
		switch {
		case term.Var == excluded:
		case role.kind == attribute:
			s.attributes = append(s.attributes, term)
		case d.isFixed() || role.kind == size || role.kind == stockDuration:
			s.bound -= d.minProduct(term.Coefficient)
		case role.kind == unknown:
			s.bound, s.isRelaxed = s.bound-d.minProduct(term.Coefficient), s.isRelaxed || !r.occursInOneLinear(term.Var)
		case role.kind == point && s.pointCount < len(s.points):
			s.points[s.pointCount], s.pointCount = term, s.pointCount+1
			s.bound -= term.Coefficient * role.offset
		default:
			return s, false
		}
	}
	return s, !r.root.holds(l.If.Not())
}

// occursInOneLinear reports whether v occurs in one linear constraint only, like a demand or a
// budget that is given as a range.
func (r *reader) occursInOneLinear(v model.Var) bool {
	return len(r.root.linears.Of(int32(v))) == 1 && len(r.root.guarded.Of(int32(v))) == 0
}

// readConstraints converts the linear constraints to arcs, windows and budgets, and the clauses
// over options to budgets.
func (r *reader) readConstraints() bool {
	r.Arcs = make([]problem.Arc, 0, len(r.model.Linears))
	for i := range r.model.Linears {
		l := &r.model.Linears[i]
		if _, maxSum := r.model.Range(l.Terms); maxSum <= l.Bound {
			continue
		}
		s, ok := r.splitByRole(l, 0)
		switch {
		case !ok:
		case s.pointCount == 0:
			r.addBudget(s)
		case s.pointCount == 1:
			r.addWindow(s)
		default:
			// Alternatives repeat one precedence many times, usually consecutively.
			if arc, ok := r.buildArc(s, true, false); ok && (len(r.Arcs) == 0 || r.Arcs[len(r.Arcs)-1] != arc) {
				r.Arcs = append(r.Arcs, arc)
			} else if !ok {
				r.addSetup(s)
			}
		}
	}
	for _, clause := range r.model.Clauses {
		r.addClause(clause)
	}
	for j := range r.tasks {
		t := &r.tasks[j]
		t.Options = slices.DeleteFunc(t.Options, func(o modelOption) bool { return o.Earliest > o.Latest })
		if len(t.Options) == 0 {
			return false
		}
	}
	return true
}

// A taskTerm is one task's contribution to a linear constraint: a multiple of its start or its end,
// plus at most offset in any option.
type taskTerm struct {
	task   int32
	atEnd  bool
	offset int64
	// needsPresence is set if the constraint does not apply when the task is absent.
	needsPresence bool
	// sampleOption is an option in which the constraint may apply.
	sampleOption *modelOption
	// attributeCount counts the constraint's attributes that belong to the task.
	attributeCount int
}

// buildTaskTerm chooses the start or the end, whichever makes offset vary less between the options.
// It fails if the constraint applies in no option.
func (r *reader) buildTaskTerm(s *splitLinear, term model.Term, preferEnd bool) (taskTerm, bool) {
	role := r.roles[term.Var]
	result := taskTerm{task: role.task}
	// offsetRanges holds the range of offset, measured from the start and from the end.
	offsetRanges := [2]interval{{math.MaxInt64, math.MinInt64}, {math.MaxInt64, math.MinInt64}}
	for k := range r.tasks[role.task].Options {
		o := &r.tasks[role.task].Options[k]
		if r.refutes(o, s.condition) || !r.isActivePoint(o, term.Var) {
			result.needsPresence = result.needsPresence || o.Absent
			continue
		}
		var offset int64
		result.sampleOption = o
		offset, result.attributeCount = r.sumAttributes(o, role.task, s.attributes)
		if role.atEnd {
			offset += term.Coefficient * o.Duration
		}
		for i, value := range [2]int64{offset, offset - term.Coefficient*o.Duration} {
			offsetRanges[i] = interval{min(offsetRanges[i].lo, value), max(offsetRanges[i].hi, value)}
		}
	}
	order := cmp.Compare(offsetRanges[1].hi-offsetRanges[1].lo, offsetRanges[0].hi-offsetRanges[0].lo)
	if len(r.tasks[role.task].calendars) > 0 {
		order, preferEnd = 0, role.atEnd // With pauses, the distance from start to end varies.
	}
	result.offset = offsetRanges[0].hi
	if order < 0 || (order == 0 && preferEnd) {
		result.atEnd, result.offset = true, offsetRanges[1].hi
	}
	return result, result.sampleOption != nil
}

// sumAttributes returns the minimum sum, in option o, of the terms that task determines, and their
// count.
func (r *reader) sumAttributes(o *modelOption, task int32, terms []model.Term) (sum int64, count int) {
	for _, term := range terms {
		if r.roles[term.Var].task == task {
			sum, count = sum+r.domainIn(o, term.Var).minProduct(term.Coefficient), count+1
		}
	}
	return sum, count
}

// buildArc converts s to an arc, and breaks ties between start and end by fromEnd and toEnd. A
// constraint that applies in only some modes is applied to all.
func (r *reader) buildArc(s splitLinear, fromEnd, toEnd bool) (problem.Arc, bool) {
	first, second := s.points[0], s.points[1]
	if first.Coefficient < 0 {
		first, second = second, first
	}
	if s.pointCount != 2 || s.isRelaxed || first.Coefficient != 1 || second.Coefficient != -1 {
		return problem.Arc{}, false
	}
	from, fromApplies := r.buildTaskTerm(&s, first, fromEnd)
	to, toApplies := r.buildTaskTerm(&s, second, toEnd)
	if !fromApplies || !toApplies || from.task == to.task || from.attributeCount+to.attributeCount != len(s.attributes) ||
		!r.isImpliedByOptions(s.condition, from.sampleOption, to.sampleOption) {
		return problem.Arc{}, false
	}
	return problem.Arc{
		From: from.task, To: to.task, FromEnd: from.atEnd, ToEnd: to.atEnd,
		FromPresent: from.needsPresence, ToPresent: to.needsPresence, Lag: from.offset + to.offset - s.bound,
	}, true
}

// isImpliedByOptions reports whether a and b imply condition, directly or by one clause. Any other
// condition, such as the order of two tasks, is a search decision.
func (r *reader) isImpliedByOptions(condition model.Lit, a, b *modelOption) bool {
	if r.entails(a, condition) || r.entails(b, condition) {
		return true
	}
	return slices.ContainsFunc(r.root.clauses.Of(int32(condition.Var)), func(i int32) bool {
		return !slices.ContainsFunc(r.model.Clauses[i], func(l model.Lit) bool {
			return l != condition && !r.refutes(a, l) && !r.refutes(b, l)
		})
	})
}

// addWindow tightens the time windows of the only task in s.
func (r *reader) addWindow(s splitLinear) {
	term := s.points[0]
	role := r.roles[term.Var]
	for k := range r.tasks[role.task].Options {
		o := &r.tasks[role.task].Options[k]
		sum, count := r.sumAttributes(o, role.task, s.attributes)
		if count != len(s.attributes) || !r.entails(o, s.condition) || !r.isActivePoint(o, term.Var) {
			continue
		}
		var shift int64
		if role.atEnd {
			shift = o.Duration
		}
		if slack := s.bound - sum; term.Coefficient > 0 {
			o.Latest = min(o.Latest, arith.FloorDiv(slack, term.Coefficient)-shift)
		} else {
			o.Earliest = max(o.Earliest, -arith.FloorDiv(slack, -term.Coefficient)-shift)
		}
	}
}
