package cdcl

// parameters configures the search. Intervals and lengths are in conflicts.
type parameters struct {
	// The first collection is early, to pack the clause lists of any nontrivial formula. The
	// interval after the nth collection is collectInterval·√n.
	firstCollection, collectInterval int64
	// A learnt clause is kept if its glue is at most tier1Glue, or if its glue is at most tier2Glue
	// and it was used in the last tier2MaxAge conflicts.
	tier1Glue, tier2Glue int
	tier2MaxAge          int64
	// The nth focused and stable modes last n times these lengths.
	focusedLength, stableLength int64
	// Focused mode restarts after at least minRestartInterval conflicts, once fastGlue exceeds
	// restartMargin·slowGlue. Stable mode restarts after lubyUnit times the Luby term.
	minRestartInterval, lubyUnit int64
	restartMargin                float64
	// Activities are rescaled when the increment reaches rescaleLimit.
	rescaleLimit float64
}

// defaultParameters was tuned by paired runs on PSPLIB formulas. Run times are insensitive to small
// changes.
var defaultParameters = parameters{
	firstCollection: 100, collectInterval: 500,
	tier1Glue: 2, tier2Glue: 4, tier2MaxAge: 20_000,
	focusedLength: 2000, stableLength: 1000,
	minRestartInterval: 8, lubyUnit: 512, restartMargin: 1.1,
	rescaleLimit: 1e150,
}
