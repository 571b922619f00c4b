package translate

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/decompose"
)

// An element is entries[index], with index counted from 1 and restricted to the valid range.
type element struct {
	index   view
	entries []view
}

func (f element) evaluate(getValue func(view) int64) int64 {
	if i := getValue(f.index); 1 <= i && i <= int64(len(f.entries)) {
		return getValue(f.entries[i-1])
	}
	return infinity
}

func (f element) computeBounds(p *problem) interval {
	hull := interval{infinity, -infinity}
	for i := range p.IterateValues(f.index) {
		hull = hull.hull(p.boundsOf(f.entries[i-1]))
	}
	return hull
}

func (f element) visitOperands(visit func(view, influence)) {
	visit(f.index, nonMonotonic|valueSensitive)
	visitAll(f.entries, increasing, visit)
}

// collectTable returns the entry for each value of the index, if all those entries are fixed.
func (f element) collectTable(p *problem) (values []int64, isConstant bool) {
	for i := range p.IterateValues(f.index) {
		entry := p.resolve(f.entries[i-1])
		if !entry.isConstant() {
			return nil, false
		}
		values = append(values, entry.offset)
	}
	return values, true
}

func (f element) post(b *builder, result view, _ halves) {
	decompose.PostElement(b, result, f.index, 1, f.entries)
}

// tabulate restricts the result of each constant table to its entries. It also rewrites a
// two-dimensional index, i = n·row + column, as tables from i to row and to column, which
// propagate individual values.
func (p *problem) tabulate() {
	for i := 0; i < len(p.active) && !p.isInfeasible; i++ {
		c := p.active[i]
		p.line = c.line
		if f, ok := c.function.(element); ok {
			if values, isConstant := f.collectTable(p); isConstant {
				p.restrictDomain(c.result, newSet(values))
			}
		} else if l, ok := p.asEquation(&c); ok && c.isDomainConsistent && len(l.terms) == 3 {
			if tables := p.buildCoordinateTables(l); tables != nil {
				p.active[i], p.active = tables[0], append(p.active, tables[1])
			}
		}
	}
}

// buildCoordinateTables returns the two tables for an equation, or nil if the variable with the
// largest domain does not determine the other two.
func (p *problem) buildCoordinateTables(l linear) []constraint {
	// Each cell costs about five clauses, three of which the equality literals of an index need
	// anyway.
	const maxCells = 1 << 13
	bySize := func(a, b view) int { return cmp.Compare(p.DomainSize(a), p.DomainSize(b)) }
	widest := slices.Index(l.terms, slices.MaxFunc(l.terms, bySize))
	cell, rest := l.terms[widest], l.withoutTerm(widest)
	row, column := rest.terms[0], rest.terms[1]
	hull := p.boundsOf(cell)
	if hull.toSet().size() > maxCells || multiplySaturated(p.DomainSize(row), p.DomainSize(column)) > maxCells {
		return nil
	}
	index := cell.plus(1 - hull.lo)
	rows, columns := make([]view, hull.toSet().size()), make([]view, hull.toSet().size())
	var reached []int64
	for r := range p.IterateValues(row) {
		for c := range p.IterateValues(column) {
			if i := add(-add(add(r, c), l.constant), -hull.lo); 0 <= i && i < int64(len(rows)) {
				rows[i], columns[i], reached = constant(r), constant(c), append(reached, i+1)
			}
		}
	}
	cells := newSet(reached)
	if cells.size() < int64(len(reached)) {
		return nil
	}
	p.restrictDomain(index, cells)
	return []constraint{
		{result: row, function: element{index, rows}, halves: exactly, line: p.line},
		{result: column, function: element{index, columns}, halves: exactly, line: p.line},
	}
}
