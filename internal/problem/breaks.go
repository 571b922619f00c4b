package problem

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A BreakCache computes the breaks of options that pause with their assignees. It is not safe for
// concurrent use.
type BreakCache struct {
	problem *Problem
	// listIDs numbers the lists of breaks by their first element's address.
	listIDs map[*model.Break]uint32
	unions  map[string]model.Breaks
	// lists and key are scratch memory.
	lists []model.Breaks
	key   []byte
}

// NewBreakCache returns an empty cache for p.
func NewBreakCache(p *Problem) *BreakCache {
	return &BreakCache{problem: p, listIDs: map[*model.Break]uint32{}, unions: map[string]model.Breaks{}}
}

// FindBreaks returns the breaks of o with the assignees in assigned.
func (c *BreakCache) FindBreaks(o *Option, assigned []int32) model.Breaks {
	if !o.Pauses {
		return o.Breaks
	}
	c.lists = c.lists[:0]
	c.addList(o.Breaks)
	for i := range o.Requirements {
		for _, assignee := range o.Requirements[i].SelectSlots(assigned) {
			c.addAssignee(&o.Requirements[i], assignee)
		}
	}
	return c.uniteLists()
}

// FindBreaksWith returns the breaks of o with a single assignee, for its requirement q.
func (c *BreakCache) FindBreaksWith(o *Option, q *Requirement, assignee int32) model.Breaks {
	c.lists = c.lists[:0]
	c.addList(o.Breaks)
	c.addAssignee(q, assignee)
	return c.uniteLists()
}

func (c *BreakCache) addAssignee(q *Requirement, assignee int32) {
	if assignee != Unassigned && slices.Max(q.Amounts) > 0 {
		c.addList(c.problem.Assignees[assignee].Breaks)
	}
}

func (c *BreakCache) addList(list model.Breaks) {
	if len(list) > 0 && !slices.ContainsFunc(c.lists, func(other model.Breaks) bool { return &other[0] == &list[0] }) {
		c.lists = append(c.lists, list)
	}
}

func (c *BreakCache) uniteLists() model.Breaks {
	const maxUnions = 1 << 12 // bounds the memory, since the subsets of the calendars are exponential
	switch len(c.lists) {
	case 0:
		return nil
	case 1:
		return c.lists[0]
	}
	c.key = c.key[:0]
	for _, list := range c.lists {
		if c.listIDs[&list[0]] == 0 {
			c.listIDs[&list[0]] = uint32(len(c.listIDs) + 1)
		}
		c.key = binary.LittleEndian.AppendUint32(c.key, c.listIDs[&list[0]])
	}
	union, found := c.unions[string(c.key)]
	if !found {
		if len(c.unions) == maxUnions {
			clear(c.unions)
		}
		union = UniteBreaks(c.lists)
		c.unions[string(c.key)] = union
	}
	return union
}

// UniteBreaks returns the union of the lists.
func UniteBreaks(lists []model.Breaks) (union model.Breaks) {
	all := slices.Concat(lists...)
	slices.SortFunc(all, func(x, y model.Break) int { return cmp.Compare(x.From, y.From) })
	for _, b := range all {
		union = union.Add(b.From, b.To)
	}
	return union
}
