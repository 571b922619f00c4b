// Package shop recognises the problems whose resources are machines, which run one task at a time.
// It gives each option its machine and its calendar, for the searches that sequence machines.
package shop

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

const (
	// NoMachine is the machine of an option that no resource limits.
	NoMachine = -1
	// NoFamily has no setup to or from any family.
	NoFamily = math.MaxInt32
	// MinusInfinity is below every time, and can be summed a few times without overflow.
	MinusInfinity = -1 << 60
)

// A Shop holds the options of a problem, with the problem's indices.
type Shop struct {
	Options [][]Option
	// Setups has an entry for each machine, which is nil if the machine has no setups.
	Setups                  []*problem.Setups
	HasSetups, HasCalendars bool
}

// An Option is a [problem.Option] on at most one machine.
type Option struct {
	Machine, Family int32
	// Duration is working time. MaxDuration includes the option's extension.
	Duration, MaxDuration int64
	// Release is the earliest start, and Deadline the latest end.
	Release, Deadline int64
	// Calendar is nil if the option can run at any time.
	Calendar *Calendar
}

// Find returns nil unless p is a shop:
//
//   - Each resource runs one task at a time or never limits them, and no option needs two machines.
//   - A fixed load on a resource leaves capacity for no task.
//   - There are no requirements, stocks, budgets, prices or optional tasks.
func Find(p *problem.Problem) *Shop {
	if len(p.Budgets) > 0 || p.HasRequirements() || p.HasStocks() {
		return nil
	}
	s := &Shop{Options: make([][]Option, len(p.Tasks)), HasSetups: p.HasSetups()}
	machineOf := s.findMachines(p)
	if machineOf == nil || len(s.Setups) == 0 {
		return nil
	}
	calendars := calendarCache{problem: p, calendars: map[calendarKey]*Calendar{}}
	for j, task := range p.Tasks {
		s.Options[j] = make([]Option, len(task.Options))
		for k := range task.Options {
			o := &task.Options[k]
			machine, isUnique := selectMachine(o, machineOf)
			if !isUnique || o.Absent || o.Price != 0 {
				return nil
			}
			calendar := calendars.findCalendar(o)
			s.Options[j][k] = Option{machine, o.Family, o.Duration, o.Duration + o.MaxExtension, o.Earliest, o.Latest + o.Duration, calendar}
			s.HasCalendars = s.HasCalendars || calendar != nil
		}
	}
	return s
}

func selectMachine(o *problem.Option, machineOf []int32) (machine int32, isUnique bool) {
	machine = NoMachine
	for _, demand := range o.Demands {
		if machine != NoMachine && machineOf[demand.Index] != NoMachine {
			return NoMachine, false
		}
		machine = max(machine, machineOf[demand.Index])
	}
	return machine, true
}

// A usage summarises the demands on one resource.
type usage struct {
	smallest, secondSmallest, total int64
	// companion is the resource that precedes this one in the demands of all its options, or negative.
	companion int32
}

func computeUsages(p *problem.Problem) []usage {
	usages := slices.Repeat([]usage{{smallest: math.MaxInt64, secondSmallest: math.MaxInt64, companion: -1}}, len(p.Resources))
	for _, task := range p.Tasks {
		for k := range task.Options {
			companion := int32(-1)
			for _, demand := range task.Options[k].Demands {
				u, q := &usages[demand.Index], demand.Quantity
				if u.total > 0 && u.companion != companion {
					companion = -1
				}
				*u = usage{min(u.smallest, q), min(u.secondSmallest, max(u.smallest, q)), u.total + q, companion}
				companion = demand.Index
			}
		}
	}
	return usages
}

// findMachines numbers the resources on which no two tasks can overlap, and returns the machine of
// each resource. It returns nil if a resource limits its tasks in any other way.
func (s *Shop) findMachines(p *problem.Problem) (machineOf []int32) {
	machineOf = slices.Repeat([]int32{NoMachine}, len(p.Resources))
	for r, u := range computeUsages(p) {
		resource := &p.Resources[r]
		residualCapacity := resource.MaxCapacity - u.smallest
		switch {
		case resource.Price != 0 || slices.ContainsFunc(resource.Calendar, func(b problem.Block) bool { return b.Height <= residualCapacity }):
			return nil
		case u.total <= resource.MaxCapacity:
		case resource.Setups == nil && u.companion >= 0 && machineOf[u.companion] != NoMachine:
			// The companion keeps the tasks apart, so this resource only adds its calendar.
		case u.secondSmallest > residualCapacity:
			machineOf[r], s.Setups = int32(len(s.Setups)), append(s.Setups, resource.Setups)
		default:
			return nil
		}
	}
	return machineOf
}

// SetupTime returns the setup on a machine between two families.
func (s *Shop) SetupTime(machine, from, to int32) int64 {
	if setups := s.Setups[machine]; setups != nil {
		return setups.Time(from, to)
	}
	return 0
}

// Reverse returns the option in reversed time, in which every time is negated.
func (o *Option) Reverse() Option {
	reversed := *o
	reversed.Release, reversed.Deadline = -o.Deadline, -o.Release
	if o.Calendar != nil {
		reversed.Calendar = o.Calendar.reversed
	}
	return reversed
}

// Fit returns the earliest interval of the option that starts at or after minStart, and ends at or
// after minEnd. It ignores the release and the deadline.
func (o *Option) Fit(minStart, minEnd int64) (start, end int64) {
	if o.Calendar != nil {
		return o.Calendar.fit(o, minStart, minEnd)
	}
	return max(minStart, minEnd-o.MaxDuration), max(minStart+o.Duration, minEnd)
}
