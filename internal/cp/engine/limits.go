package engine

import (
	"cmp"

	"github.com/cumulus-solver/cumulus/internal/algo/restart"
)

// Limits are thresholds that only large searches reach. Tests lower them, so that small models
// cover the same code. A zero field selects the default.
type Limits struct {
	// MaxBuckets is the maximum number of buckets per variable.
	MaxBuckets int
	Restarts   restart.Schedule
	// InitialClauseLimit is the number of learnt clauses that triggers the first deletion.
	InitialClauseLimit int
	// SlowConvergenceSteps is the number of repeated bound changes that counts as slow convergence.
	SlowConvergenceSteps int
	// CycleCheckEvents is the event count at which a propagation is first checked for a cycle.
	CycleCheckEvents int
	// LookAheadConflicts is the number of conflicts before the first look-ahead decision.
	LookAheadConflicts int64
}

func (l Limits) withDefaults(wideVariableCount int) Limits {
	const (
		maxBuckets           = 512     // per variable: one per time point of a typical horizon
		bucketBudget         = 1 << 17 // for all variables: about 10 MB
		restartConflicts     = 500     // high, because a restart propagates a complete schedule again
		initialClauseLimit   = 2500    // low, because nogoods are long and slow to propagate
		slowConvergenceSteps = 24      // a random sequence needs over 100,000 values for 24 new maxima
		cycleCheckEvents     = 512     // more than a typical decision causes
		lookAheadConflicts   = 200     // enough to identify the important variables
	)
	return Limits{
		MaxBuckets:           cmp.Or(l.MaxBuckets, min(max(bucketBudget/max(wideVariableCount, 1), 1), maxBuckets)),
		Restarts:             cmp.Or(l.Restarts, restart.Schedule{Sequence: restart.Luby, Unit: restartConflicts}),
		InitialClauseLimit:   cmp.Or(l.InitialClauseLimit, initialClauseLimit),
		SlowConvergenceSteps: cmp.Or(l.SlowConvergenceSteps, slowConvergenceSteps),
		CycleCheckEvents:     cmp.Or(l.CycleCheckEvents, cycleCheckEvents),
		LookAheadConflicts:   cmp.Or(l.LookAheadConflicts, lookAheadConflicts),
	}
}

// The cost of each operation in ticks, which approximate nanoseconds.
const (
	ticksPerConflict   = 300
	ticksPerLiteral    = 15
	ticksPerHeapUpdate = 40
	ticksPerEdge       = 3
	ticksPerEvent      = 25
	ticksPerBucket     = 2
	ticksPerWatch      = 4
	ticksPerVisit      = 25
)
