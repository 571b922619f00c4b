package model

// AddDisjunctive requires that no two tasks overlap. It ignores their heights. A task of duration 0
// may lie inside another.
func (m *Model) AddDisjunctive(name string, tasks ...Task) {
	one := m.Const(1)
	m.AddCumulative(name, one, tasks...)
	for i := range tasks {
		m.Cumulatives[len(m.Cumulatives)-1].Tasks[i].Height = one
	}
}

// A Rectangle covers [X, X + Width) by [Y, Y + Height). Its sizes are never negative.
type Rectangle struct {
	Name                string
	X, Y, Width, Height Var
}

// AddRectangles requires that no two rectangles overlap; one with zero area overlaps nothing. It
// adds four Boolean variables per pair, which the positions and sizes determine, and a redundant
// cumulative on each axis for stronger propagation.
func (m *Model) AddRectangles(name string, rectangles ...Rectangle) {
	var xTasks, yTasks []Task
	for i, r := range rectangles {
		xTasks = append(xTasks, Task{Name: r.Name, Origin: r.X, Duration: r.Width, Height: r.Height})
		yTasks = append(yTasks, Task{Name: r.Name, Origin: r.Y, Duration: r.Height, Height: r.Width})
		for j, other := range rectangles[:i] {
			m.AddClause(
				m.reifyPrecedence(xTasks[i], xTasks[j]), m.reifyPrecedence(xTasks[j], xTasks[i]),
				m.reifyPrecedence(yTasks[i], yTasks[j]), m.reifyPrecedence(yTasks[j], yTasks[i]),
				r.Width.AtMost(0), r.Height.AtMost(0), other.Width.AtMost(0), other.Height.AtMost(0))
		}
	}
	m.AddCumulative(name+".x", m.Const(m.computeSpan(yTasks)), xTasks...)
	m.AddCumulative(name+".y", m.Const(m.computeSpan(xTasks)), yTasks...)
}

// reifyPrecedence returns a new literal that holds if and only if first ends by the origin of
// second.
func (m *Model) reifyPrecedence(first, second Task) Lit {
	return m.reifyLinear(first.Name+" before "+second.Name, 0, first.Origin.Times(1), first.Duration.Times(1), second.Origin.Times(-1))
}

// computeSpan returns the length of the smallest interval that contains every task's window.
func (m *Model) computeSpan(tasks []Task) int64 {
	first, last := int64(MaxValue), int64(-MaxValue)
	for _, t := range tasks {
		origin := m.domainOrZero(t.Origin)
		first, last = min(first, origin.Min), max(last, origin.Max+m.domainOrZero(t.Duration).Max)
	}
	return max(0, last-first)
}

// domainOrZero is [Model.Domain], but returns the zero Domain for an invalid v, which
// [Model.Validate] reports later.
func (m *Model) domainOrZero(v Var) Domain {
	if m.validateVar(v) != nil {
		return Domain{}
	}
	return m.Domain(v)
}

// An Item occupies Size units of the bin whose number is Bin.
type Item struct {
	Name      string
	Bin, Size Var
}

// AddBinPacking requires that the total size of the items in each bin is at most capacity.
func (m *Model) AddBinPacking(name string, capacity Var, items ...Item) {
	one, tasks := m.Const(1), make([]Task, len(items))
	for i, item := range items {
		tasks[i] = Task{Name: item.Name, Origin: item.Bin, Duration: one, Height: item.Size}
	}
	m.AddCumulative(name, capacity, tasks...)
}

// A Change adds Amount to a stock at Time. A negative Amount is consumption.
type Change struct {
	Name   string
	Time   Var
	Amount int64
}

// AddStock requires that a stock level, which starts at initial, never falls below 0. Simultaneous
// changes apply together. For a maximum level, add a second stock that starts at the maximum minus
// initial, with the amounts negated.
func (m *Model) AddStock(name string, initial int64, changes ...Change) {
	first, last := int64(MaxValue), int64(-MaxValue)
	for _, c := range changes {
		first, last = min(first, m.domainOrZero(c.Time).Min), max(last, m.domainOrZero(c.Time).Max)
	}
	// A producer occupies its amount until its time, and a consumer from its time on.
	before, after, limit := m.Const(first), m.Const(last+1), initial
	tasks := make([]Task, len(changes))
	for i, c := range changes {
		tasks[i] = Task{Name: c.Name, Origin: c.Time, End: after, Height: m.Const(max(c.Amount, -c.Amount))}
		if c.Amount > 0 {
			tasks[i].Origin, tasks[i].End, limit = before, c.Time, limit+c.Amount
		}
	}
	if initial < 0 {
		m.AddClause()
	}
	m.AddCumulative(name, m.Const(max(0, limit)), tasks...)
}
