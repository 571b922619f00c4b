package heuristic

import "github.com/cumulus-solver/cumulus/internal/problem"

// An auxiliarySolver searches a simpler form of the problem: with rounded times, or a restriction
// around the best schedule. Its schedules are imported as task lists.
type auxiliarySolver struct {
	*solver
	// optionIndices maps the options of a restriction to the original's. It is nil for rounded times.
	optionIndices [][]int32
	// mainTicks is the main solver's work when this one was created.
	mainTicks int64
	// isBehind is set while the best schedule of a restriction comes from the main solver.
	isBehind bool
}

// newAuxiliarySolver returns nil if no simpler form suits the problem.
func (s *Search) newAuxiliarySolver() *auxiliarySolver {
	a := &auxiliarySolver{mainTicks: s.main.elapsedTicks}
	simplified := s.roundTimes()
	if simplified == nil && !s.bySpan && len(s.source.Terms) == 1 && s.best.Start != nil {
		simplified, a.optionIndices = restrictProblem(s.source, s.best)
	}
	if simplified == nil {
		return nil
	}
	a.solver = s.newSolverFor(simplified)
	if a.solver == nil || (a.optionIndices != nil && !a.bySpan) {
		return nil
	}
	return a
}

// newSolverFor returns nil if another form of the problem evidently has no schedule.
func (s *Search) newSolverFor(p *problem.Problem) *solver {
	in := newInstance(p, s.workBudget)
	if in == nil {
		return nil
	}
	d := newDecoder(in, listMaxCapacities(p), s.workBudget, s.rng)
	if d == nil {
		return nil
	}
	return newSolver(d)
}

// exportBest returns the best schedule with the original's option indices.
func (a *auxiliarySolver) exportBest() problem.Schedule {
	schedule := a.exportSchedule(a.best)
	for j, indices := range a.optionIndices {
		schedule.Option[j] = indices[schedule.Option[j]]
	}
	return schedule
}

// isAuxiliaryDue gives the auxiliary solver most of the work while it finds the best schedules. A
// restriction that has fallen behind is replaced each time the main solver's work doubles.
func (s *Search) isAuxiliaryDue() bool {
	const leadingRatio, trailingDivisor = 7, 4
	a := s.auxiliary
	if s.main.annealing != nil && s.capacities == nil && !s.cyclic && (!s.triedAuxiliary || (a != nil && a.isBehind && s.main.elapsedTicks > 2*a.mainTicks)) {
		a = s.newAuxiliarySolver()
		s.triedAuxiliary, s.auxiliary = true, a
	}
	if a == nil {
		return false
	}
	switch mainTicks := s.main.elapsedTicks; {
	case a.isBehind:
		return a.elapsedTicks < mainTicks/trailingDivisor
	case a.best.isValid() && (a.optionIndices == nil || s.isAuxiliaryBest):
		return a.elapsedTicks < leadingRatio*mainTicks
	default:
		return a.elapsedTicks < mainTicks
	}
}

func (s *Search) runAuxiliaryStep() {
	a := s.auxiliary
	a.runStep()
	if a.reported {
		return
	}
	a.reported = true
	before := s.main.best.score
	s.main.importSchedule(a.exportBest())
	if s.main.best.less(before) {
		s.isAuxiliaryBest, a.isBehind = true, false
	}
}

func (s *Search) runMainStep() {
	before := s.main.best.score
	s.main.runStep()
	if a := s.auxiliary; a != nil && a.optionIndices != nil && s.main.best.less(before) {
		s.isAuxiliaryBest, a.isBehind = false, true
	}
}

func listMaxCapacities(p *problem.Problem) []int64 {
	capacities := make([]int64, len(p.Resources))
	for r, resource := range p.Resources {
		capacities[r] = resource.MaxCapacity
	}
	return capacities
}
