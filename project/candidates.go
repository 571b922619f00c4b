package project

import (
	"fmt"
	"iter"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// A pool holds the resources that can meet the requirements of one skill and amount. Such
// requirements share it, so its address identifies it.
type pool struct {
	// candidates is sorted by assignee.
	candidates []candidate
	// assignees has a bit for each candidate.
	assignees        *big.Int
	skill            string
	requirementCount int
	hasStartedUser   bool
	// minCostRate is the least that a candidate costs in a unit of time.
	minCostRate int64
	// breakLists holds the candidates' sorted, distinct lists of breaks, if some task pauses.
	// alwaysHasBreaks is set if every candidate has one.
	breakLists      []int
	alwaysHasBreaks bool
}

// A candidate is a resource that fits a requirement, with the demands that assigning it implies.
type candidate struct {
	// assignee is an index in the resources of resolvedProject.source.
	assignee int32
	// demands is positive and sorted by resource.
	demands []resourceDemand
}

// A resourceDemand refers to a resource, or to one dimension, by its index in resolvedProject.Resources.
type resourceDemand struct {
	resource int32
	amount   int64
}

// A poolKey holds all that determines the candidates of a requirement.
type poolKey struct {
	skill, amounts string
	hasDuration    bool
}

// A requirementKey identifies a requirement of the project, whose pool is then found without hashing names.
type requirementKey struct {
	requirement *ResourceRequirement
	hasDuration bool
}

// lookUpPool returns the resources that fit q, for a mode that lasts at least minDuration. A mode
// that may last 0 fits a renewable resource of any capacity. It only reads the cache for the
// requirements of a mode with minDuration = mode.Duration.lo, which computeBounds has looked up.
func (bp *boundedProject) lookUpPool(q *ResourceRequirement, minDuration int64) *pool {
	if known := bp.poolsByRequirement[requirementKey{q, minDuration > 0}]; known != nil {
		return known
	}
	amounts := q.listAmounts()
	var text []byte
	for _, a := range amounts {
		text = append(append(strconv.AppendInt(text, int64(len(a.dimension)), 10), ':'), a.dimension...)
		text = append(strconv.AppendInt(text, a.amount, 10), ',')
	}
	key := poolKey{skill: q.Skill, amounts: string(text), hasDuration: minDuration > 0}
	if bp.pools[key] == nil {
		bp.pools[key] = bp.buildPool(key, amounts)
		bp.poolList = append(bp.poolList, bp.pools[key])
	}
	return bp.pools[key]
}

// A dimensionAmount has the dimension "" for a plain amount.
type dimensionAmount struct {
	dimension string
	amount    int64
}

// listAmounts returns the positive amounts of q, sorted by dimension.
func (q *ResourceRequirement) listAmounts() (amounts []dimensionAmount) {
	if q.Dimensions == nil {
		amounts = []dimensionAmount{{"", valueOrOne(q.Amount)}}
	}
	for _, dimension := range slices.Sorted(maps.Keys(q.Dimensions)) {
		amounts = append(amounts, dimensionAmount{dimension, q.Dimensions[dimension]})
	}
	return slices.DeleteFunc(amounts, func(a dimensionAmount) bool { return a.amount == 0 })
}

// buildPool may run for every task, so it allocates once and looks up no name for each resource.
func (bp *boundedProject) buildPool(key poolKey, amounts []dimensionAmount) *pool {
	holders := bp.skills[key.skill]
	result := &pool{candidates: make([]candidate, 0, len(holders)), assignees: new(big.Int), skill: key.skill}
	parts := sliceutil.Map(amounts, func(a dimensionAmount) map[int32]int32 { return bp.parts[a.dimension] })
	buffer := make([]resourceDemand, 0, len(holders)*len(amounts))
	for _, assignee := range holders {
		demands := buffer[len(buffer):]
		for k, a := range amounts {
			if r, found := parts[k][assignee]; found && (a.amount <= bp.maxCapacities[r] || !key.hasDuration && !bp.Resources[r].NonRenewable) {
				demands = append(demands, resourceDemand{r, a.amount})
			}
		}
		if len(demands) == len(amounts) {
			buffer, result.candidates = buffer[:len(buffer)+len(demands)], append(result.candidates, candidate{assignee, slices.Clip(demands)})
			result.assignees.SetBit(result.assignees, int(assignee), 1)
		}
	}
	return result
}

// findPools fills the cache of lookUpPool for every mode.
func (bp *boundedProject) findPools() {
	bp.pools, bp.poolsByRequirement = map[poolKey]*pool{}, map[requirementKey]*pool{}
	bp.findStartedPools()
	for i := 0; i < len(bp.Tasks) && bp.hasRequirements; i++ {
		for k := 0; k < bp.Tasks[i].modeCount() && !bp.Tasks[i].hasPinnedResources(); k++ {
			mode := bp.Tasks[i].modeAt(k)
			for q, p := range bp.iteratePools(mode) {
				bp.poolsByRequirement[requirementKey{q, mode.Duration.lo > 0}] = p
				p.requirementCount++
			}
		}
	}
}

// iteratePools yields each requirement of mode with its pool.
func (bp *boundedProject) iteratePools(mode Mode) iter.Seq2[*ResourceRequirement, *pool] {
	return func(yield func(*ResourceRequirement, *pool) bool) {
		for k := range mode.ResourceRequirements {
			if q := &mode.ResourceRequirements[k]; !yield(q, bp.lookUpPool(q, mode.Duration.lo)) {
				return
			}
		}
	}
}

// iterateTaskPools yields the pool of each requirement in each executable mode of task.
func (bp *boundedProject) iterateTaskPools(task int) iter.Seq[*pool] {
	return func(yield func(*pool) bool) {
		for _, k := range bp.modesOf(task) {
			for _, p := range bp.iteratePools(bp.Tasks[task].modeAt(k)) {
				if !yield(p) {
					return
				}
			}
		}
	}
}

// findShortage returns an error for requirements of mode that together need more resources than fit
// them. It tests every subset of a few requirements, which is exact by Hall's theorem, and
// otherwise each requirement alone.
func (bp *boundedProject) findShortage(mode Mode) error {
	const maxCombinedRequirements = 8
	requirements := mode.ResourceRequirements
	for k := range requirements {
		if err := bp.checkSupply(mode, k); err != nil {
			return err
		}
	}
	if len(requirements) > maxCombinedRequirements {
		return nil
	}
	for subset := 3; subset < 1<<len(requirements); subset++ {
		var indices []int
		for k := range requirements {
			if subset>>k&1 == 1 {
				indices = append(indices, k)
			}
		}
		if err := bp.checkSupply(mode, indices...); err != nil {
			return err
		}
	}
	return nil
}

// checkSupply is findShortage for the requirements with the given indices.
func (bp *boundedProject) checkSupply(mode Mode, indices ...int) error {
	var required int64
	var eligible big.Int
	for _, k := range indices {
		q := &mode.ResourceRequirements[k]
		required += q.count()
		eligible.Or(&eligible, bp.lookUpPool(q, mode.Duration.lo).assignees)
	}
	eligibleCount := countCommon(&eligible, &eligible)
	if required <= int64(eligibleCount) {
		return nil
	}
	var skills []string
	var condition string
	for _, k := range indices {
		q := &mode.ResourceRequirements[k]
		if !slices.Contains(skills, q.Skill) {
			skills = append(skills, q.Skill)
		}
		if len(bp.lookUpPool(q, mode.Duration.lo).candidates) < len(bp.skills[q.Skill]) {
			condition = " whose capacity fits the amount"
			if first := bp.source.Resources[bp.skills[q.Skill][0]].Name; bp.describeMismatch(q, first) != "" {
				condition += fmt.Sprintf(": resource %q %s", first, bp.describeMismatch(q, first))
			}
		}
	}
	return fmt.Errorf("%d of the resources with the skill %s, but the project has %d%s", required, joinNames(skills, " or "), eligibleCount, condition)
}

// iterateForcedDemands yields the demands of the requirements of mode that take all their candidates.
func (bp *boundedProject) iterateForcedDemands(mode Mode) iter.Seq[resourceDemand] {
	return func(yield func(resourceDemand) bool) {
		for q, p := range bp.iteratePools(mode) {
			for k := 0; k < len(p.candidates) && q.count() == int64(len(p.candidates)); k++ {
				for _, demand := range p.candidates[k].demands {
					if !yield(demand) {
						return
					}
				}
			}
		}
	}
}
