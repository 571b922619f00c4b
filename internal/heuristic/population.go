package heuristic

import "github.com/cumulus-solver/cumulus/internal/algo/work"

// A member is a solution in a population, with its task lists.
type member struct {
	*solution
	// lists holds the tasks in order of start, for each direction.
	lists [2][]int32
}

// A population keeps the best solutions that are sufficiently distinct.
type population struct {
	members    []*member
	freeList   []*member
	workBudget *work.Budget
}

func (p *population) allocateMember(in *instance) *member {
	if last := len(p.freeList) - 1; last >= 0 {
		m := p.freeList[last]
		p.freeList = p.freeList[:last]
		return m
	}
	return &member{solution: in.newSolution(), lists: [2][]int32{make([]int32, in.taskCount()), make([]int32, in.taskCount())}}
}

func (p *population) removeMember(i int) {
	last := len(p.members) - 1
	p.freeList = append(p.freeList, p.members[i])
	p.members[i] = p.members[last]
	p.members = p.members[:last]
}

func (p *population) clear() {
	p.freeList = append(p.freeList, p.members...)
	p.members = p.members[:0]
}

func (p *population) findWorst() (index int) {
	for i, m := range p.members {
		if p.members[index].less(m.score) {
			index = i
		}
	}
	p.workBudget.Consume(len(p.members))
	return index
}

// admitChild frees a slot for child, unless it is worse than the worst member or a better member
// lies within radius. All other members within radius are removed.
func (p *population) admitChild(child *solution, size int, radius int64) bool {
	if len(p.members) >= size && p.members[p.findWorst()].less(child.score) {
		return false
	}
	for _, m := range p.members {
		if m.less(child.score) && p.isWithinRadius(m.solution, child, radius) {
			return false
		}
	}
	for i := len(p.members) - 1; i >= 0; i-- {
		if m := p.members[i]; !m.less(child.score) && p.isWithinRadius(m.solution, child, radius) {
			p.removeMember(i)
		}
	}
	if len(p.members) >= size {
		p.removeMember(p.findWorst())
	}
	return true
}

// isWithinRadius reports whether the total difference of the finishes is at most radius.
func (p *population) isWithinRadius(a, b *solution, radius int64) bool {
	others := b.finish[:len(a.finish)]
	for j, finish := range a.finish {
		difference := finish - others[j]
		radius -= max(difference, -difference)
		if radius < 0 {
			p.workBudget.Consume(5 + j/2)
			return false
		}
	}
	p.workBudget.Consume(len(others) / 2)
	return true
}
