package heuristic

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/work"
)

// A profile is the free capacity of the resources from time 0 on. Options are passed by index.
type profile interface {
	// reset removes all tasks and applies calendar. Times then run in direction dir.
	reset(dir direction, calendar []capacityChange)
	// findStart returns the earliest start at or after ready with enough capacity.
	findStart(option int32, ready int64) int64
	// findStartBy is findStart, but may return any time after latest if the start is after it.
	findStartBy(option int32, ready, latest int64) int64
	// placeTask is findStart followed by addTask.
	placeTask(option int32, ready int64) int64
	addTask(option int32, start int64)
	removeTask(option int32, start int64)
	// copyFrom makes the profile equal to other at all times from from on. other must have the same
	// type and calendar.
	copyFrom(other profile, from int64)
	// findJoinSpan searches [minSpan, maxSpan] for the smallest span at which the tasks of suffix
	// fit beside this profile's. suffix counts time backward from the span, up to length.
	findJoinSpan(suffix profile, length, minSpan, maxSpan int64) (span int64, ok bool)
}

// A capacityChange adds amount to the free capacity of resource from time on.
type capacityChange struct {
	time, amount int64
	resource     int32
}

// A capacityConfig is one choice of capacities, with the constructor of its profiles.
type capacityConfig struct {
	capacities []int64
	// calendar lists the changes by time. reversed is scratch memory for the backward direction.
	calendar, reversed []capacityChange
	newProfile         func() profile
	// placeTicks is the typical work of placing a task.
	placeTicks int
	stocks     stockTable
}

// newCapacityConfig reports false if a calendar or a task exceeds the capacities.
func newCapacityConfig(in *instance, capacities []int64, workBudget *work.Budget) (cfg capacityConfig, ok bool) {
	cfg.capacities = capacities
	for r, resource := range in.source.Resources {
		for _, b := range resource.Calendar {
			if to := in.toStep(b.To); to > 0 {
				cfg.calendar = append(cfg.calendar, capacityChange{max(in.toStep(b.From), 0), -b.Height, int32(r)}, capacityChange{to, b.Height, int32(r)})
			}
		}
	}
	slices.SortFunc(cfg.calendar, func(a, b capacityChange) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(b.amount, a.amount))
	})
	free := slices.Clone(capacities)
	for _, c := range cfg.calendar {
		free[c.resource] += c.amount
		if free[c.resource] < 0 {
			return cfg, false
		}
	}
	for k := range in.options {
		for _, demand := range in.options[k].source.Demands {
			if demand.Quantity > capacities[demand.Index] {
				return cfg, false
			}
		}
	}
	cfg.selectProfile(in, workBudget)
	return cfg, true
}

// selectProfile chooses the fastest base profile, and wraps it for the features that it lacks.
func (cfg *capacityConfig) selectProfile(in *instance, workBudget *work.Budget) {
	loads, segments := in.listLoads()
	var newBase func() profile
	if in.forwardOnly {
		l := &extendedLayout{in, newStepLayout(in, loads, cfg.capacities, workBudget), newStockTable(in, cfg.capacities)}
		newBase, cfg.placeTicks, cfg.stocks = l.newProfile, stepPlaceTicks, l.stocks
	} else if l := newPackedLayout(in, loads, cfg.capacities); l != nil && !in.isOffGrid {
		newBase, cfg.placeTicks = l.newProfile, packedPlaceTicks
	} else {
		newBase, cfg.placeTicks = newStepLayout(in, loads, cfg.capacities, workBudget).newProfile, stepPlaceTicks
	}
	cfg.newProfile = func() profile {
		base := newBase()
		p := base
		if segments != nil {
			p = &segmentProfile{profile: p, segments: segments}
		}
		if in.source.HasSetups() {
			p = newSetupProfile(p, in, workBudget)
		}
		return in.wrapWithPools(p, base, cfg.capacities)
	}
}

// isCalendarFree reports whether no calendar affects a schedule of the given span.
func (cfg *capacityConfig) isCalendarFree(span int64) bool {
	return len(cfg.calendar) == 0 || span <= cfg.calendar[0].time
}

// orientCalendar returns the calendar in direction dir. Backward, the schedule ends at anchor.
func (cfg *capacityConfig) orientCalendar(dir direction, anchor int64) []capacityChange {
	if dir == forward {
		return cfg.calendar
	}
	cfg.reversed = cfg.reversed[:0]
	if cfg.isCalendarFree(anchor) {
		return nil
	}
	for _, c := range slices.Backward(cfg.calendar) {
		cfg.reversed = append(cfg.reversed, capacityChange{max(anchor-c.time, 0), -c.amount, c.resource})
	}
	return cfg.reversed
}
