package dratcheck

import (
	"encoding/binary"
	"errors"
	"slices"
)

// A clause watches its first two literals.
type clause struct {
	literals []int
	deleted  bool
}

// A database stores clauses and the literals that they imply by unit propagation. Those literals
// stay true when a clause is deleted, which is sound because every lemma is a consequence of the
// formula.
type database struct {
	variableCount int
	// assigned and watchers are indexed by literal + variableCount.
	assigned     []bool
	watchers     [][]*clause
	trail        []int
	clausesByKey map[string][]*clause
	hasConflict  bool
}

func newDatabase(variableCount int) *database {
	return &database{
		variableCount: variableCount, assigned: make([]bool, 2*variableCount+1), watchers: make([][]*clause, 2*variableCount+1),
		clausesByKey: map[string][]*clause{},
	}
}

func encodeKey(sorted []int) string {
	var bytes []byte
	for _, literal := range sorted {
		bytes = binary.AppendVarint(bytes, int64(literal))
	}
	return string(bytes)
}

func (d *database) isTrue(literal int) bool     { return d.assigned[d.variableCount+literal] }
func (d *database) isNotFalse(literal int) bool { return !d.isTrue(-literal) }

func (d *database) addWatch(literal int, c *clause) {
	d.watchers[d.variableCount+literal] = append(d.watchers[d.variableCount+literal], c)
}

func (d *database) addClause(sorted []int) {
	c, k := &clause{}, encodeKey(sorted)
	d.clausesByKey[k] = append(d.clausesByKey[k], c)
	c.literals = slices.DeleteFunc(sorted, func(literal int) bool { return !d.isNotFalse(literal) })
	if len(c.literals) < 2 {
		d.hasConflict = d.hasConflict || len(c.literals) == 0 || !d.propagate(c.literals[0])
		return
	}
	d.addWatch(c.literals[0], c)
	d.addWatch(c.literals[1], c)
}

func (d *database) removeClause(sorted []int) error {
	k := encodeKey(sorted)
	copies := d.clausesByKey[k]
	if len(copies) == 0 {
		return errors.New("the clause to delete does not exist")
	}
	copies[0].deleted, d.clausesByKey[k] = true, copies[1:]
	return nil
}

// impliesClause reports whether the negation of a clause leads to a conflict by unit propagation.
func (d *database) impliesClause(literals []int) bool {
	trailLength := len(d.trail)
	implied := d.hasConflict || slices.ContainsFunc(literals, func(literal int) bool { return !d.propagate(-literal) })
	for _, literal := range d.trail[trailLength:] {
		d.assigned[d.variableCount+literal] = false
	}
	d.trail = d.trail[:trailLength]
	return implied
}

// propagate assigns literal and runs unit propagation. It returns false on a conflict.
func (d *database) propagate(literal int) bool {
	next := len(d.trail)
	consistent := d.assignLiteral(literal)
	for ; consistent && next < len(d.trail); next++ {
		falsified := -d.trail[next]
		d.watchers[d.variableCount+falsified] = slices.DeleteFunc(d.watchers[d.variableCount+falsified], func(c *clause) bool {
			if c.deleted || d.replaceWatch(c, falsified) {
				return true
			}
			consistent = d.assignLiteral(c.literals[0]) && consistent
			return false
		})
	}
	return consistent
}

func (d *database) assignLiteral(literal int) bool {
	if d.isNotFalse(literal) && !d.isTrue(literal) {
		d.assigned[d.variableCount+literal], d.trail = true, append(d.trail, literal)
	}
	return d.isTrue(literal)
}

// replaceWatch replaces the falsified watch. If it returns false, only the first literal can still
// satisfy the clause.
func (d *database) replaceWatch(c *clause, falsified int) bool {
	l := c.literals
	if l[0] == falsified {
		l[0], l[1] = l[1], l[0]
	}
	other := 2 + slices.IndexFunc(l[2:], d.isNotFalse)
	if other < 2 {
		return false
	}
	l[1], l[other] = l[other], l[1]
	d.addWatch(l[1], c)
	return true
}
