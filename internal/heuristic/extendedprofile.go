package heuristic

// Pauses and stocks are not symmetric in time. A problem with either is scheduled
// forward only, in an [extendedProfile].

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// findBreaks returns the breaks of o under the active assignment.
func (in *instance) findBreaks(o *option) model.Breaks {
	return in.breaks.FindBreaks(o.source, in.assigned)
}

// computeFinish returns the finish of option o if it starts at start.
func (in *instance) computeFinish(o *option, start int64) int64 {
	if !in.forwardOnly {
		return start + o.duration
	}
	return in.findBreaks(o).End(in.origin+start, o.duration) - in.origin
}

// computeStart is the inverse of [instance.computeFinish].
func (in *instance) computeStart(o *option, finish int64) int64 {
	if !in.forwardOnly {
		return finish - o.duration
	}
	return in.findBreaks(o).Origin(in.origin+finish, o.duration) - in.origin
}

// An extendedLayout holds the data that all extended profiles of a problem share.
type extendedLayout struct {
	*instance
	layout *stepLayout
	stocks stockTable
}

// An extendedProfile adds pauses and stocks to a [stepProfile].
type extendedProfile struct {
	*extendedLayout
	steps *stepProfile
	loads []stockLoad
}

func (l *extendedLayout) newProfile() profile {
	return &extendedProfile{
		extendedLayout: l, steps: &stepProfile{l.layout, slices.Clone(l.layout.templates)},
		loads: make([]stockLoad, len(l.stocks.initial)),
	}
}

func (p *extendedProfile) reset(dir direction, calendar []capacityChange) {
	p.steps.reset(dir, calendar)
	for s := range p.loads {
		p.loads[s] = append(p.loads[s][:0], p.stocks.initial[s]...)
	}
}

// withDuration sets the duration that the step profile uses for option, and returns that profile.
func (p *extendedProfile) withDuration(option int32, length int64) *stepProfile {
	p.layout.options[option].duration = length
	return p.steps
}

func (p *extendedProfile) findStart(option int32, ready int64) int64 {
	return p.findStartBy(option, ready, infinity)
}

// findStartBy advances the start until all constraints hold. A task for which a stock never suffices
// is placed after its deadline, where stocks are ignored.
func (p *extendedProfile) findStartBy(option int32, ready, latest int64) int64 {
	o := &p.options[option]
	for start := ready; ; {
		p.layout.workBudget.Consume(2 * lookupTicks)
		start = p.withDuration(option, o.duration).findStartBy(option, start, latest)
		if start > latest {
			return start
		}
		if b, inside := p.findBreaks(o).At(p.origin + start); inside && o.duration > 0 {
			start = b.To - p.origin
			continue
		}
		finish := p.computeFinish(o, start)
		next := p.skipPauseOverload(option, start, finish)
		if deadline := o.stockDeadline(); finish <= deadline {
			next = max(next, min(p.skipShortage(option, start, finish), deadline+1))
		}
		if next == start {
			return start
		}
		start = next
	}
}

// skipPauseOverload returns start, or a later time if the capacity suffices for the working time
// but not during the pauses. It skips at most to the end of the first break, after which the task
// may be shorter.
func (p *extendedProfile) skipPauseOverload(option int32, start, finish int64) int64 {
	o := &p.options[option]
	if finish-start == o.duration {
		return start
	}
	next, _ := p.withDuration(option, finish-start).scanTimelines(&p.layout.options[option], start, p.layout.scanLimit)
	return min(next, p.findBreaks(o).Within(p.origin+start, p.origin+finish)[0].To-p.origin)
}

func (p *extendedProfile) placeTask(option int32, ready int64) int64 {
	start := p.findStart(option, ready)
	p.addTask(option, start)
	return start
}

func (p *extendedProfile) addTask(option int32, start int64) {
	finish := p.computeFinish(&p.options[option], start)
	p.withDuration(option, finish-start).addTask(option, start)
	p.changeStocks(option, start, finish, 1)
}

func (p *extendedProfile) removeTask(option int32, start int64) {
	finish := p.computeFinish(&p.options[option], start)
	p.withDuration(option, finish-start).removeTask(option, start)
	p.changeStocks(option, start, finish, -1)
}

func (p *extendedProfile) copyFrom(other profile, from int64) {
	o := other.(*extendedProfile)
	p.steps.copyFrom(o.steps, from)
	for s, load := range o.loads {
		p.loads[s] = append(p.loads[s][:0], load...)
		p.layout.workBudget.Consume(len(load) / 2)
	}
}

// findJoinSpan is never called, since only backward passes use it.
func (p *extendedProfile) findJoinSpan(profile, int64, int64, int64) (int64, bool) { return 0, false }
