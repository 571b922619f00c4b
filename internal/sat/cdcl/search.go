package cdcl

import "context"

// ticksPerPoll is the interval between context checks, about 0.3 ms.
const ticksPerPoll = 20_000

// search runs until the formula is decided, ctx is done or s.ticks exceeds tickLimit. It checks
// tickLimit only after learning a clause, so every call makes progress. After Satisfiable, the
// trail holds the model.
func (s *Solver) search(ctx context.Context, tickLimit int64) Status {
	for nextPoll := s.ticks + ticksPerPoll; !s.unsatisfiable; {
		if s.ticks > nextPoll {
			nextPoll = s.ticks + ticksPerPoll
			if ctx.Err() != nil {
				return Undecided
			}
		}
		switch consistent := s.propagate(); {
		case !consistent && s.level() == 0:
			s.markUnsatisfiable()
		case !consistent:
			s.learnFromConflict()
			if s.ticks > tickLimit {
				return Undecided
			}
		case s.stats.conflicts >= s.collector.nextConflict:
			s.backjump(0)
			s.collectGarbage()
		case s.isRestartDue():
			s.restart()
		default:
			if status := s.decideNext(); status != Undecided {
				return status
			}
		}
	}
	return Unsatisfiable
}

// decideNext opens a decision level for the next assumption or, after those, the next branching
// literal.
func (s *Solver) decideNext() Status {
	if level := int(s.level()); level < len(s.assumptions) {
		switch l := s.assumptions[level]; s.values[l] {
		case isFalse:
			return Unsatisfiable
		case isTrue:
			s.openLevel()
		default:
			s.decide(l)
		}
		return Undecided
	}
	if s.decisionCallback != nil {
		if literal := s.decisionCallback(); literal != 0 {
			l := fromDIMACS(literal)
			s.declareVariables(l.variable()) // it may occur in no clause
			s.stats.decisions++
			s.decide(l)
			return Undecided
		}
	}
	v := s.pickBranchVariable()
	if v == 0 {
		return Satisfiable
	}
	s.stats.decisions++
	s.decide(s.pickPhase(v))
	return Undecided
}
