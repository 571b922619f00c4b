package portfolio

// A stallDetector tracks a strategy that suits only some models. The strategy keeps its weight
// while it improves a solution or bound often enough.
type stallDetector struct {
	// graceTicks is the work allowed before the first improvement.
	graceTicks int64
	// elapsedTicks is the work so far, and improvedAt the work at the last improvement.
	elapsedTicks, improvedAt int64
}

func (d *stallDetector) recordSlice(ticks int64, improved bool) {
	d.elapsedTicks += ticks
	if improved {
		d.improvedAt = d.elapsedTicks
	}
}

// isStalled reports whether the last improvement is too old, allowing extraTicks more.
func (d *stallDetector) isStalled(extraTicks int64) bool {
	return d.elapsedTicks >= d.graceTicks+2*d.improvedAt+extraTicks
}

// hasImproved reports whether the search has found a better solution than the incumbent of before.
func (b *branchAndBound) hasImproved(before State) bool {
	return b.best != nil && (before.Best == nil || b.best.Sum(b.shared.model.Objective) < before.Objective)
}
