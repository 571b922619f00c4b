package lagrangian

import "github.com/cumulus-solver/cumulus/internal/cp/engine"

// Decide bisects [Problem.Tradeoff]. It then returns the most used option of the item with the highest
// score, or True if every item is assigned.
func (p *Propagator) Decide(int) engine.Lit {
	e, decision, maxScore := p.engine, engine.True, -1.0
	if v := p.tradeoff; !e.IsFixed(v) {
		return v.AtMost(e.Min(v) + (e.Max(v)-e.Min(v))/2)
	}
	for i := range p.items {
		if best, score := p.scoreItem(&p.items[i]); best != nil && score > maxScore {
			decision, maxScore = best.Literal, score
		}
	}
	return decision
}

// scoreItem returns the most used unassigned option, or nil. The score grows with the uncertainty of
// that option and with the mean weight, so that the use of a bin is decided before its items.
func (p *Propagator) scoreItem(it *item) (best *option, score float64) {
	const minUncertainty = 0.05
	var totalWeight, binCount float64
	p.engine.AddTicks(5 * len(it.options))
	for i := range it.options {
		o := &it.options[i]
		if p.engine.IsTrue(o.Literal) || p.engine.IsFalse(o.Literal) {
			continue
		}
		if o.Bin != NoBin {
			totalWeight, binCount = totalWeight+float64(o.Weight), binCount+1
		}
		if best == nil || o.usage > best.usage {
			best = o
		}
	}
	if best == nil {
		return nil, 0
	}
	meanWeight := totalWeight / max(binCount, 1)
	return best, (minUncertainty + 1 - best.usage) * meanWeight * meanWeight
}
