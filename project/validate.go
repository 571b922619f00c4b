package project

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// An InvalidError reports which part of a project is invalid, and why.
type InvalidError struct {
	// Part and Index locate the error: Index is zero-based, in the list that Part names.
	Part  Part
	Index int

	message string
}

// Error names the part and the cause.
func (e *InvalidError) Error() string { return e.message }

// A Part identifies a section of a [Project].
type Part uint8

// The parts of a project. InProject is its objective, its deadline and its status time.
const (
	InProject Part = iota
	InResources
	InTasks
	InPrecedences
	InStocks
	InChoices
)

// Validate returns an [*InvalidError] for the first error in the project, such as an unknown or
// duplicate name, an empty range, or a number beyond its limit. An infeasible project is valid.
func (p *Project) Validate() error {
	_, err := p.resolveNames()
	return err
}

func (p *Project) resolveNames() (*resolvedProject, error) {
	rp := &resolvedProject{
		Project:       p.splitDimensions(),
		source:        p,
		taskIndex:     make(map[string]int, len(p.Tasks)),
		resourceIndex: make(map[string]int, len(p.Resources)),
		lags:          make([]lag, 0, len(p.Precedences)),
	}
	if err := p.validateObjectiveAndDeadline(); err != nil {
		return nil, &InvalidError{InProject, 0, err.Error()}
	}
	if err := rp.resolveResources(); err != nil {
		return nil, err
	}
	if err := rp.resolveStocks(); err != nil {
		return nil, err
	}
	for i := range p.Tasks {
		t := &p.Tasks[i]
		if err := cmp.Or(registerName(rp.taskIndex, t.Name, i), rp.validateTask(t)); err != nil {
			return nil, &InvalidError{InTasks, i, fmt.Sprintf("%s: %v", formatLabel("task", t.Name, i), err)}
		}
	}
	for i := range p.Precedences {
		precedence := &p.Precedences[i]
		if err := rp.resolvePrecedence(precedence); err != nil {
			return nil, &InvalidError{InPrecedences, i, fmt.Sprintf("precedence from %q to %q: %v", precedence.From, precedence.To, err)}
		}
	}
	if err := cmp.Or(rp.validateSelection(), rp.validateSameAs()); err != nil {
		return nil, err
	}
	return rp, nil
}

func formatLabel(listID, name string, index int) string {
	if name == "" {
		return fmt.Sprintf("%s %d", listID, index+1)
	}
	return fmt.Sprintf("%s %q", listID, name)
}

func registerName(index map[string]int, name string, position int) error {
	if name == "" {
		return errors.New("the name is missing")
	}
	index[name] = position
	if len(index) <= position {
		return errors.New("the name is used twice")
	}
	return nil
}

func (p *Project) validateObjectiveAndDeadline() error {
	for level, criterion := range p.Criteria() {
		if err := criterion.validate(); err != nil && p.TieBreakers != nil {
			return fmt.Errorf("priority level %d: %w", level+1, err)
		} else if err != nil {
			return err
		}
	}
	// A schedule can be longer than MaxTime, so the deadline has a larger limit.
	return cmp.Or(limits{-model.MaxValue, model.MaxValue}.validateOptional("deadline", p.Deadline), timeLimits.validateOptional("status time", p.StatusTime))
}

func (c Criterion) validate() error {
	if c.Objective >= objectiveCount {
		return fmt.Errorf("there is no objective %d", c.Objective)
	}
	if len(c.Weights) > 0 && c.Objective != Weighted && c.Objective != None {
		return fmt.Errorf("weights need the objective Weighted, not %v", c.Objective)
	}
	for _, term := range slices.Sorted(maps.Keys(c.Weights)) {
		if term == None || term == Weighted || term >= objectiveCount {
			return fmt.Errorf("objective: %q cannot be a term of a weighted sum", term)
		}
		if err := weightLimits.validateNumber("weight", c.Weights[term]); err != nil {
			return fmt.Errorf("objective %q: %w", term, err)
		}
	}
	return nil
}

func (r *Resource) validate() error {
	switch {
	case r.Capacity.IsZero():
		return errors.New("the capacity is missing")
	case len(r.Calendar) > 0 && r.NonRenewable:
		return errors.New("a non-renewable resource cannot have a calendar")
	case len(r.Calendar) > 0 && !r.Capacity.IsFixed():
		return errors.New("a calendar needs a fixed capacity, not a range")
	}
	return cmp.Or(amountLimits.validateRange("capacity", r.Capacity), weightLimits.validateOptional("weight", r.Weight),
		validateWindows(r.Calendar, "capacity"), r.validateSetups(), r.validateCostRates())
}

// validateWindows refers to the Capacity of each window as valueName.
func validateWindows(windows []Window, valueName string) error {
	windows = (&Resource{Calendar: windows}).sortedCalendar()
	for i, w := range windows {
		err := cmp.Or(timeLimits.validateNumber("time", w.From), timeLimits.validateNumber("time", w.To), amountLimits.validateNumber(valueName, w.Capacity))
		switch {
		case err != nil:
			return fmt.Errorf("calendar window [%d, %d): %w", w.From, w.To, err)
		case w.From >= w.To:
			return fmt.Errorf("the calendar window [%d, %d) is empty", w.From, w.To)
		case i > 0 && windows[i-1].To > w.From:
			return fmt.Errorf("the calendar windows [%d, %d) and [%d, %d) overlap", windows[i-1].From, windows[i-1].To, w.From, w.To)
		}
	}
	return nil
}

