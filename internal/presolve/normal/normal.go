package normal

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

// Form returns a model with the same solutions on the variables of m, which keep their numbers. m
// must be valid, and is not modified. In the result:
//
//   - Every task has an Origin and a Duration. It has an End if and only if its duration is not
//     fixed. In a soft cumulative it also keeps a given End, which bounds the start of a mode.
//   - The link origin + duration = end is a linear constraint, so a cumulative enforces only its
//     limit.
//   - No sum contains a variable twice or a zero coefficient.
//   - Calendars are replaced by clauses and sums. [DecomposeSoftCumulatives] is a separate step, which
//     can fail, and gains from narrow windows.
//
// Form is idempotent. A new variable may be unconstrained if its task is absent, so enumeration
// must distinguish solutions by the variables of m only.
func Form(m *model.Model) *model.Model {
	n := Native(m)
	for _, c := range n.Calendars {
		decomposeCalendar(n, c)
	}
	n.Calendars = nil
	return n
}

// Native is [Form] for the engine, which propagates calendars itself. It keeps the calendars and
// adds their links, so the size is independent of the horizon.
func Native(m *model.Model) *model.Model {
	n := m.Clone()
	n.Objective = MergeTerms(n.Objective)
	for i := range n.Linears {
		n.Linears[i].Terms = MergeTerms(n.Linears[i].Terms)
	}
	linked := map[taskTimes]taskTimes{}
	var links []model.Linear
	completeTasks := func(tasks []model.Task, keepsEnds bool) {
		for i := range tasks {
			task := &tasks[i]
			if task.Origin != 0 && task.End == 0 && n.Domain(task.Duration).Fixed() {
				continue
			}
			original := taskTimes{task.Origin, task.Duration, task.End, task.Presence}
			completed, known := linked[original]
			if !known {
				completed = addMissingTime(n, task.Name, original)
				linked[original], links = completed, append(links, completed.buildLink(1), completed.buildLink(-1))
			}
			task.Origin, task.Duration, task.End = completed.origin, completed.duration, completed.end
			if !keepsEnds && n.Domain(task.Duration).Fixed() {
				task.End = 0
			}
		}
	}
	for _, c := range n.Cumulatives {
		completeTasks(c.Tasks, false)
	}
	for i, c := range n.SoftCumulatives {
		completeTasks(c.Tasks, true)
		n.SoftCumulatives[i].Budget = MergeTerms(c.Budget)
	}
	for _, c := range n.Calendars {
		original := taskTimes{c.Origin, c.Duration, c.End, c.If}
		if _, known := linked[original]; !known {
			linked[original], links = original, append(links, original.buildLink(1), original.buildLink(-1))
		}
	}
	n.Linears = append(n.Linears, removeExistingLinks(links, n.Linears)...)
	return n
}

// LinkName is the name of the constraints that link the three times of a task.
const LinkName = "origin + duration = end"

type taskTimes struct {
	origin, duration, end model.Var
	presence              model.Lit
}

// addMissingTime creates the variable for the one time that t lacks.
func addMissingTime(m *model.Model, name string, t taskTimes) taskTimes {
	origin, duration, end := m.Domain(t.origin), m.Domain(t.duration), m.Domain(t.end)
	switch {
	case t.origin == 0:
		t.origin = m.Int(name+".origin", end.Min-duration.Max, end.Max-duration.Min)
	case t.duration == 0:
		t.duration = m.Int(name+".duration", max(0, end.Min-origin.Max), max(0, end.Max-origin.Min))
	case t.end == 0:
		t.end = m.Int(name+".end", origin.Min+duration.Min, origin.Max+duration.Max)
	}
	return t
}

// buildLink returns sign·(origin + duration − end) ≤ 0.
func (t taskTimes) buildLink(sign int64) model.Linear {
	terms := []model.Term{t.origin.Times(sign), t.duration.Times(sign), t.end.Times(-sign)}
	return model.Linear{Name: LinkName, Terms: MergeTerms(terms), If: t.presence}
}

// removeExistingLinks returns the links that are not in linears.
func removeExistingLinks(links, linears []model.Linear) []model.Linear {
	type linkKey struct {
		terms     [3]model.Term
		condition model.Lit
	}
	toKey := func(l model.Linear) (c linkKey) {
		c.condition = l.If
		copy(c.terms[:], l.Terms)
		return c
	}
	existing := map[linkKey]bool{}
	for _, l := range linears {
		if len(links) > 0 && l.Bound == 0 && len(l.Terms) <= 3 {
			existing[toKey(l)] = true
		}
	}
	return slices.DeleteFunc(links, func(l model.Linear) bool { return existing[toKey(l)] })
}

// Entails reports whether the domains of m make the literal true.
func Entails(m *model.Model, l model.Lit) bool {
	if l.Upper {
		return m.Domain(l.Var).Max <= l.Value
	}
	return m.Domain(l.Var).Min >= l.Value
}

// LatestEnd is the latest time at which a task of m, if present, can end.
func LatestEnd(m *model.Model, task model.Task) int64 {
	latest := m.Domain(task.Origin).Max + m.Domain(task.Duration).Max
	if task.End != 0 {
		return min(latest, m.Domain(task.End).Max)
	}
	return latest
}

// MergeTerms sorts terms by variable, in place, sums the coefficients of each variable, and drops
// zero terms.
func MergeTerms(terms []model.Term) []model.Term {
	merged := sliceutil.MergeEqual(terms,
		func(a, b model.Term) int { return cmp.Compare(a.Var, b.Var) },
		func(a, b model.Term) model.Term { return a.Var.Times(a.Coefficient + b.Coefficient) })
	return slices.DeleteFunc(merged, func(term model.Term) bool { return term.Coefficient == 0 })
}

// ExtendSolution appends to solution the values of the additional variables of n, the [Native] form
// of its model.
func ExtendSolution(n *model.Model, solution model.Assignment) model.Assignment {
	knownCount := len(solution)
	if knownCount > len(n.Domains) {
		return solution
	}
	a := slices.Grow(slices.Clone(solution), len(n.Domains)+1-knownCount)
	for _, d := range n.Domains[knownCount-1:] {
		a = append(a, d.Min)
	}
	// A new variable first occurs in its link, as the last term after MergeTerms.
	next := model.Var(knownCount)
	for _, l := range n.Linears {
		if last := len(l.Terms) - 1; last >= 0 && l.Terms[last].Var == next {
			if a.Holds(l.If) {
				a[next] = -a.Sum(l.Terms[:last]) * l.Terms[last].Coefficient
			}
			next++
		}
	}
	return a
}
