package assignment

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// addSumRows adds the unconditional sums. It omits those on the times of tasks, which mean little
// without the cumulatives.
func (x *extractor) addSumRows(linears []model.Linear) {
	isTime := make([]bool, len(x.Model.Domains)+1)
	for _, c := range x.Model.Cumulatives {
		for _, t := range c.Tasks {
			for _, v := range [...]model.Var{t.Origin, t.End} {
				isTime[v] = x.owners[v] == nil && !x.Model.Domain(v).Fixed()
			}
		}
	}
	for _, l := range linears {
		if x.isEntailed(l.If) && !slices.ContainsFunc(l.Terms, func(t model.Term) bool { return isTime[t.Var] }) {
			row := x.expressSum(l.Terms)
			row.addScaled(newConstant(l.Bound), -1)
			x.addRow(row)
		}
	}
}

// A conflictGraph maps the column of an option to the options that it excludes.
type conflictGraph map[int]map[int]bool

// addClauseRows adds the clauses that link several items. It merges those that exclude a pair of
// options into cliques.
func (x *extractor) addClauseRows(clauses []model.Clause) {
	conflicts := conflictGraph{}
	for _, clause := range clauses {
		if !x.isLinkingClause(clause) || x.termCount > maxTermCount {
			continue
		}
		// At most all but one of the literals are false.
		row, literalCount := newConstant(1), 0
		for _, l := range clause {
			if x.isEntailed(l.Not()) {
				continue
			}
			owner := x.owners[l.Var]
			for _, option := range owner.listOptionsWith(l.Not()) {
				row.addOption(x.optionColumns[owner.literals[option]], 1)
			}
			row.addScaled(newConstant(1), -1)
			literalCount++
		}
		if literalCount == 2 && len(row.terms) == 2 && x.columns[row.terms[0].column].item != x.columns[row.terms[1].column].item {
			conflicts.addEdge(row.terms[0].column, row.terms[1].column)
		} else {
			x.addRow(row)
		}
	}
	x.addCliqueRows(conflicts)
}

// isLinkingClause reports whether the unassigned literals of an unsatisfied clause are determined by
// two or more choices, all of them primary.
func (x *extractor) isLinkingClause(clause model.Clause) (isLinking bool) {
	var previous *choice
	for _, l := range clause {
		if x.isEntailed(l.Not()) {
			continue
		}
		owner := x.owners[l.Var]
		if owner == nil || owner.isSecondary || x.isEntailed(l) {
			return false
		}
		isLinking, previous = isLinking || previous != nil && previous != owner, owner
	}
	return isLinking
}

// addEdge adds an edge that no clique covers yet, which the value true denotes.
func (g conflictGraph) addEdge(first, second int) {
	for _, edge := range [...][2]int{{first, second}, {second, first}} {
		if g[edge[0]] == nil {
			g[edge[0]] = map[int]bool{}
		}
		g[edge[0]][edge[1]] = true
	}
}

// addCliqueRows covers the edges of g greedily with maximal cliques.
func (x *extractor) addCliqueRows(g conflictGraph) {
	for _, first := range slices.Sorted(maps.Keys(g)) {
		neighbours := slices.Sorted(maps.Keys(g[first]))
		for _, second := range neighbours {
			if !g[first][second] || x.termCount > maxTermCount {
				continue
			}
			clique, row := g.growClique([]int{first, second}, neighbours), newConstant(-1)
			for _, member := range clique {
				row.addOption(member, 1)
			}
			x.termCount += len(neighbours) + len(clique)*len(clique)
			x.addRow(row)
		}
	}
}

// growClique adds each candidate that is adjacent to all members, and marks the edges as covered.
func (g conflictGraph) growClique(clique, candidates []int) []int {
	for _, candidate := range candidates {
		if !slices.ContainsFunc(clique, func(member int) bool {
			_, isAdjacent := g[candidate][member]
			return !isAdjacent
		}) {
			clique = append(clique, candidate)
		}
	}
	for i, member := range clique {
		for _, other := range clique[:i] {
			g[member][other], g[other][member] = false, false
		}
	}
	return clique
}