func (rp *resolvedProject) validateTask(t *Task) error {
	switch {
	case len(t.Modes) > 0 && (!t.Duration.IsZero() || len(t.Demand) > 0):
		return errors.New("with modes, the duration and the demand belong in each mode")
	case len(t.Modes) > 0 && (t.Cost != 0 || len(t.Takes) > 0 || len(t.Gives) > 0):
		return errors.New("with modes, the cost and what it takes and gives belong in each mode")
	case len(t.Modes) > 0 && len(t.ResourceRequirements) > 0:
		return errors.New("with modes, the resource requirements belong in each mode")
	case t.Penalty != 0 && !t.Optional:
		return errors.New("it has a penalty for being absent, but is not optional")
	}
	for k := range t.modeCount() {
		err := rp.validateMode(t, t.modeAt(k))
		if err != nil && len(t.Modes) > 0 {
			return fmt.Errorf("mode %d: %w", k+1, err)
		} else if err != nil {
			return err
		}
	}
	return cmp.Or(timeLimits.validateOpenRange("start", t.Start), timeLimits.validateOpenRange("end", t.End),
		timeLimits.validateOptional("due time", t.Due), weightLimits.validateOptional("weight", t.Weight), amountLimits.validateNumber("penalty", t.Penalty),
		rp.validateBaseline(t))
}

func (rp *resolvedProject) validateMode(t *Task, mode Mode) error {
	if mode.Duration.IsZero() && (t.Start.IsZero() || t.End.IsZero()) {
		return errors.New("it needs a duration, or both a start and an end")
	}
	if mode.Duration.IsZero() && t.End.hi == Unbounded {
		return errors.New("it needs a duration, or a last time for its end")
	}
	return cmp.Or(durationLimits.validateRange("duration", mode.Duration), findFirstError(mode.Demand, rp.validateDemand),
		findFirstError(mode.Takes, rp.validateChange), findFirstError(mode.Gives, rp.validateChange), amountLimits.validateNumber("cost", mode.Cost),
		rp.validateRequirements(mode.ResourceRequirements))
}

func (rp *resolvedProject) validateDemand(resource string, demand Range) error {
	if _, found := rp.resourceIndex[resource]; !found {
		if rp.skills[resource] != nil {
			return fmt.Errorf("%q is a skill or has dimensions, so it needs a resource requirement, not a demand", resource)
		}
		return fmt.Errorf("there is no resource %q", resource)
	}
	if err := amountLimits.validateRange("demand", demand); err != nil {
		return fmt.Errorf("resource %q: %w", resource, err)
	}
	return nil
}

func (rp *resolvedProject) resolvePrecedence(p *Precedence) error {
	from, knownFrom := rp.taskIndex[p.From]
	to, knownTo := rp.taskIndex[p.To]
	switch {
	case !knownFrom:
		return fmt.Errorf("there is no task %q", p.From)
	case !knownTo:
		return fmt.Errorf("there is no task %q", p.To)
	case p.Type > StartEnd:
		return fmt.Errorf("there is no type %d", p.Type)
	case p.FromMode < 0 || p.FromMode > len(rp.Tasks[from].Modes):
		return fmt.Errorf("task %q has no mode %d", p.From, p.FromMode)
	case p.ToMode < 0 || p.ToMode > len(rp.Tasks[to].Modes):
		return fmt.Errorf("task %q has no mode %d", p.To, p.ToMode)
	case p.Max != nil && *p.Max < p.Min:
		return fmt.Errorf("the maximum lag %d is below the minimum lag %d", *p.Max, p.Min)
	}
	if !rp.Tasks[to].HasStarted() {
		rp.addLags(p, from, to)
	}
	return cmp.Or(timeLimits.validateNumber("minimum lag", p.Min), timeLimits.validateOptional("maximum lag", p.Max))
}

// limits is the valid range of one kind of number.
type limits interval

var (
	timeLimits     = limits{-MaxTime, MaxTime}
	durationLimits = limits{0, MaxTime}
	amountLimits   = limits{0, MaxAmount}
	levelLimits    = limits{-MaxAmount, MaxAmount}
	weightLimits   = limits{0, MaxWeight}
)

func (l limits) validateNumber(fieldName string, value int64) error {
	switch {
	case value < 0 && l.lo == 0:
		return fmt.Errorf("the %s %d is negative", fieldName, value)
	case value < l.lo || value > l.hi:
		return fmt.Errorf("the %s %d passes the limit of %d", fieldName, value, interval(l).clamp(value))
	}
	return nil
}

func (l limits) validateOptional(fieldName string, value *int64) error {
	if value == nil {
		return nil
	}
	return l.validateNumber(fieldName, *value)
}

func (l limits) validateRange(fieldName string, r Range) error {
	if r.lo > r.hi {
		return fmt.Errorf("the %s %v is an empty range", fieldName, r)
	}
	return cmp.Or(l.validateNumber(fieldName, r.lo), l.validateNumber(fieldName, r.hi))
}

func (l limits) validateOpenRange(fieldName string, r Range) error {
	if r.hi == Unbounded {
		return l.validateNumber(fieldName, r.lo)
	}
	return l.validateRange(fieldName, r)
}
