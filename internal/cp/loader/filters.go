package loader

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/disjunctive"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/energy"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/packing"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/timetable"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// maxOrderedPairs bounds the memory and the loading time of order literals.
const maxOrderedPairs = 30_000

// redundantFilters lists the propagators that can be added to time-tabling.
var redundantFilters = []struct {
	filter filter.Set
	post   func(*engine.Engine, resource.Resource, resource.Budget)
}{
	{filter.TTEF, energy.PostTTEF},
	{filter.EdgeFinding, energy.PostEdgeFinding},
	{filter.Energetic, energy.PostEnergetic},
	{filter.LongestHole, packing.PostLongestHole},
	{filter.Knapsack, packing.PostKnapsack},
}

// postFilters enforces the resources and adds the requested filters. Explicitly requested filters
// are not throttled.
func (s *Solver) postFilters(filters filter.Set, original, exclusive, lifted []resource.Resource) {
	e, all := s.Engine, slices.Concat(original, lifted, exclusive)
	s.orders = disjunctive.NewOrders(e, maxOrderedPairs)
	if filters == filter.Auto {
		s.postAutoFilters(original, exclusive, lifted)
		return
	}
	timetabled := all
	if filters.Has(filter.Disjunctive) {
		timetabled = s.postDisjunctives(all, resource.Budget{})
	}
	timetable.Post(e, timetabled)
	for _, rule := range redundantFilters {
		for _, r := range all {
			if filters.Has(rule.filter) {
				rule.post(e, r, resource.Budget{})
			}
		}
	}
}

// postDisjunctives posts the disjunctive resources, and returns the resources that still need
// time-tabling.
func (s *Solver) postDisjunctives(resources []resource.Resource, budget resource.Budget) (remaining []resource.Resource) {
	s.orders.Reserve(resources)
	for _, r := range resources {
		if !disjunctive.IsDisjunctive(s.Engine, r) || !s.orders.Post(r, budget) {
			remaining = append(remaining, r)
		}
	}
	return remaining
}

// SetSolutionHint sets the preferred values to a solution of the model, and the order literals to
// the orders in it.
func (s *Solver) SetSolutionHint(values []int64) {
	s.SetTargetPhases(s.orders.ExtendSolution(values))
}

// LookUpOrder returns the points of the precedence end ≤ origin that l enforces, if l is an order
// literal.
func (s *Solver) LookUpOrder(l engine.Lit) (end, origin resource.Point, found bool) {
	return s.orders.LookUpOrder(l)
}