// A side is the lower bound of an integer column if sign is 1, and its upper bound if sign is -1.
type side struct {
	column int
	sign   int64
}

// findBoundedSide returns the side that a row bounds through its term t.
func findBoundedSide(t term) side {
	if t.coefficient < 0 {
		return side{t.column, 1}
	}
	return side{t.column, -1}
}

// addHullRows bounds each integer by the bounds that the options of an item imply, such as a cost
// from a table. These rows replace the weaker ones that link the integer to one item. A side that a
// wider row bounds, such as that of a load, needs neither.
func (x *extractor) addHullRows() {
	hasWideRow := map[side]bool{}
	findNarrowSide := func(row expression) (s side, isNarrow bool) {
		if itemCount, integers := x.countOperands(row); itemCount == 1 && len(integers) == 1 {
			return findBoundedSide(integers[0]), true
		}
		return s, false
	}
	for _, row := range x.rows {
		if _, isNarrow := findNarrowSide(row); !isNarrow {
			_, integers := x.countOperands(row)
			for _, t := range integers {
				hasWideRow[findBoundedSide(t)] = true
			}
		}
	}
	x.rows = slices.DeleteFunc(x.rows, func(row expression) bool {
		s, isNarrow := findNarrowSide(row)
		return isNarrow && !hasWideRow[s]
	})
	// A bound matters only if the cost or a row favours moving beyond it.
	isRelevant := maps.Clone(hasWideRow)
	_, costIntegers := x.countOperands(x.cost)
	for _, t := range costIntegers {
		isRelevant[findBoundedSide(t)] = true
	}
	for _, c := range x.choices {
		for _, v := range slices.Sorted(maps.Keys(c.implied)) {
			e := x.expressions[v]
			if x.owners[v] != nil || len(e.terms) == 0 {
				continue
			}
			for _, sign := range [...]int64{1, -1} {
				if column := e.terms[0].column; !hasWideRow[side{column, sign}] && isRelevant[side{column, -sign}] {
					x.addHullRow(c, v, sign)
				}
			}
		}
	}
}

// addHullRow requires that sign·v is at least its minimum under the option that c selects.
func (x *extractor) addHullRow(c *choice, v model.Var, sign int64) {
	domains := c.listDomains(x.Model, v)
	row := x.expressByOption(c, func(option int) int64 { return min(sign*domains[option].lo, sign*domains[option].hi) })
	row.addScaled(x.express(v), -sign)
	x.addRow(row)
}

// liftActivations turns a row Σ weight·option ≤ capacity into Σ weight·option ≤ capacity·y, if y is
// a Boolean whose negation excludes all of those options, such as the use of a bin.
func (x *extractor) liftActivations() {
	// excluders maps an option to the options of two-option choices that exclude it.
	excluders := map[int][]int{}
	for _, c := range x.choices {
		if len(c.literals) != 2 {
			continue
		}
		for v, domains := range c.implied {
			for _, d := range domains {
				for _, l := range [...]model.Lit{v.AtLeast(d.hi + 1), v.AtMost(d.lo - 1)} {
					if column, isOption := x.optionColumns[l]; isOption && x.owners[v] != c {
						excluders[column] = append(excluders[column], x.optionColumns[c.literals[d.option]])
					}
				}
			}
		}
	}
	for i, row := range x.rows {
		if len(row.terms) < 3 || row.constant >= 0 {
			continue
		}
		for _, excluder := range excluders[row.terms[0].column] {
			if !slices.ContainsFunc(row.terms, func(t term) bool { return !slices.Contains(excluders[t.column], excluder) }) {
				row.addOption(excluder, -row.constant)
				x.rows[i] = x.normalize(row)
				break
			}
		}
	}
}
