package project

// Cost rates and overloads: their validation, their form in a file, and the cost of a load.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// A CalendarEntry is a window of a calendar in a project file: a [Window], a [Tariff] or both.
type CalendarEntry struct {
	From     int64  `json:"from"`
	To       int64  `json:"to"`
	Capacity *int64 `json:"capacity,omitzero"`
	CostRate *int64 `json:"cost_rate,omitzero"`
}

// ListCalendarEntries merges the Calendar and the Tariffs of a valid resource into entries that do not overlap.
func (r *Resource) ListCalendarEntries() (entries []CalendarEntry) {
	if len(r.Tariffs) == 0 {
		return sliceutil.Map(r.Calendar, func(w Window) CalendarEntry { return CalendarEntry{From: w.From, To: w.To, Capacity: &w.Capacity} })
	}
	const unset = -1
	marked := *r
	marked.CostRate = unset
	getIfSet := func(value int64) *int64 {
		if value == unset {
			return nil
		}
		return &value
	}
	for _, p := range marked.listPeriods(unset, -infinity, infinity) {
		if p.capacity != unset || p.costRate != unset {
			entries = append(entries, CalendarEntry{p.from, p.to, getIfSet(p.capacity), getIfSet(p.costRate)})
		}
	}
	return entries
}

// splitCalendarEntries is the inverse of [Resource.ListCalendarEntries].
func (r *Resource) splitCalendarEntries(entries []CalendarEntry) error {
	for _, e := range entries {
		if e.Capacity != nil {
			r.Calendar = append(r.Calendar, Window{e.From, e.To, *e.Capacity})
		}
		if e.CostRate != nil {
			r.Tariffs = append(r.Tariffs, Tariff{e.From, e.To, *e.CostRate})
		}
	}
	if len(r.Tariffs) == 0 {
		return nil // Validate reports the errors
	}
	return validateWindows(sliceutil.Map(entries, func(e CalendarEntry) Window { return Window{From: e.From, To: e.To} }), "capacity")
}

func (r *Resource) listTariffWindows() []Window {
	return sliceutil.Map(r.Tariffs, func(t Tariff) Window { return Window{t.From, t.To, t.CostRate} })
}

func (r *Resource) validateCostRates() error {
	if r.NonRenewable && (r.CostRate != 0 || len(r.Tariffs) > 0 || r.Overload != nil) {
		return errors.New("a non-renewable resource cannot have a cost rate or an overload")
	}
	if o := r.Overload; o != nil {
		err := cmp.Or(amountLimits.validateNumber("max", o.Max), amountLimits.validateNumber("cost rate", o.CostRate))
		if err = cmp.Or(err, amountLimits.validateNumber("capacity plus max", r.maxCapacity()+o.Max)); err != nil {
			return fmt.Errorf("overload: %w", err)
		}
	}
	return cmp.Or(amountLimits.validateNumber("cost rate", r.CostRate), validateWindows(r.listTariffWindows(), "cost rate"))
}

// hasCostRates reports whether some load of r has a cost.
func (r *Resource) hasCostRates() bool {
	return r.CostRate > 0 || r.Overload != nil && r.Overload.CostRate > 0 || slices.ContainsFunc(r.Tariffs, func(t Tariff) bool { return t.CostRate > 0 })
}

// addMaxOverload returns the largest load that r allows at a time with the given capacity.
func (r *Resource) addMaxOverload(capacity int64) int64 {
	if r.Overload == nil || capacity == 0 {
		return capacity
	}
	return capacity + r.Overload.Max
}

// includeOverload returns a resource without an overload whose capacities are the largest loads that r
// allows, or r itself if it has no overload.
func (r *Resource) includeOverload() *Resource {
	if r.Overload == nil {
		return r
	}
	raised := *r
	raised.Capacity.lo, raised.Capacity.hi, raised.Overload = r.addMaxOverload(r.Capacity.lo), r.addMaxOverload(r.Capacity.hi), nil
	raised.Calendar = sliceutil.Map(r.Calendar, func(w Window) Window { return Window{w.From, w.To, r.addMaxOverload(w.Capacity)} })
	return &raised
}

// A period is a time span [from, to) in which a resource's capacity and cost rate are constant.
type period struct{ from, to, capacity, costRate int64 }

// listPeriods partitions [from, to) into sorted periods, with the given capacity outside the calendar.
func (r *Resource) listPeriods(capacity, from, to int64) (periods []period) {
	// The rates are a step function like the capacities, so they share its code.
	rates := (&Resource{Calendar: r.listTariffWindows()}).listCapacityWindows(r.CostRate, from, to)
	for _, w := range r.listCapacityWindows(capacity, from, to) {
		for from < w.To {
			if rates[0].To <= from {
				rates = rates[1:]
			}
			end := min(w.To, rates[0].To)
			periods, from = append(periods, period{from, end, w.Capacity, rates[0].Capacity}), end
		}
	}
	return periods
}

// computeLoadCost returns the cost of a load on r, whose capacity outside its calendar is capacity.
func (r *Resource) computeLoadCost(capacity int64, load loadProfile) (cost int64) {
	if !r.hasCostRates() {
		return 0
	}
	for p, amount := range load.iteratePeriods(r, capacity) {
		rate := arith.AddProduct(0, p.costRate, amount)
		if r.Overload != nil {
			rate = arith.AddProduct(rate, r.Overload.CostRate, max(0, amount-p.capacity))
		}
		cost = arith.AddProduct(cost, rate, p.to-p.from)
	}
	return cost
}
