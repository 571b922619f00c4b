package softcumulative

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/loadcost"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

// Explain evaluates the relaxation again, and shows that it exceeds the budget unless l holds.
func (p *propagator) Explain(l engine.Lit, data uint32, _ int, reason []engine.Lit) []engine.Lit {
	defer p.reportWork()
	inference := p.engine.Payload(data)
	stored, multipliers := p.engine.Payload(uint32(inference[0])), p.ascent.Multipliers
	if p.optimizesPrices {
		multipliers = stored[1:]
	}
	p.loadBounds(int(stored[0]))
	bound, budget, task, budgetView := p.Evaluate(multipliers), p.maxBudget, int(inference[1]), engine.Zero
	for _, term := range p.Budget {
		if task == noTask && term.View == l.View() {
			budget, budgetView = budget-term.Coefficient*(p.engine.MaxAt(term.View, p.position)-l.Value()+1), term.View
		}
	}
	p.reason, p.slack = reason, bound-p.scaleBudget(budget)-1
	if task != noTask {
		p.explainExclusion(task, l, inferenceKind(inference[2]))
	}
	p.explainBound(task, budgetView)
	return p.reason
}

// addLiteral omits a literal that holds at the root.
func (p *propagator) addLiteral(l engine.Lit) {
	if p.engine.RootMin(l.View()) < l.Value() {
		p.reason = append(p.reason, l)
	}
}

// addWindow states that task i has the size of its job, and starts in [earliest, latest]. An infinite bound
// is omitted.
func (p *propagator) addWindow(i int, earliest, latest, minEnd int64) {
	t, j := &p.Tasks[i], &p.Jobs[i]
	if byEnd := t.End.AtMost(latest + j.Duration); p.engine.RootMin(byEnd.View()) < byEnd.Value() {
		if byOrigin := t.Origin.AtMost(latest); p.wasTrue(byOrigin) {
			p.addLiteral(byOrigin)
		} else {
			p.addLiteral(byEnd)
		}
	}
	for _, l := range [...]engine.Lit{t.Origin.AtLeast(earliest), t.End.AtLeast(minEnd), t.Duration.AtLeast(j.Duration), t.Height.AtLeast(j.Height)} {
		p.addLiteral(l)
	}
}

// addCover states that task i runs during [from, to), which lies in its compulsory part.
func (p *propagator) addCover(i int, from, to int64) {
	p.addLiteral(p.Tasks[i].Presence)
	if j := &p.Jobs[i]; j.MinEnd >= to {
		p.addWindow(i, -loadcost.Infinity, from, to)
	} else {
		p.addWindow(i, to-j.Duration, from, -loadcost.Infinity)
	}
}

func (p *propagator) explainViolation(time int64) []engine.Lit {
	p.reason = nil
	p.addLiteral(p.Constraint.Capacity.AtMost(p.Relaxation.Capacity))
	for i := range p.Jobs {
		if from, to := p.Jobs[i].CompulsoryPart(); from <= time && time < to {
			p.addCover(i, time, time+1)
		}
	}
	return p.reason
}

// explainExclusion replaces the share of task i in the slack by its cost under the negation of l.
func (p *propagator) explainExclusion(i int, l engine.Lit, kind inferenceKind) {
	j := &p.Jobs[i]
	first, last := j.Earliest, j.Latest
	switch kind {
	case earliestStart:
		last = l.Value() - 1
	case latestStart:
		first = min(1-l.Value(), last)
	case absence:
	}
	_, price := p.TraceCost(j, first, last, false).FindMin()
	p.slack += price - computeShare(p.findGroup(i), j)
	// The reason is shortest if the penalties suffice in a part of the time that all these starts cover.
	earliest, latest := first, last
	if penalty, from, to := p.collectPenalties(j, last, j.End(first), -p.slack); p.slack+penalty >= 0 {
		p.slack += penalty
		earliest, latest = p.widenWindow(i, first, last, price)
		if from < to {
			earliest, latest = max(earliest, min(first, to-j.Duration)), min(latest, from)
		}
	} else {
		_, cost := p.TraceCost(j, first, last, true).FindMin()
		p.slack += cost - price
		p.collectPenalties(j, first, j.End(last), loadcost.Infinity)
	}
	p.coverPenalties(i)
	switch kind {
	case earliestStart:
		latest = loadcost.Infinity
	case latestStart:
		earliest = -loadcost.Infinity
	case absence:
	}
	if kind != absence {
		p.addLiteral(p.Tasks[i].Presence)
	}
	p.addWindow(i, earliest, latest, j.MinEnd)
}

func (p *propagator) findGroup(task int) *loadcost.Group {
	groups := p.Relaxation.Groups
	return &groups[slices.IndexFunc(groups, func(g loadcost.Group) bool { return task < g.To })]
}

// An interval is [from, to).
type interval struct{ from, to int64 }

// collectPenalties sets p.penalized to the first times in [start, end) at which j has penalties, until these
// sum to target. It returns the sum, and the hull of the times.
func (p *propagator) collectPenalties(j *loadcost.Job, start, end, target int64) (sum, from, to int64) {
	p.penalized = p.penalized[:0]
	ownFrom, ownTo := j.CompulsoryPart()
	for k := p.FindSegment(start); start < end && sum < target; k++ {
		until := min(end, p.Segments[k+1].From)
		if rate := p.Segments[k].ComputePenalty(j.Height); rate > 0 && (start < ownFrom || start >= ownTo) {
			until = min(until, start+(target-sum-1)/rate+1)
			p.penalized, sum = append(p.penalized, interval{start, until}), sum+rate*(until-start)
			from, to = p.penalized[0].from, until
		}
		start = until
	}
	return sum, from, to
}

