package normal

import "github.com/cumulus-solver/cumulus/model"

// decomposeCalendar expresses c by clauses and sums: the duration is the work plus the breaks
// between the origin and the end. m must already contain origin + duration = end.
func decomposeCalendar(m *model.Model, c model.Calendar) {
	origin, end := m.Domain(c.Origin), m.Domain(c.End)
	noWork := c.Work.AtMost(0)
	m.AddClause(c.If.Not(), noWork.Not(), c.Duration.AtMost(0))
	for _, b := range c.Breaks.Within(origin.Min, origin.Max+1) {
		m.AddClause(c.If.Not(), noWork, c.Origin.AtMost(b.From-1), c.Origin.AtLeast(b.To))
	}
	for _, b := range c.Breaks.Within(end.Min-1, end.Max) {
		m.AddClause(c.If.Not(), noWork, c.End.AtMost(b.From), c.End.AtLeast(b.To+1))
	}
	breaks := c.Breaks.Within(min(origin.Min, end.Min), max(origin.Max, end.Max))
	before, until := newBreakTimeVariable(m, c.Name+".off before", c.Origin, breaks), newBreakTimeVariable(m, c.Name+".off until", c.End, breaks)
	for _, sign := range [...]int64{1, -1} {
		terms := []model.Term{c.Duration.Times(sign), c.Work.Times(-sign), until.Times(-sign), before.Times(sign)}
		m.AddLinearIf(c.If, 0, MergeTerms(terms)...)
	}
}

// newBreakTimeVariable returns a new variable for the total length of the breaks that end at or
// before time.
func newBreakTimeVariable(m *model.Model, name string, time model.Var, breaks []model.Break) model.Var {
	d := m.Domain(time)
	breakTime := m.Int(name, 0, 0)
	total := &m.Domains[breakTime-1]
	for _, b := range breaks {
		if b.To > d.Max {
			break
		}
		sum := total.Max + b.To - b.From
		if b.To <= d.Min {
			total.Min = sum
		} else {
			m.AddClause(time.AtMost(b.To-1), breakTime.AtLeast(sum))
			m.AddClause(time.AtLeast(b.To), breakTime.AtMost(total.Max))
		}
		total.Max = sum
	}
	return breakTime
}
