// Package loadcost bounds the cost of the load on one resource, by Lagrangian relaxation.
//
// For a multiplier λ from 0 to the overload rate ρ, a load L on a capacity C costs at least
//
//	rate·L + λ·(L − C) + (ρ − λ)·max(0, L − C).
//
// Without the last term, the jobs are independent: each takes its cheapest start at the price rate + λ.
// A multiplier above ρ prices the maximum overload too. The best multipliers give the bound of the
// time-indexed linear program. They are constant on each of a limited number of cells, so that nothing
// grows with the horizon.
package loadcost

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/model"
)

// Infinity exceeds every time and every scaled cost.
const Infinity = 1 << 61

// A Job uses at least Height from a start in [Earliest, Latest] until [Job.End].
type Job struct {
	Earliest, Latest, Duration, MinEnd, Height int64
	IsPresent, IsAbsent                        bool
	// Cost is the price of the cheapest start, cheapestStart. It is undefined for an absent job.
	Cost, cheapestStart int64
}

// End returns the earliest end for a start.
func (j *Job) End(start int64) int64 { return max(start+j.Duration, j.MinEnd) }

// CompulsoryPart returns the interval in which the job certainly has a load, which may be empty.
func (j *Job) CompulsoryPart() (from, to int64) {
	if !j.IsPresent || j.Height == 0 {
		return 0, 0
	}
	return j.Latest, j.End(j.Earliest)
}

// A Group is the jobs with the indices [From, To). If it IsExhaustive, at least one is present.
type Group struct {
	From, To     int
	IsExhaustive bool
	// Cheapest is the job that stands for the group in the bound, or nil if each present job counts.
	Cheapest *Job
}

// A Segment lasts from From until the next segment, with a constant compulsory load.
type Segment struct {
	From int64
	// Residual is the capacity minus that load.
	Residual int64
	// price is rate + λ, and penalty is ρ − λ or 0.
	price, penalty int64
	cellIndex      int
}

// ComputePenalty returns the cost that a further height has in each unit of time, beyond its price.
func (s *Segment) ComputePenalty(height int64) int64 { return s.penalty * max(0, height-s.Residual) }

// A Relaxation holds the jobs of one resource. Set Jobs, Groups and Capacity, and call [Relaxation.BuildProfile]
// before the other methods. All costs are multiplied by Scale.
type Relaxation struct {
	Jobs   []Job
	Groups []Group
	// Capacity is added to that of each period.
	Capacity int64
	// MaxCost is an upper bound on the cost, without Scale.
	Scale, MaxCost int64
	// Segments partitions all time, and ends with a sentinel.
	Segments []Segment
	// MaxPrice is the largest sum of a price and a penalty in the last evaluation.
	MaxPrice int64
	// StepCount is the work so far, in steps of a few nanoseconds.
	StepCount int

	// cells partitions all time.
	cells   []model.Period
	events  []event
	weights []int64
	curve   Curve
}

type event struct{ time, delta int64 }

// New returns a relaxation for jobs within [from, to), whose energies sum to at most energy. It splits
// the periods into about cellCount further cells. The result is nil if the cost could reach 2^59.
func New(periods []model.Period, from, to, energy int64, cellCount int) *Relaxation {
	const maxScale = 256
	r := &Relaxation{}
	for _, p := range periods {
		r.MaxCost = max(r.MaxCost, arith.AddProduct(0, energy, p.Rate+p.OverloadRate))
	}
	if r.MaxCost >= Infinity/4 {
		return nil
	}
	r.Scale = min(maxScale, Infinity/4/max(r.MaxCost, 1))
	width, time := max(1, arith.CeilDiv(to-from, int64(cellCount))), int64(-Infinity)
	addFreeCell := func(until int64) {
		if time < until {
			r.cells, time = append(r.cells, model.Period{From: time, To: until, MaxOverload: 2 * Infinity}), until
		}
	}
	for _, p := range periods {
		end := min(p.To, to)
		p.From, p.Rate, p.OverloadRate = max(p.From, from), r.Scale*p.Rate, r.Scale*p.OverloadRate
		for ; p.From < end; p.From = p.To {
			addFreeCell(p.From)
			p.To = min(end, p.From+width)
			r.cells, time = append(r.cells, p), p.To
		}
	}
	addFreeCell(Infinity)
	return r
}

