package heuristic

import "github.com/cumulus-solver/cumulus/internal/problem"

// A poolProfile adds the demands on an option's assignees to another profile. It reads them from
// the active assignment, and ignores invalid ones. They must not change while the task is placed.
type poolProfile struct {
	profile
	*instance
	// steps and setups are the parts of the wrapped profile that hold the assignees. setups may be nil.
	steps      *stepProfile
	setups     *setupProfile
	capacities []int64
	// userCounts holds the number of placed tasks, by the first slot of each shared requirement.
	userCounts map[int32]int32
	// consumed holds what the assignees of the placed tasks take from each budget, if they have any.
	consumed []int64
	// boundDemands and packed are scratch memory.
	boundDemands []problem.Amount
	packed       []packedDemand
}

// wrapWithPools returns inner, which is or wraps base, with the requirements if there are any.
func (in *instance) wrapWithPools(inner, base profile, capacities []int64) profile {
	if !in.source.HasRequirements() {
		return inner
	}
	p := &poolProfile{profile: inner, instance: in, capacities: capacities, userCounts: map[int32]int32{}}
	p.setups, _ = inner.(*setupProfile)
	if extended, isExtended := base.(*extendedProfile); isExtended {
		base = extended.steps
	}
	p.steps = base.(*stepProfile)
	if in.hasBudgetParts {
		p.consumed = make([]int64, len(in.source.Budgets))
	}
	return p
}

// bindDemands makes demands those of option k in the wrapped profile.
func (p *poolProfile) bindDemands(k int32, demands []problem.Amount) {
	p.packed = p.steps.appendPacked(p.packed[:0], demands)
	p.steps.options[k].demands = p.packed
	if p.setups != nil {
		p.setups.boundDemands = demands
	}
}

// bindOption must precede each use of option k in the wrapped profile.
func (p *poolProfile) bindOption(k int32) {
	o := &p.options[k]
	switch {
	case !o.hasRequirements:
	case p.isAssigned(o, p.capacities):
		p.boundDemands = p.source.AppendAllDemands(p.boundDemands[:0], o.source, p.assigned)
		p.bindDemands(k, p.boundDemands)
		p.steps.workBudget.Consume(lookupTicks + taskTicks*len(p.boundDemands))
	default:
		p.bindDemands(k, o.source.Demands)
	}
}

func (p *poolProfile) reset(dir direction, calendar []capacityChange) {
	p.profile.reset(dir, calendar)
	clear(p.userCounts)
	clear(p.consumed)
}

func (p *poolProfile) findStart(option int32, ready int64) int64 {
	p.bindOption(option)
	return p.profile.findStart(option, ready)
}

func (p *poolProfile) findStartBy(option int32, ready, latest int64) int64 {
	p.bindOption(option)
	return p.profile.findStartBy(option, ready, latest)
}

func (p *poolProfile) placeTask(option int32, ready int64) int64 {
	p.bindOption(option)
	p.countUse(option, 1)
	return p.profile.placeTask(option, ready)
}

func (p *poolProfile) addTask(option int32, start int64) {
	p.bindOption(option)
	p.countUse(option, 1)
	p.profile.addTask(option, start)
}

func (p *poolProfile) removeTask(option int32, start int64) {
	p.bindOption(option)
	p.countUse(option, -1)
	p.profile.removeTask(option, start)
}

func (p *poolProfile) countUse(option, sign int32) {
	o := &p.options[option]
	for i := 0; o.hasSharedSlots && i < len(o.source.Requirements); i++ {
		if q := &o.source.Requirements[i]; q.IsShared {
			p.userCounts[q.Slot] += sign
		}
	}
	if p.consumed != nil {
		p.addConsumption(p.consumed, o, int64(sign))
	}
}

// copyFrom omits userCounts, which only the decoder's own profile needs.
func (p *poolProfile) copyFrom(other profile, from int64) {
	p.profile.copyFrom(other.(*poolProfile).profile, from)
	copy(p.consumed, other.(*poolProfile).consumed)
}

func (p *poolProfile) findJoinSpan(suffix profile, length, minSpan, maxSpan int64) (int64, bool) {
	return p.profile.findJoinSpan(suffix.(*poolProfile).profile, length, minSpan, maxSpan)
}
