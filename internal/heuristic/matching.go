package heuristic

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A matcher gives each requirement of an option its count of distinct assignees. It adds the
// assignees by ascending penalty, each along an augmenting path. The sets that can be matched form
// a matroid, so the result has the least total penalty.
type matcher struct {
	edges []candidate
	// firstEdge, by assignee, and nextEdge, by edge, link the edges of an assignee. They count from 1.
	firstEdge, nextEdge []int32
	// matched lists the assignees so far, and requirementOf holds the requirement of each.
	matched, requirementOf []int32
	// missingCounts and visited are indexed by requirement.
	missingCounts []int32
	visited       []bool
	// selected is scratch memory.
	selected []int32
}

func newMatcher(assigneeCount int) matcher {
	return matcher{firstEdge: make([]int32, assigneeCount), requirementOf: make([]int32, assigneeCount)}
}

// match reports whether the edges can meet all requirements.
func (m *matcher) match(requirements []problem.Requirement) bool {
	m.matched, m.missingCounts, m.visited = m.matched[:0], m.missingCounts[:0], m.visited[:0]
	total := 0
	for _, q := range requirements {
		m.missingCounts, m.visited, total = append(m.missingCounts, q.Count), append(m.visited, false), total+int(q.Count)
	}
	slices.SortFunc(m.edges, func(a, b candidate) int { return cmp.Compare(a.penalty, b.penalty) })
	m.nextEdge = slices.Grow(m.nextEdge[:0], len(m.edges))[:len(m.edges)]
	for i, e := range slices.Backward(m.edges) {
		m.nextEdge[i], m.firstEdge[e.assignee] = m.firstEdge[e.assignee], int32(i+1)
	}
	for i := 0; i < len(m.edges) && len(m.matched) < total; i++ {
		if assignee := m.edges[i].assignee; m.firstEdge[assignee] == int32(i+1) && m.augment(assignee) {
			m.matched = append(m.matched, assignee)
			clear(m.visited)
		}
	}
	for _, e := range m.edges {
		m.firstEdge[e.assignee] = 0
	}
	return len(m.matched) == total
}

// augment finds a requirement for assignee, moving matched assignees to others if necessary.
func (m *matcher) augment(assignee int32) bool {
	for e := m.firstEdge[assignee]; e > 0; e = m.nextEdge[e-1] {
		if q := m.edges[e-1].requirement; m.missingCounts[q] > 0 {
			m.missingCounts[q]--
			m.requirementOf[assignee] = q
			return true
		}
	}
	for e := m.firstEdge[assignee]; e > 0; e = m.nextEdge[e-1] {
		q := m.edges[e-1].requirement
		if m.visited[q] {
			continue
		}
		m.visited[q] = true
		if slices.ContainsFunc(m.matched, func(other int32) bool { return m.requirementOf[other] == q && m.augment(other) }) {
			m.requirementOf[assignee] = q
			return true
		}
	}
	return false
}

// listMatched returns the assignees of a requirement in ascending order. The next call reuses the slice.
func (m *matcher) listMatched(requirement int32) []int32 {
	m.selected = m.selected[:0]
	for _, assignee := range m.matched {
		if m.requirementOf[assignee] == requirement {
			m.selected = append(m.selected, assignee)
		}
	}
	slices.Sort(m.selected)
	return m.selected
}
