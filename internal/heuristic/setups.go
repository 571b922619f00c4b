package heuristic

import (
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A sequence lists the tasks on a resource with setups, in order of time.
type sequence []sequenceEntry

type sequenceEntry struct {
	start, finish int64
	family        int32
}

// findFirstFrom returns the index of the first entry that starts at or after time.
func (s sequence) findFirstFrom(time int64) int {
	if len(s) == 0 || s[len(s)-1].start < time {
		return len(s)
	}
	return sort.Search(len(s), func(i int) bool { return s[i].start >= time })
}

func (s *sequence) insert(e sequenceEntry) { *s = slices.Insert(*s, s.findFirstFrom(e.start), e) }

func (s *sequence) remove(start int64) {
	i := s.findFirstFrom(start)
	*s = slices.Delete(*s, i, i+1)
}

// omitSequenced returns demands without the resources that only a [setupProfile] needs to know.
func (in *instance) omitSequenced(demands []problem.Amount) []problem.Amount {
	isSequenced := func(demand problem.Amount) bool { return in.isSequenced(int(demand.Index)) }
	if !slices.ContainsFunc(demands, isSequenced) {
		return demands
	}
	return slices.DeleteFunc(slices.Clone(demands), isSequenced)
}

func (in *instance) isSequenced(resource int) bool {
	return in.source.Resources[resource].Setups != nil && len(in.source.Resources[resource].Calendar) == 0
}

// A setupProfile adds the resources with setups to another profile.
type setupProfile struct {
	profile
	*instance
	workBudget *work.Budget
	dir        direction
	// sequences is indexed by resource, and machines lists the resources with setups.
	sequences []sequence
	machines  []int
	// boundDemands holds all demands of the option with requirements that a [poolProfile] passes on.
	boundDemands []problem.Amount
}

func (p *setupProfile) listDemands(o *option) []problem.Amount {
	if o.hasRequirements {
		return p.boundDemands
	}
	return o.source.Demands
}

func newSetupProfile(inner profile, in *instance, workBudget *work.Budget) *setupProfile {
	p := &setupProfile{profile: inner, instance: in, workBudget: workBudget, sequences: make([]sequence, len(in.source.Resources))}
	for r, resource := range in.source.Resources {
		if resource.Setups != nil {
			p.machines = append(p.machines, r)
		}
	}
	return p
}

func (p *setupProfile) reset(dir direction, calendar []capacityChange) {
	p.dir = dir
	p.profile.reset(dir, calendar)
	for _, m := range p.machines {
		p.sequences[m] = p.sequences[m][:0]
	}
}

// readSetup returns the setup between two families that follow each other in the profile's direction.
func (p *setupProfile) readSetup(setups *problem.Setups, earlier, later int32) int64 {
	if p.dir == backward {
		earlier, later = later, earlier
	}
	return setups.Time(earlier, later)
}

func (p *setupProfile) findStart(option int32, ready int64) int64 {
	return p.findStartBy(option, ready, infinity)
}

func (p *setupProfile) findStartBy(option int32, ready, latest int64) int64 {
	o := &p.options[option]
	if !o.hasSetups {
		return p.profile.findStartBy(option, ready, latest)
	}
	for hasCapacity := false; ; hasCapacity = true {
		start := ready
		for _, demand := range p.listDemands(o) {
			if setups := p.source.Resources[demand.Index].Setups; setups != nil {
				start = p.findGap(p.sequences[demand.Index], setups, o, start, latest)
			}
		}
		if start > latest || (hasCapacity && start == ready) {
			return start
		}
		ready = p.profile.findStartBy(option, start, latest)
	}
}

// findGap returns the earliest start from ready on at which o fits between two entries of s, with both setups.
func (p *setupProfile) findGap(s sequence, setups *problem.Setups, o *option, ready, latest int64) int64 {
	first := s.findFirstFrom(ready)
	for i := first; ; i++ {
		start := ready
		if i > 0 {
			start = max(start, s[i-1].finish)
		}
		if i < len(s) && start+o.duration > s[i].start && start <= latest {
			continue
		}
		if i > 0 {
			start = max(start, s[i-1].finish+p.readSetup(setups, s[i-1].family, o.source.Family))
		}
		isLast := i == len(s) || (i > 0 && s[i-1].finish > latest) || ready > latest
		if isLast || p.computeFinish(o, start)+p.readSetup(setups, o.source.Family, s[i].family) <= s[i].start {
			p.workBudget.Consume(2*lookupTicks + 2*stepTicks*(i-first))
			return start
		}
	}
}

func (p *setupProfile) placeTask(option int32, ready int64) int64 {
	if !p.options[option].hasSetups {
		return p.profile.placeTask(option, ready)
	}
	start := p.findStart(option, ready)
	p.addTask(option, start)
	return start
}

func (p *setupProfile) addTask(option int32, start int64) {
	p.profile.addTask(option, start)
	o := &p.options[option]
	for _, demand := range p.listDemands(o) {
		if p.source.Resources[demand.Index].Setups != nil {
			p.sequences[demand.Index].insert(sequenceEntry{start, p.computeFinish(o, start), o.source.Family})
		}
	}
}

func (p *setupProfile) removeTask(option int32, start int64) {
	p.profile.removeTask(option, start)
	for _, demand := range p.listDemands(&p.options[option]) {
		if p.source.Resources[demand.Index].Setups != nil {
			p.sequences[demand.Index].remove(start)
		}
	}
}

func (p *setupProfile) copyFrom(other profile, from int64) {
	o := other.(*setupProfile)
	p.profile.copyFrom(o.profile, from)
	for _, m := range p.machines {
		s := o.sequences[m]
		p.sequences[m] = append(p.sequences[m][:0], s[max(s.findFirstFrom(from)-1, 0):]...)
	}
	p.workBudget.Consume(lookupTicks * len(p.machines))
}

// findJoinSpan puts all of a machine's tasks in suffix after those in this profile.
func (p *setupProfile) findJoinSpan(suffix profile, length, minSpan, maxSpan int64) (int64, bool) {
	other := suffix.(*setupProfile)
	for _, m := range p.machines {
		if own, later := p.sequences[m], other.sequences[m]; len(own) > 0 && len(later) > 0 {
			last, next := own[len(own)-1], later[len(later)-1]
			minSpan = max(minSpan, last.finish+p.readSetup(p.source.Resources[m].Setups, last.family, next.family)+next.finish)
		}
	}
	if minSpan > maxSpan {
		return 0, false
	}
	return p.profile.findJoinSpan(other.profile, length, minSpan, maxSpan)
}

// findMaxSetup returns the longest setup that can follow task.
func (in *instance) findMaxSetup(task int32) (maxDuration int64) {
	for _, o := range in.optionsOf(task) {
		for _, q := range o.source.Requirements {
			maxDuration = max(maxDuration, in.maxPoolSetups[q.Pool])
		}
		for _, demand := range o.source.Demands {
			if setups := in.source.Resources[demand.Index].Setups; setups != nil {
				for _, s := range setups.After(o.source.Family) {
					maxDuration = max(maxDuration, s.Time)
				}
			}
		}
	}
	return maxDuration
}