// coverPenalties explains the compulsory load at the times in p.penalized, which task does not contribute to.
func (p *propagator) coverPenalties(task int) {
	for i := 0; i < len(p.Jobs) && len(p.penalized) > 0; i++ {
		from, to := p.Jobs[i].CompulsoryPart()
		hull := interval{to, from}
		for k := 0; k < len(p.penalized) && i != task && from < to; k++ {
			if times := p.penalized[k]; times.from < to && from < times.to {
				hull = interval{min(hull.from, max(from, times.from)), min(to, times.to)}
			}
		}
		if from < to && hull.from < hull.to {
			p.addCover(i, hull.from, hull.to)
		}
	}
}

// traceRootWindow returns the price of task i, at the size of its job, for all starts that the root allows.
func (p *propagator) traceRootWindow(i int) loadcost.Curve {
	e, t, j := p.engine, &p.Tasks[i], &p.Jobs[i]
	first := max(e.RootMin(t.Origin.View), j.MinEnd-e.RootMax(t.Duration))
	return p.TraceCost(j, first, max(j.Latest, min(e.RootMax(t.Origin.View), e.RootMax(t.End.View)+t.End.Offset-j.Duration)), false)
}

// widenWindow extends [first, last] to the adjacent starts of task i whose price is at least minPrice.
func (p *propagator) widenWindow(i int, first, last, minPrice int64) (earliest, latest int64) {
	next, previous := p.traceRootWindow(i).FindAffordable(last, first, minPrice-1)
	return previous + 1, next - 1
}

// computeRootPrice returns a price that task i has under the root bounds alone, if it is present.
func (p *propagator) computeRootPrice(i int) (price int64) {
	e, t, j := p.engine, &p.Tasks[i], &p.Jobs[i]
	if e.RootMin(t.Duration) == j.Duration && e.RootMin(t.Height) == j.Height && j.MinEnd == -loadcost.Infinity {
		_, price = p.traceRootWindow(i).FindMin()
	}
	return price
}

// A summand is a present job, or a group of which one is present, with its part of the bound.
type summand struct {
	from, to int
	isChoice bool
	// loss is the part of cost that needs a reason.
	cost, loss int64
}

// listSummands returns the positive summands of the bound, except that of task.
func (p *propagator) listSummands(task int) []summand {
	p.summands = p.summands[:0]
	for _, g := range p.Relaxation.Groups {
		if g.Cheapest != nil && g.Cheapest.Cost > 0 && (task < g.From || task >= g.To) {
			p.summands = append(p.summands, summand{from: g.From, to: g.To, isChoice: true, cost: g.Cheapest.Cost})
		}
		for i := g.From; i < g.To && g.Cheapest == nil; i++ {
			if j := &p.Jobs[i]; j.IsPresent && j.Cost > 0 && i != task {
				p.summands = append(p.summands, summand{from: i, to: i + 1, cost: j.Cost})
			}
		}
	}
	return p.summands
}

// explainBound explains the summands except that of task, and the budget except the term of budgetView. It
// first uses the slack to omit summands, and then to weaken the other literals.
func (p *propagator) explainBound(task int, budgetView engine.View) {
	e, summands := p.engine, p.listSummands(task)
	for k := range summands {
		s := &summands[k]
		for i := s.from; i < s.to; i++ {
			p.rootPrices[i] = p.computeRootPrice(i)
			s.loss = max(s.loss, s.cost-p.rootPrices[i])
		}
		if presence := p.Tasks[s.from].Presence; !s.isChoice && e.RootMin(presence.View()) < presence.Value() {
			s.loss = s.cost
		}
	}
	slices.SortFunc(summands, func(a, b summand) int { return cmp.Or(cmp.Compare(a.loss, b.loss), a.from-b.from) })
	for k, s := range summands {
		if s.loss <= p.slack {
			p.slack -= s.loss
			continue
		}
		allowance := p.slack / int64(len(summands)-k+1)
		p.slack -= allowance
		p.explainSummand(s, s.cost-allowance)
	}
	p.addLiteral(p.Constraint.Capacity.AtMost(p.Relaxation.Capacity))
	for _, term := range p.Budget {
		if term.View != budgetView {
			allowance := p.slack / p.Scale / term.Coefficient
			p.slack -= allowance * p.Scale * term.Coefficient
			p.addLiteral(term.View.AtMost(e.MaxAt(term.View, p.position) + allowance))
		}
	}
}

func (p *propagator) explainSummand(s summand, minPrice int64) {
	if !s.isChoice {
		p.addLiteral(p.Tasks[s.from].Presence)
	}
	for i := s.from; i < s.to; i++ {
		switch j := &p.Jobs[i]; {
		case p.rootPrices[i] >= minPrice:
		case j.IsAbsent:
			p.addLiteral(p.Tasks[i].Presence.Not())
		default:
			earliest, latest := p.widenWindow(i, j.Earliest, j.Latest, minPrice)
			p.addWindow(i, earliest, latest, j.MinEnd)
		}
	}
}