// CellCount returns the number of multipliers.
func (r *Relaxation) CellCount() int { return len(r.cells) }

// BuildProfile computes the segments. It returns a time at which the compulsory parts exceed the maximum
// overload, or Infinity.
func (r *Relaxation) BuildProfile() (violationTime int64) {
	events := r.events[:0]
	for i := range r.Jobs {
		if from, to := r.Jobs[i].CompulsoryPart(); from < to {
			events = append(events, event{from, r.Jobs[i].Height}, event{to, -r.Jobs[i].Height})
		}
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.time, b.time) })
	events = append(events, event{time: Infinity})
	r.events, r.Segments, violationTime = events, r.Segments[:0], Infinity
	var load int64
	for k := range r.cells {
		cell := &r.cells[k]
		for time := cell.From; time < cell.To; time = events[0].time {
			for ; events[0].time == time; events = events[1:] {
				load += events[0].delta
			}
			residual := r.Capacity + cell.Capacity - load
			if -residual > cell.MaxOverload {
				violationTime = time
			}
			r.Segments = append(r.Segments, Segment{From: time, Residual: residual, cellIndex: k})
		}
	}
	r.Segments = append(r.Segments, Segment{From: Infinity})
	r.StepCount += 2*len(r.Jobs) + 8*len(r.events) + len(r.Segments)
	return violationTime
}

// Evaluate sets the prices and the jobs' costs, and returns the bound for a multiplier in each cell. It
// raises the multiplier to ρ where an overload is certain, so zero multipliers are exact for fixed jobs.
func (r *Relaxation) Evaluate(multipliers []uint64) (bound int64) {
	var supply int64
	r.MaxPrice = 0
	for k := range len(r.Segments) - 1 {
		s := &r.Segments[k]
		cell, multiplier := &r.cells[s.cellIndex], int64(multipliers[s.cellIndex])
		if s.Residual < 0 {
			multiplier = max(multiplier, cell.OverloadRate)
		}
		s.price, s.penalty = cell.Rate+multiplier, max(0, cell.OverloadRate-multiplier)
		r.MaxPrice = max(r.MaxPrice, s.price+s.penalty)
		if multiplier > 0 {
			rate := arith.AddProduct(arith.AddProduct(0, multiplier, r.Capacity+cell.Capacity), max(0, multiplier-cell.OverloadRate), cell.MaxOverload)
			supply = arith.AddProduct(supply, rate, r.Segments[k+1].From-s.From)
		}
	}
	r.StepCount += 2 * len(r.Segments)
	for g := range r.Groups {
		bound += r.evaluateGroup(&r.Groups[g])
	}
	return bound - min(supply, Infinity)
}

func (r *Relaxation) evaluateGroup(g *Group) (cost int64) {
	g.Cheapest = nil
	possibleCount, hasPresentJob := 0, false
	for i := g.From; i < g.To; i++ {
		j := &r.Jobs[i]
		if j.IsAbsent {
			continue
		}
		j.cheapestStart, j.Cost = r.TraceCost(j, j.Earliest, j.Latest, false).FindMin()
		if possibleCount++; g.Cheapest == nil || j.Cost < g.Cheapest.Cost {
			g.Cheapest = j
		}
		if j.IsPresent {
			cost, hasPresentJob = cost+j.Cost, true
		}
	}
	if g.IsExhaustive && (possibleCount == 1 || possibleCount > 1 && !hasPresentJob) {
		return g.Cheapest.Cost
	}
	g.Cheapest = nil
	return cost
}

// FindSegment returns the index of the segment that contains time.
func (r *Relaxation) FindSegment(time int64) int {
	lo, hi := 0, len(r.Segments)-1
	for hi-lo > 1 {
		if middle := (lo + hi) / 2; r.Segments[middle].From <= time {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo
}
