package heuristic

// Where assignees work on one task at a time, it mostly matters how many of each skill are free. The
// relaxation has a resource for each set of pools in place of the requirements, so the searches
// need not assign anything. Its schedules get their assignees afterwards.
//
// Source: Young, Feydy and Schutt, "Constraint programming applied to the multi-skill project
// scheduling problem".

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// suitsRelaxation requires that each requirement takes one unit, and that neither setups nor
// pauses depend on the assignees.
func (in *instance) suitsRelaxation() bool {
	isComplex := func(q problem.Requirement) bool {
		return in.maxPoolSetups[q.Pool] > 0 || q.Amounts[0] > 1 || slices.Max(q.Amounts) > q.Amounts[0]
	}
	return in.source.HasRequirements() && !in.hasBudgetParts && !slices.ContainsFunc(in.options, func(o option) bool {
		return o.source.Pauses || o.source.Segments != nil || slices.ContainsFunc(o.source.Requirements, isComplex)
	})
}

// A relaxedSet is a set of assignees as one resource.
type relaxedSet struct {
	resource problem.Resource
	// members holds the summed resources in ascending order.
	members []int32
	// outsideCounts holds the number of assignees outside the set, by pool.
	outsideCounts []int32
}

func (in *instance) newRelaxedSet(assignees []int32) (set relaxedSet) {
	for _, assignee := range assignees {
		// The last part is the one that is closed during breaks.
		parts := in.source.Assignees[assignee].Parts
		if part := parts[len(parts)-1]; part.Dimension == 0 {
			member := &in.source.Resources[part.Index]
			set.resource.MaxCapacity += member.MaxCapacity
			set.resource.Calendar, set.members = append(set.resource.Calendar, member.Calendar...), append(set.members, part.Index)
		}
		in.marks[assignee] = true
	}
	set.resource.MinCapacity, set.outsideCounts = set.resource.MaxCapacity, make([]int32, len(in.source.Pools))
	for p, pool := range in.source.Pools {
		for _, assignee := range pool {
			if !in.marks[assignee] {
				set.outsideCounts[p]++
			}
		}
	}
	clear(in.marks)
	return set
}

// computeLoad returns the load that o puts on the set under every assignment, up to its capacity.
func (set *relaxedSet) computeLoad(o *problem.Option) (load int64) {
	for _, demand := range o.Demands {
		if _, isMember := slices.BinarySearch(set.members, demand.Index); isMember {
			load += demand.Quantity
		}
	}
	for _, q := range o.Requirements {
		load += int64(max(q.Count-set.outsideCounts[q.Pool], 0)) * q.Amounts[0]
	}
	return min(load, set.resource.MaxCapacity)
}

// relaxRequirements returns the relaxation, whose tasks and options have the original's indices.
func (in *instance) relaxRequirements() *problem.Problem {
	p := *in.source
	p.Tasks, p.Resources = slices.Clone(p.Tasks), slices.Clone(p.Resources)
	var sets []relaxedSet
	for _, assignees := range slices.Concat(p.Unions, slices.DeleteFunc(slices.Clone(p.Pools), func(pool []int32) bool { return len(pool) != 1 })) {
		sets = append(sets, in.newRelaxedSet(assignees))
		p.Resources = append(p.Resources, sets[len(sets)-1].resource)
	}
	for j, t := range in.source.Tasks {
		p.Tasks[j].Options = slices.Clone(t.Options)
		for k := range t.Options {
			o := &p.Tasks[j].Options[k]
			o.Requirements, o.Demands, o.Changes = nil, slices.Clone(o.Demands), slices.Clone(o.Changes)
			for i := range sets {
				if load := sets[i].computeLoad(&t.Options[k]); load > 0 && o.Duration > 0 {
					o.Demands = append(o.Demands, problem.Amount{Index: int32(len(in.source.Resources) + i), Quantity: load})
				}
			}
		}
	}
	p.Assignees, p.Pools, p.Unions, p.SlotCount = nil, nil, nil, 0
	p.RemoveRedundantResources()
	return &p
}

// A relaxedSolver searches the relaxation, and passes its schedules to the main solver.
type relaxedSolver struct {
	*solver
	// credit is the work owed to it. isLeading is set while its schedules are the ones that improve.
	// hasImproved is set once one of them has.
	credit                 int64
	isLeading, hasImproved bool
	// assignmentTicks is the work of assigning its schedules.
	assignmentTicks int64
}

// newRelaxedSolver returns nil if the relaxation does not suit the problem.
func (s *Search) newRelaxedSolver() *relaxedSolver {
	if !s.suitsRelaxation() || s.capacities != nil {
		return nil
	}
	relaxed := s.newSolverFor(s.relaxRequirements())
	if relaxed == nil {
		return nil
	}
	if s.bySpan {
		return &relaxedSolver{solver: relaxed, isLeading: true}
	}
	// Ruin and recreate improves a sum faster than the annealing of task lists.
	return &relaxedSolver{solver: relaxed, credit: -s.estimateSweepTicks()}
}

// runStepWithRelaxation divides the work between the relaxation and the main solver.
func (s *Search) runStepWithRelaxation() {
	const leadingRatio, trailingDivisor = 12, 2
	r, before, best := s.relaxed, s.workBudget.UsedSteps(), s.main.best.score
	runsRelaxed := r.credit >= 0
	if runsRelaxed {
		s.runRelaxedStep()
	} else {
		s.main.runStep()
	}
	switch ticks := s.workBudget.UsedSteps() - before; {
	case runsRelaxed && r.isLeading:
		r.credit -= ticks
	case runsRelaxed:
		r.credit -= trailingDivisor * ticks
	case r.isLeading:
		r.credit += leadingRatio * ticks
	default:
		r.credit += ticks
	}
	if !runsRelaxed && s.main.best.less(best) {
		r.isLeading = false
	}
}

// runRelaxedStep assigns each best schedule of the relaxation that would improve on the search's.
// Many have no assignment without delay, so part of the work goes to other schedules that would.
func (s *Search) runRelaxedStep() {
	const searchRatio = 2 // to 1 for those other schedules
	r := s.relaxed
	r.runStep()
	sol := r.best
	if r.reported {
		if r.annealing == nil || searchRatio*r.assignmentTicks > r.elapsedTicks {
			return
		}
		sol = r.annealing.current
	}
	r.reported = true
	if !sol.isValid() || r.computeCost(sol)+s.source.Constant >= s.value {
		return
	}
	schedule, before, best := r.exportSchedule(sol), s.workBudget.UsedSteps(), s.main.best.score
	schedule.Assigned = s.main.assignAtStarts(schedule)
	s.main.importSchedule(schedule)
	if !s.main.best.less(best) {
		s.main.decodeSchedule(schedule, defaultReselectPercent) // the delayed tasks may find other assignees
	}
	r.assignmentTicks += s.workBudget.UsedSteps() - before
	if s.main.best.less(best) {
		r.isLeading, r.hasImproved = true, true
	}
	r.isLeading = r.isLeading && r.hasImproved
}
