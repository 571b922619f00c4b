package jobs

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// An objective holds the problem's terms, with operations in place of tasks.
type objective struct {
	terms    []problem.Term
	constant int64
	// isMaximum is set unless the objective is a sum or a count.
	isMaximum bool
}

// A score ranks solutions: first by the time by which they miss deadlines, then by objective.
type score struct{ excess, value int64 }

var failedScore = score{math.MaxInt64, math.MaxInt64}

func (s score) less(t score) bool {
	return s.excess < t.excess || (s.excess == t.excess && s.value < t.value)
}

// readObjective reports false if a later time can lower the objective.
func (o *objective) readObjective(p *problem.Problem, operationOf []int32) bool {
	o.constant, o.isMaximum = p.Constant, len(p.Terms) <= 1
	for _, term := range p.Terms {
		term.Charges = slices.Clone(term.Charges)
		for i, c := range term.Charges {
			if c.Slope <= 0 || term.Weight <= 0 {
				return false
			}
			term.Charges[i].Task, o.isMaximum = operationOf[c.Task], o.isMaximum && !c.Step
		}
		o.terms = append(o.terms, term)
	}
	return true
}

func (p *placement) selectTime(atEnd bool) int64 {
	if atEnd {
		return p.end
	}
	return p.start
}

// computeLevel returns the value of a term before its weight.
func computeLevel(term *problem.Term, placements []placement) int64 {
	level := term.Floor
	for i := range term.Charges {
		p := &placements[term.Charges[i].Task]
		level = max(level, term.Charges[i].Evaluate(p.start, p.end))
	}
	return level
}

func (in *instance) computeScore(placements []placement) score {
	s := score{value: in.constant}
	for i, p := range placements {
		s.excess = arith.AddProduct(s.excess, max(p.end-in.operations[i].options[p.option].Deadline, 0), 1)
	}
	for i := 0; i < len(in.terms) && s.excess == 0; i++ {
		s.value += in.terms[i].Weight * computeLevel(&in.terms[i], placements)
	}
	return s
}

// computeLatestEnds sets each operation's latest end, at which no term exceeds its level in
// placements by more than the time that getAllowance returns for that term.
func (in *instance) computeLatestEnds(latestEnds []int64, placements []placement, getAllowance func() int64) {
	for i := range latestEnds {
		latestEnds[i] = infinity
	}
	for t := range in.terms {
		level, allowance := computeLevel(&in.terms[t], placements), getAllowance()
		for _, c := range in.terms[t].Charges {
			if c.Step && level > 0 {
				continue
			}
			end := arith.FloorDiv(level-c.Offset, c.Slope) + allowance
			if !c.AtEnd {
				end += placements[c.Task].end - placements[c.Task].start
			}
			latestEnds[c.Task] = min(latestEnds[c.Task], end)
		}
	}
}

// computeCostRate returns the growth of the objective if every task is delayed by one unit of time.
// A step counts as if it grew during a mean duration.
func (in *instance) computeCostRate() (rate float64) {
	for _, term := range in.terms {
		if c := term.Charges[0]; c.Step {
			rate += float64(term.Weight) / in.meanDuration
		} else {
			rate += float64(term.Weight) * float64(c.Slope)
		}
	}
	return rate
}
