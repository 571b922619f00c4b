package translate

// Models often separate two tasks with a Boolean that selects their order. The search handles
// cumulatives better, and adds its own order literals for them. This file therefore removes each
// order that a cumulative implies, and groups the others into disjunctive resources (machines).

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// A job is an origin with a fixed positive duration.
type job struct {
	origin   model.Var
	duration int64
}

// An order is a Boolean whose only effect is to sequence two jobs.
type order struct {
	// firstPrecedes puts first before second, and its negation puts second before first.
	firstPrecedes model.Lit
	first, second job
}

// absorbOrders removes the orders that cumulatives can enforce from the model, and returns them.
func (b *builder) absorbOrders(kept []view) (absorbed []order) {
	uses := b.countUses(kept)
	areDisjoint := b.makeDisjointTest()
	var uncovered []order
	for _, o := range findOrders(b.model.Linears, uses) {
		switch {
		case b.variables[o.firstPrecedes.Var].domain.size() != 2:
		case areDisjoint(o.first, o.second):
			absorbed = append(absorbed, o)
		default:
			uncovered = append(uncovered, o)
		}
	}
	absorbed = append(absorbed, b.addMachines(uncovered)...)
	isAbsorbed := make([]bool, len(b.variables))
	for _, o := range absorbed {
		isAbsorbed[o.firstPrecedes.Var] = true
	}
	b.model.Linears = slices.DeleteFunc(b.model.Linears, func(l model.Linear) bool { return isAbsorbed[l.If.Var] })
	return absorbed
}

func findOrders(linears []model.Linear, uses []int32) (orders []order) {
	type precedence struct {
		before job
		after  model.Var
	}
	seen := map[model.Lit]precedence{}
	for _, l := range linears {
		if l.If.Var == 0 || uses[l.If.Var] != 2 || len(l.Terms) != 2 || l.Bound >= 0 {
			continue
		}
		before, after := l.Terms[0], l.Terms[1]
		if before.Coefficient < 0 {
			before, after = after, before
		}
		if before.Coefficient != 1 || after.Coefficient != -1 {
			continue
		}
		current := precedence{job{before.Var, -l.Bound}, after.Var}
		if other, found := seen[l.If.Not()]; found && other.after == before.Var && other.before.origin == after.Var {
			orders = append(orders, order{l.If, current.before, other.before})
		}
		seen[l.If] = current
	}
	return orders
}

// makeDisjointTest returns a function that reports whether the total height of two jobs exceeds the
// limit of a cumulative that has both.
func (b *builder) makeDisjointTest() func(job, job) bool {
	type use struct {
		job        job
		cumulative int
	}
	heights, cumulatives := map[use]int64{}, map[job][]int{}
	for i, c := range b.model.Cumulatives {
		for _, t := range c.Tasks {
			if j := (job{t.Origin, b.boundsOf(viewOf(t.Duration)).lo}); t.Presence == trueLiteral && t.End == 0 {
				heights[use{j, i}], cumulatives[j] = b.boundsOf(viewOf(t.Height)).lo, append(cumulatives[j], i)
			}
		}
	}
	return func(first, second job) bool {
		return slices.ContainsFunc(cumulatives[first], func(i int) bool {
			height, isShared := heights[use{second, i}]
			return isShared && heights[use{first, i}]+height > b.boundsOf(viewOf(b.model.Cumulatives[i].Limit)).hi
		})
	}
}

// addMachines greedily covers orders with cliques of three or more jobs, adds a cumulative for
// each, and returns the covered orders.
func (b *builder) addMachines(orders []order) (covered []order) {
	// A clique whose pairs are mostly covered already costs more than the orders that it replaces.
	const pairsPerNewPair = 16
	neighbours, onMachine := map[job][]job{}, map[[2]job]bool{}
	for _, o := range orders {
		for _, pair := range [...][2]job{{o.first, o.second}, {o.second, o.first}} {
			if _, isKnown := onMachine[pair]; !isKnown {
				neighbours[pair[0]], onMachine[pair] = append(neighbours[pair[0]], pair[1]), false
			}
		}
	}
	// Limit the clique search to 256 pair tests per order.
	remainingTests := 256 * len(orders)
	for _, o := range orders {
		if !onMachine[[2]job{o.first, o.second}] && remainingTests > 0 {
			clique, newPairCount := growClique(o, neighbours[o.first], onMachine)
			remainingTests -= len(clique) * len(neighbours[o.first])
			if len(clique) > 2 && len(clique)*(len(clique)-1)/2 <= pairsPerNewPair*newPairCount {
				b.addMachine(clique, onMachine)
			}
		}
		if onMachine[[2]job{o.first, o.second}] {
			covered = append(covered, o)
		}
	}
	return covered
}

// growClique extends seed to a maximal clique, and counts its pairs that are on no machine yet.
func growClique(seed order, candidates []job, onMachine map[[2]job]bool) (clique []job, newPairCount int) {
	clique, newPairCount = []job{seed.first, seed.second}, 1
	for _, candidate := range candidates {
		addedPairCount := 0
		hasUnorderedPair := slices.ContainsFunc(clique, func(member job) bool {
			isCovered, isOrdered := onMachine[[2]job{member, candidate}]
			addedPairCount += int(boolToInt(!isCovered))
			return !isOrdered
		})
		if !hasUnorderedPair {
			clique, newPairCount = append(clique, candidate), newPairCount+addedPairCount
		}
	}
	return clique, newPairCount
}

func (b *builder) addMachine(clique []job, onMachine map[[2]job]bool) {
	one := b.toVariable(constant(1))
	c := model.Cumulative{Limit: one}
	for i, j := range clique {
		c.Tasks = append(c.Tasks, model.Task{Origin: j.origin, Duration: b.toVariable(constant(j.duration)), Height: one})
		for _, other := range clique[:i] {
			onMachine[[2]job{j, other}], onMachine[[2]job{other, j}] = true, true
		}
	}
	b.model.Cumulatives = append(b.model.Cumulatives, c)
}

// restoreOrder sets the Boolean of an absorbed order from the values of the origins.
func (p *problem) restoreOrder(o order, values model.Assignment) {
	hull := p.variables[o.firstPrecedes.Var].domain.hull()
	values[o.firstPrecedes.Var] = hull.lo
	if values.Holds(o.firstPrecedes) != (values[o.first.origin] < values[o.second.origin]) {
		values[o.firstPrecedes.Var] = hull.hi
	}
}
