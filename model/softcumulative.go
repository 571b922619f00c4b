package model

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// A SoftCumulative requires that the cost of the tasks' load is at most the sum of Budget. The
// Periods define that cost. At all other times, the load is free and unlimited.
//
// It extends soft_cumulative of the Global Constraint Catalog by rates that change over time. Its size
// does not depend on the horizon, but that of its decomposition for SAT solvers, exports and proofs does.
type SoftCumulative struct {
	Name  string `json:"Name"`
	Tasks []Task `json:"Tasks"`
	// Capacity is added to that of each period.
	Capacity Var `json:"Capacity"`
	// Periods are sorted, and do not overlap.
	Periods []Period `json:"Periods"`
	Budget  []Term   `json:"Budget"`
}

// A Period is an interval [From, To) of a [SoftCumulative]. In each unit of time, a unit of load costs
// Rate, and a unit above the capacity also costs OverloadRate. The load may exceed the capacity by at most
// MaxOverload; a redundant [Cumulative] propagates that limit better. Only From and To may be negative.
type Period struct {
	From         int64 `json:"From"`
	To           int64 `json:"To"`
	Capacity     int64 `json:"Capacity"`
	MaxOverload  int64 `json:"MaxOverload"`
	Rate         int64 `json:"Rate"`
	OverloadRate int64 `json:"OverloadRate"`
}

// AddSoftCumulative requires that the load of the tasks is at most limit, and that its area above
// capacity is at most overload. For cost rates, append to [Model.SoftCumulatives] instead.
func (m *Model) AddSoftCumulative(name string, capacity, limit, overload Var, tasks ...Task) {
	m.AddCumulative(name, limit, tasks...)
	m.SoftCumulatives = append(m.SoftCumulatives, SoftCumulative{
		Name: name, Tasks: slices.Clone(tasks), Capacity: capacity, Budget: []Term{overload.Times(1)},
		Periods: []Period{{From: -2 * MaxValue, To: 2 * MaxValue, MaxOverload: MaxValue, OverloadRate: 1}},
	})
}

// Cost returns the cost of the load in an assignment that lies within the domains. It saturates.
func (c SoftCumulative) Cost(a Assignment) (cost int64) {
	for p, load := range c.iterateLoads(a) {
		rate := arith.AddProduct(arith.AddProduct(0, p.Rate, load), p.OverloadRate, max(0, load-p.Capacity))
		cost = arith.AddProduct(cost, rate, p.To-p.From)
	}
	return cost
}

// iterateLoads yields the parts of the periods that have a constant load, with their total capacity.
func (c SoftCumulative) iterateLoads(a Assignment) iter.Seq2[Period, int64] {
	return func(yield func(Period, int64) bool) {
		for profile, periods := (Cumulative{Tasks: c.Tasks}).Profile(a), c.Periods; len(profile) > 0 && len(periods) > 0; {
			segment, p := profile[0], periods[0]
			if segment.To < p.To {
				profile = profile[1:]
			} else {
				periods = periods[1:]
			}
			p.From, p.To, p.Capacity = max(p.From, segment.From), min(p.To, segment.To), p.Capacity+a[c.Capacity]
			if p.From < p.To && !yield(p, segment.Load) {
				return
			}
		}
	}
}

// MaxCost returns an upper bound on the cost of c within the domains of m. It saturates.
func (m *Model) MaxCost(c SoftCumulative) int64 {
	var energy, maxRate int64
	for _, t := range c.Tasks {
		duration := m.Domain(t.Duration).Max
		if t.Duration == 0 {
			duration = max(0, m.Domain(t.End).Max-m.Domain(t.Origin).Min)
		}
		energy = arith.AddProduct(energy, duration, m.Domain(t.Height).Max)
	}
	for _, p := range c.Periods {
		maxRate = max(maxRate, p.Rate+p.OverloadRate)
	}
	return arith.AddProduct(0, energy, maxRate)
}

func (c SoftCumulative) check(a Assignment, index int) error {
	newViolation := func(time, load, limit int64, detail string) error {
		return &Violation{Kind: BrokenSoftCumulative, Index: index, Name: c.Name, Time: time, Load: load, Limit: limit, detail: detail}
	}
	for i, task := range c.Tasks {
		if detail := a.describeTimeViolation(task); detail != "" {
			return newViolation(0, 0, 0, formatLabel("task", task.Name, i)+" "+detail)
		}
	}
	for p, load := range c.iterateLoads(a) {
		if limit := p.Capacity + p.MaxOverload; load > limit {
			return newViolation(p.From, load, limit, fmt.Sprintf("at time %d the load %d is above the limit %d", p.From, load, limit))
		}
	}
	if cost, budget := c.Cost(a), a.Sum(c.Budget); cost > budget {
		return newViolation(0, cost, budget, fmt.Sprintf("the cost %d is above the budget %d", cost, budget))
	}
	return nil
}

func (m *Model) validateSoftCumulative(c SoftCumulative) error {
	if c.Capacity == 0 {
		return errors.New("the capacity is not given")
	}
	err := cmp.Or(m.validateNonNegative("capacity", c.Capacity), m.validateCumulative(Cumulative{Tasks: c.Tasks, Limit: c.Capacity}), m.validateSum(c.Budget, 0))
	if err != nil {
		return err
	}
	for k, p := range c.Periods {
		amounts := []int64{p.Capacity, p.MaxOverload, p.Rate, p.OverloadRate}
		switch {
		case p.From < -2*MaxValue || p.To > 2*MaxValue:
			return fmt.Errorf("the period [%d, %d) exceeds the limit of ±%d", p.From, p.To, int64(2*MaxValue))
		case p.From >= p.To || k > 0 && p.From < c.Periods[k-1].To:
			return fmt.Errorf("the period [%d, %d) is empty, or starts before the previous one ends", p.From, p.To)
		case slices.Min(amounts) < 0 || slices.Max(amounts) > MaxValue:
			return fmt.Errorf("expected amounts and rates from 0 to %d, got the period %+v", int64(MaxValue), p)
		}
	}
	if m.MaxCost(c) >= maxSum>>3 { // the propagator adds multipliers to the rates
		return errors.New("the cost could reach 2^59")
	}
	return nil
}
