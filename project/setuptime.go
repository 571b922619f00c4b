package project

// The lowering of the term SetupTime.
//
// The term depends only on how often each family follows each other. Those counts form a connected
// flow through the families. Stating that is redundant, but lets a search refute an order of families
// once, instead of once for each order of their tasks.

import (
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/model"
)

// maxCutFamilies is the greatest number of families for which every subset gets a connectivity clause.
const maxCutFamilies = 8

// addSetupTime returns a variable that is at least the sum of the setups on m, which has successors.
func (c *compiler) addSetupTime(m *machine) model.Var {
	counts := c.addTransitionCounts(m)
	c.addFamilyFlow(m, counts)
	var terms []model.Term
	for from, times := range m.setups {
		for to, time := range times {
			if counts[from][to] != 0 && time > 0 {
				terms = append(terms, counts[from][to].Times(time))
			}
		}
	}
	var maxTotal int64
	span := interval{infinity, -infinity}
	for _, j := range m.jobs {
		e := &c.bounds[j.start.base-1]
		maxTotal, span = arith.AddProduct(maxTotal, 1, slices.Max(m.setups[j.family])), span.hull(interval{e.start.lo, e.end.hi})
	}
	if !m.hasStartedJobs {
		maxTotal = min(maxTotal, span.hi-span.lo)
	}
	return c.addSumBound("setup time on "+m.name, terms, interval{0, maxTotal})
}

// addSumBound returns a new variable that is at least the sum of the terms.
func (c *compiler) addSumBound(name string, terms []model.Term, values interval) model.Var {
	v := c.Model.Int(name, values.lo, values.hi)
	c.Model.AddLinear(0, append(slices.Clip(terms), v.Times(-1))...)
	c.addDerivation(v, func(a model.Assignment) int64 { return a.Sum(terms) })
	return v
}

// addSumVariable returns a variable that equals the sum of the variables, except those that are 0.
func (c *compiler) addSumVariable(name string, variables []model.Var, values interval) model.Var {
	var terms, negated []model.Term
	for _, v := range variables {
		if v != 0 {
			terms, negated = append(terms, v.Times(1)), append(negated, v.Times(-1))
		}
	}
	sum := c.addSumBound(name, terms, values)
	c.Model.AddLinear(0, append(negated, sum.Times(1))...)
	return sum
}

// addTransitionCounts returns the number of links for each pair of families, or the zero Var if there can
// be none. The last index represents both ends of the chain.
func (c *compiler) addTransitionCounts(m *machine) [][]model.Var {
	members := make([][]int, len(m.setups), len(m.setups)+1)
	for i, j := range m.jobs {
		members[j.family] = append(members[j.family], i)
	}
	members = append(members, []int{len(m.jobs)})
	counts := newSquareMatrix[model.Var](len(members))
	for from, firsts := range members {
		for to, seconds := range members {
			var links []model.Var
			for _, i := range firsts {
				for _, j := range seconds {
					if i != j {
						links = append(links, m.next[i][j].Var)
					}
				}
			}
			if len(links) == 1 {
				counts[from][to] = links[0]
			} else if len(links) > 1 {
				name := fmt.Sprintf("changes from family %d to %d on %s", from+1, to+1, m.name)
				counts[from][to] = c.addSumVariable(name, links, interval{0, int64(min(len(firsts), len(seconds)))})
			}
		}
	}
	return counts
}

// addFamilyFlow enters and leaves each family once for each of its jobs on the machine, and requires a link
// into each set of families that has such a job.
func (c *compiler) addFamilyFlow(m *machine, counts [][]model.Var) {
	familyCount := len(m.setups)
	jobCounts, isVisited := make([]interval, familyCount+1), make([]model.Lit, familyCount+1)
	jobCounts[familyCount].hi = 1
	for _, j := range m.jobs {
		if jobCounts[j.family].hi++; j.occupies == trueLiteral {
			jobCounts[j.family].lo++
		}
	}
	for family, outgoing := range counts {
		visits := c.addSumVariable(fmt.Sprintf("tasks of family %d on %s", family+1, m.name), outgoing, jobCounts[family])
		incoming, negated := []model.Term{visits.Times(-1)}, []model.Term{visits.Times(1)}
		for _, row := range counts {
			if row[family] != 0 {
				incoming, negated = append(incoming, row[family].Times(1)), append(negated, row[family].Times(-1))
			}
		}
		c.Model.AddLinear(0, incoming...)
		c.Model.AddLinear(0, negated...)
		isVisited[family] = visits.AtLeast(1)
	}
	for _, j := range m.jobs {
		c.addClause(j.occupies.Not(), isVisited[j.family])
	}
	for _, families := range listFamilySets(familyCount) {
		c.addFamilyCut(families, counts, isVisited)
	}
}

// listFamilySets returns all sets that are not empty or, above maxCutFamilies, those of one family.
func listFamilySets(familyCount int) (sets [][]int) {
	for family := range familyCount {
		for k, count := 0, len(sets); k < count && familyCount <= maxCutFamilies; k++ {
			sets = append(sets, append(slices.Clip(sets[k]), family))
		}
		sets = append(sets, []int{family})
	}
	return sets
}

func (c *compiler) addFamilyCut(families []int, counts [][]model.Var, isVisited []model.Lit) {
	var entries []model.Lit
	for from, row := range counts {
		for k := 0; k < len(families) && !slices.Contains(families, from); k++ {
			entries = append(entries, row[families[k]].AtLeast(1))
		}
	}
	if slices.ContainsFunc(families, func(family int) bool { return c.isEntailed(isVisited[family]) }) {
		c.addClause(entries...)
		return
	}
	for _, family := range families {
		c.addClause(append(entries, isVisited[family].Not())...)
	}
}
