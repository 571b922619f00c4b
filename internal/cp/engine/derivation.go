package engine

import "slices"

// A derivation collects the inferences that conflict analysis visits, so that the proof can record
// those on which the nogood depends.
type derivation struct {
	// resolved is in reverse trail order. In minimized, an inference follows its premises.
	resolved, minimized []inference
	reasons             []Lit
	// Both are indexed by view. assumed holds the nogood, and required the strongest literal that a
	// later step depends on.
	assumed, required []Lit
	clause            []Lit
	steps             []Step
}

type inference struct {
	lit      Lit
	position int32
	// The reason is reasons[from:to].
	from, to int32
}

func (d *derivation) appendInference(list *[]inference, l Lit, position int32, reason []Lit) {
	from := int32(len(d.reasons))
	d.reasons = append(d.reasons, reason...)
	*list = append(*list, inference{l, position, from, int32(len(d.reasons))})
}

// recordNogood records a learnt clause. It must be called before backjumping.
func (e *Engine) recordNogood(clause []Lit) {
	p := e.proof
	if missingCount := len(e.bounds) - len(p.assumed); missingCount > 0 {
		p.assumed, p.required = append(p.assumed, make([]Lit, missingCount)...), append(p.required, make([]Lit, missingCount)...)
	}
	for _, l := range clause {
		p.assumed[l.Not().View()] = l.Not()
	}
	p.steps = append(p.steps[:0], Step{False, e.justifyConflict()})
	e.expected(e.conflict)
	slices.Reverse(p.minimized)
	for _, list := range [...][]inference{p.resolved, p.minimized} {
		for _, inference := range list {
			required := &p.required[inference.lit.View()]
			if *required == True || *required > inference.lit {
				continue
			}
			*required = True
			ev := &e.trail[inference.position]
			p.steps = append(p.steps, Step{inference.lit, e.justifyInference(inference.lit, ev.cause, ev.data, int(inference.position))})
			e.expected(p.reasons[inference.from:inference.to])
		}
	}
	slices.Reverse(p.steps)
	if id := p.DeriveClause(clause, p.steps); len(clause) > 1 {
		p.addClause(clause, id)
	}
	for _, l := range clause {
		p.assumed[l.Not().View()] = True
	}
	p.clearInferences()
}

func (d *derivation) clearInferences() {
	d.resolved, d.minimized, d.reasons = d.resolved[:0], d.minimized[:0], d.reasons[:0]
}

func (e *Engine) expected(literals []Lit) {
	p := e.proof
	for _, l := range literals {
		if v := l.View(); l > max(p.required[v], p.assumed[v], e.rootBounds[v]) {
			p.required[v] = l
		}
	}
}

// traceDifferences replaces [Engine.traceCycle] during proof logging, where a cycle must be a sum
// of differences. A view that occurs twice has raised its own bound.
func (e *Engine) traceDifferences(position int) bool {
	p := e.proof
	p.cycle, e.conflict = p.cycle[:0], e.conflict[:0]
	cycleIndexByView := map[View]int{}
	for position >= 0 {
		ev := &e.trail[position]
		if first, isRepeated := cycleIndexByView[ev.lit.View()]; isRepeated {
			p.cycle, e.conflict = slices.Delete(p.cycle, 0, first), slices.Delete(e.conflict, 0, first)
			e.failedLit = False
			return true
		}
		if ev.cause != byDifference || !p.IsSummable(p.differenceIDs[ev.data/2]) {
			return false
		}
		d := &e.differences[ev.data]
		cycleIndexByView[ev.lit.View()] = len(p.cycle)
		p.cycle, e.conflict = append(p.cycle, p.differenceIDs[ev.data/2]), append(e.conflict, d.Guard)
		position = e.LastEventBefore(d.From, position)
	}
	return false
}
