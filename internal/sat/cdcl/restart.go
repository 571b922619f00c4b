package cdcl

import "github.com/cumulus-solver/cumulus/internal/algo/restart"

// restartState schedules restarts, and alternates between two modes (Oh). Focused mode restarts
// when the recent glue increases, which suits unsatisfiable formulas. Stable mode restarts rarely,
// which suits satisfiable ones.
type restartState struct {
	// schedule replaces both modes, unless it is [restart.Auto].
	schedule restart.Schedule
	stable   bool
	// nextModeSwitch is the conflict count at which the mode changes.
	nextModeSwitch, stableModeCount int64
	// conflictCount is the number of conflicts since the last restart.
	conflictCount int64
	// fastGlue and slowGlue are exponential moving averages of the glue.
	fastGlue, slowGlue float64
	// lubyIndex and lubyTerm generate the Luby sequence by Knuth's reluctant doubling.
	lubyIndex, lubyTerm int64
}

// The windows of the moving averages, in conflicts.
const (
	fastWindow = 32
	slowWindow = 10_000
)

func (s *Solver) updateGlueAverages(glue int) {
	r, conflicts := &s.restarts, float64(s.stats.conflicts)
	r.conflictCount++
	r.fastGlue += (float64(glue) - r.fastGlue) / min(conflicts, fastWindow)
	r.slowGlue += (float64(glue) - r.slowGlue) / min(conflicts, slowWindow)
}

// SetRestartSchedule replaces the alternation of modes.
func (s *Solver) SetRestartSchedule(schedule restart.Schedule) { s.restarts.schedule = schedule }

func (s *Solver) isRestartDue() bool {
	switch r := &s.restarts; {
	case r.schedule.Sequence != restart.Auto:
		return r.conflictCount >= r.schedule.ComputeInterval(s.stats.restarts)
	case s.stats.conflicts >= r.nextModeSwitch:
		return true
	case r.stable:
		return r.conflictCount >= s.params.lubyUnit*r.lubyTerm
	default:
		return r.conflictCount >= s.params.minRestartInterval && r.fastGlue > s.params.restartMargin*r.slowGlue
	}
}

func (s *Solver) restart() {
	r := &s.restarts
	s.stats.restarts++
	r.conflictCount = 0
	switch {
	case r.schedule.Sequence != restart.Auto:
		s.backjump(min(int32(len(s.assumptions)), s.level()))
		return
	case s.stats.conflicts >= r.nextModeSwitch:
		s.switchMode()
	case !r.stable:
	case r.lubyIndex&-r.lubyIndex == r.lubyTerm:
		r.lubyIndex, r.lubyTerm = r.lubyIndex+1, 1
	default:
		r.lubyTerm *= 2
	}
	s.backjump(s.findReusableLevel())
}

func (s *Solver) switchMode() {
	r, length := &s.restarts, s.params.focusedLength
	r.stable = !r.stable
	if r.stable {
		length = s.params.stableLength
		r.stableModeCount, r.lubyIndex, r.lubyTerm, s.phases.targetLength = r.stableModeCount+1, 1, 1, 0
	}
	r.nextModeSwitch = s.stats.conflicts + length*r.stableModeCount
}

// findReusableLevel returns the level up to which a restart would repeat the same decisions (trail
// reuse; van der Tak, Ramos and Heule).
func (s *Solver) findReusableLevel() int32 {
	activity := s.order.activity
	level, next := min(int32(len(s.assumptions)), s.level()), activity[s.pickBranchVariable()]
	for level < s.level() && activity[s.trail[s.levelStarts[level]].variable()] > next {
		level++
		s.stats.reusedLevels++
	}
	return level
}
