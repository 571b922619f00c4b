package project

// Redundant resources. The tasks that must take their resources from a set cannot exceed the sum of
// its capacities. This is Hall's condition at each time, and holds before anything is assigned.

import (
	"cmp"
	"maps"
	"math/big"
	"math/bits"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

// An aggregate is the sum of one dimension, or of the plain capacities, over a set of renewable assignees.
type aggregate struct {
	name      string
	assignees *big.Int
	// dimension is "" for the resources without dimensions.
	dimension string
	// members holds the summed resources, and isMember their names.
	members     []*Resource
	isMember    map[string]bool
	maxCapacity int64
}

// countCommon returns the size of the intersection of two sets of assignees.
func countCommon(a, b *big.Int) (count int) {
	x, y := a.Bits(), b.Bits()
	for k := range min(len(x), len(y)) {
		count += bits.OnesCount(uint(x[k] & y[k]))
	}
	return count
}

func (bp *boundedProject) findAggregates() (aggregates []*aggregate) {
	for _, assignees := range bp.listAssigneeSets() {
		name := bp.formatSkills(assignees)
		for _, dimension := range append([]string{""}, slices.Sorted(maps.Keys(bp.dimensions))...) {
			g := &aggregate{name: name, assignees: assignees, dimension: dimension, isMember: map[string]bool{}}
			if bp.collectMembers(g) {
				aggregates = append(aggregates, g)
			}
		}
	}
	return aggregates
}

// collectMembers completes g, and reports whether it is a sum of several renewable resources.
func (bp *boundedProject) collectMembers(g *aggregate) bool {
	if g.dimension != "" {
		g.name = formatDimensionName(g.name, g.dimension)
	}
	for k := range g.assignees.BitLen() {
		if r, found := bp.parts[g.dimension][int32(k)]; found && g.assignees.Bit(k) == 1 {
			member := bp.Resources[r].includeOverload()
			if member.NonRenewable {
				return false
			}
			g.members, g.isMember[member.Name], g.maxCapacity = append(g.members, member), true, g.maxCapacity+bp.maxCapacities[r]
		}
	}
	return len(g.members) > 1 && g.maxCapacity <= MaxAmount
}

// formatSkills names a set of assignees by the first few skills whose pools it contains.
func (bp *boundedProject) formatSkills(assignees *big.Int) string {
	const maxSkills = 4
	var skills []string
	for _, p := range bp.poolList {
		if len(p.candidates) == 0 || countCommon(p.assignees, assignees) < len(p.candidates) || slices.Contains(skills, p.skill) {
			continue
		}
		if len(skills) == maxSkills {
			return strings.Join(skills, " + ") + " + others"
		}
		skills = append(skills, p.skill)
	}
	return strings.Join(skills, " + ")
}

// listAssigneeSets returns the connected components of the base sets, the base sets, and the unions
// of overlapping ones. The sum over disjoint sets would add nothing. Large projects get fewer sets.
func (bp *boundedProject) listAssigneeSets() (sets []*big.Int) {
	const minSets, maxSets, maxEntries = 8, 96, 200_000
	limit, isListed := interval{minSets, maxSets}.clamp(maxEntries/int64(len(bp.Tasks))), map[string]bool{}
	addSet := func(set *big.Int) {
		if key := string(set.Bytes()); !isListed[key] && int64(len(sets)) < limit {
			isListed[key], sets = true, append(sets, set)
		}
	}
	bases := bp.listBaseSets()
	for _, base := range bases {
		addSet(findComponent(base, bases))
	}
	for _, base := range bases {
		addSet(base)
	}
	for k := 0; k < len(sets); k++ { //nolint:intrange // addSet appends to sets
		for _, base := range bases {
			if countCommon(sets[k], base) > 0 {
				addSet(new(big.Int).Or(sets[k], base))
			}
		}
	}
	return sets
}

func findComponent(seed *big.Int, sets []*big.Int) *big.Int {
	component := new(big.Int).Set(seed)
	for previous := new(big.Int); previous.Cmp(component) != 0; {
		previous.Set(component)
		for _, set := range sets {
			if countCommon(component, set) > 0 {
				component.Or(component, set)
			}
		}
	}
	return component
}

// listBaseSets returns the most frequent sets of several assignees that a requirement, or a task in
// any of its modes, chooses from.
func (bp *boundedProject) listBaseSets() []*big.Int {
	const maxBaseSets = 32
	var sets []*big.Int
	setsByKey, frequencies := map[string]*big.Int{}, map[*big.Int]int{}
	countSet := func(set *big.Int, frequency int) {
		key := string(set.Bytes())
		if setsByKey[key] == nil && countCommon(set, set) > 1 {
			setsByKey[key], sets = set, append(sets, set)
		}
		frequencies[setsByKey[key]] += frequency
	}
	for _, p := range bp.poolList {
		countSet(p.assignees, p.requirementCount)
	}
	for i := range bp.Tasks {
		if len(bp.modesOf(i)) > 1 {
			union := new(big.Int)
			for p := range bp.iterateTaskPools(i) {
				union.Or(union, p.assignees)
			}
			countSet(union, 1)
		}
	}
	slices.SortStableFunc(sets, func(a, b *big.Int) int { return cmp.Compare(frequencies[b], frequencies[a]) })
	return sets[:min(len(sets), maxBaseSets)]
}

// computeMinLoad returns the load that mode puts on g under every assignment, or more than the
// capacity if it exceeds that.
func (bp *boundedProject) computeMinLoad(g *aggregate, mode Mode) (load int64) {
	for q, p := range bp.iteratePools(mode) {
		amount := q.Dimensions[g.dimension]
		if q.Dimensions == nil && g.dimension == "" {
			amount = valueOrOne(q.Amount)
		}
		outsideCount := int64(len(p.candidates) - countCommon(p.assignees, g.assignees))
		load = arith.AddProduct(load, amount, max(0, q.count()-outsideCount))
	}
	for name, demand := range mode.Demand {
		if g.isMember[name] {
			load = arith.AddProduct(load, 1, demand.lo)
		}
	}
	return min(load, g.maxCapacity+1)
}

// addAggregate adds the cumulative of g, unless g is a single class.
func (c *compiler) addAggregate(g *aggregate) {
	first := int32(g.assignees.TrailingZeroBits())
	isClass := len(c.classes.members[first]) == countCommon(g.assignees, g.assignees) &&
		!slices.ContainsFunc(c.classes.members[first], func(r int32) bool { return g.assignees.Bit(int(r)) == 0 })
	if isClass {
		return
	}
	var users []model.Task
	computeLoad := func(mode Mode) int64 { return c.computeMinLoad(g, mode) }
	for i := range c.Tasks {
		loads := c.computeModeHull(i, func(mode Mode) interval { return Fixed(computeLoad(mode)).intervalOr(interval{}) })
		if loads.hi == 0 || c.bounds[i].duration.hi == 0 || c.Tasks[i].HasStarted() {
			continue
		}
		entry := c.buildEntry(i)
		if loads.isFixed() {
			entry.Height = c.addConstant(loads.lo)
		} else {
			entry.Height = c.addAmountVariable(i, g.name, computeLoad)
		}
		users = append(users, entry)
	}
	if len(users) == 0 {
		return
	}
	sum := sumResources(g.name, g.members)
	withoutBreaks := sum
	if slices.ContainsFunc(g.members, (*Resource).hasBreaks) {
		withoutBreaks = sumResources(g.name, sliceutil.Map(g.members, (*Resource).removeBreaks))
	}
	c.addCalendars(sum, withoutBreaks, users)
}

// sumResources returns a resource whose capacity at each time is the sum of the largest ones of the members.
func sumResources(name string, members []*Resource) *Resource {
	var capacity int64
	var changes []Step
	for _, r := range members {
		capacity += r.Capacity.hi
		for _, w := range r.Calendar {
			changes = append(changes, Step{w.From, w.Capacity - r.Capacity.hi}, Step{w.To, r.Capacity.hi - w.Capacity})
		}
	}
	sum, steps := &Resource{Name: name, Capacity: Fixed(capacity)}, accumulateChanges(changes)
	for k := 1; k < len(steps); k++ {
		sum.Calendar = append(sum.Calendar, Window{From: steps[k-1].Time, To: steps[k].Time, Capacity: capacity + steps[k-1].Amount})
	}
	return sum
}
