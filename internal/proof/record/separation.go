package record

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/model"
)

// An assumption combines the root bounds with the negation of a clause.
type assumption struct {
	*Proof
	clause []engine.Lit
}

func (s assumption) bounds(v model.Var) (lo, hi int64) {
	lo, hi = s.root.Range(v)
	for _, l := range s.clause {
		switch negation := l.Not(); negation.View() {
		case loader.View(v):
			lo = max(lo, negation.Value())
		case loader.View(v).Neg():
			hi = min(hi, -negation.Value())
		}
	}
	return lo, hi
}

func (s assumption) minAmount(a amount) int64 {
	lo, _ := s.bounds(a.variable)
	return lo + a.constant
}

func (s assumption) trueID(l model.Lit) bool {
	lo, hi := s.bounds(l.Var)
	return (l.Upper && hi <= l.Value) || (!l.Upper && lo >= l.Value)
}

// matchesInterval reports whether t is present, has the given time variables, and has a positive
// duration. isNonEmpty says that the last is already known.
func (s assumption) matchesInterval(t *task, interval engine.Interval, isNonEmpty bool) bool {
	minDuration, maxDuration := s.bounds(t.Duration)
	if interval.End == interval.Origin && interval.Offset > 0 {
		return minDuration == interval.Offset && maxDuration == minDuration && s.trueID(t.Presence)
	}
	_, latestOrigin := s.bounds(t.Origin)
	earliestEnd, _ := s.bounds(t.End)
	return loader.View(t.End) == interval.End && s.trueID(t.Presence) && (isNonEmpty || minDuration > 0 || latestOrigin < earliestEnd)
}

// A match pairs the index of a task in a cumulative with the index of its interval in a separation.
type match struct{ task, interval int }

// findOverloadedCumulative returns a cumulative whose limit the intervals of a separation exceed
// together, or 0.
func (p *Proof) findOverloadedCumulative(separation engine.Separation) (engine.ConstraintID, []match) {
	s, n := assumption{p, separation.Clause}, len(separation.Tasks)
	getOrigin := func(i int) model.Var { return model.Var(separation.Tasks[i].Origin.Variable()) }
	for _, candidate := range p.occurrences[getOrigin(0)] {
		c := p.cumulatives[candidate.cumulative]
		_, residual := s.bounds(c.limit.variable)
		residual += c.limit.constant
		var matches []match
		for i, interval := range separation.Tasks {
			for _, entry := range p.occurrences[getOrigin(i)] {
				if entry.cumulative == candidate.cumulative && s.matchesInterval(&c.tasks[entry.task], interval, separation.Overlaps[i*n+i] != 0) &&
					!slices.ContainsFunc(matches, func(m match) bool { return m.task == entry.task }) {
					matches, residual = append(matches, match{entry.task, i}), residual-s.minAmount(c.tasks[entry.task].height)
				}
			}
		}
		if residual < 0 {
			slices.SortFunc(matches, func(a, b match) int { return a.task - b.task })
			return candidate.cumulative, matches
		}
	}
	return 0, nil
}

// DeriveSeparation implements [engine.Recorder].
func (r *Recorder) DeriveSeparation(s engine.Separation) engine.ConstraintID {
	cumulative, matches := r.findOverloadedCumulative(s)
	if cumulative == 0 {
		return 0 // The root bounds may satisfy the clause, which is then never cited.
	}
	// Within its own steps, the ID of a linear lemma refers to its negation.
	var id, negation engine.ConstraintID
	if s.Alternative == nil {
		id = r.beginRecord(checker.ClauseLemma)
		r.writeClause(s.Clause)
	} else {
		id = r.beginRecord(checker.LinearLemma)
		negation, r.differences[id] = id, true
		r.writeLiteral(s.Alternative.Guard)
		r.writeLinear(toTerms(*s.Alternative), -s.Alternative.Lag)
	}
	r.writeCount(1)
	r.writeLiteral(engine.False)
	r.writeNatural(checker.ByOverlap)
	r.writeCitation(cumulative)
	r.writeCount(len(matches))
	for _, m := range matches {
		r.writeCount(m.task)
	}
	for _, a := range matches {
		for _, b := range matches {
			r.writeCitation(cmp.Or(s.Overlaps[a.interval*len(s.Tasks)+b.interval], negation))
		}
	}
	r.endRecord(false)
	return id
}
