package project

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// Criteria returns the priority levels of the objective: Objective with Weights, and then TieBreakers.
func (p *Project) Criteria() []Criterion {
	return append([]Criterion{{p.Objective, p.Weights}}, p.TieBreakers...)
}

// Weight returns the weight of a term in the criterion.
func (c Criterion) Weight(term Objective) int64 {
	switch c.Objective {
	case Weighted:
		return c.Weights[term]
	case term:
		return 1
	default:
		return 0
	}
}

// weightOf is the weight of a term in the project's first priority level.
func (p *Project) weightOf(term Objective) int64 {
	return Criterion{p.Objective, p.Weights}.Weight(term)
}

// usesTerm reports whether a term has a weight in any priority level.
func (p *Project) usesTerm(term Objective) bool {
	return p.weightOf(term) > 0 || slices.ContainsFunc(p.TieBreakers, func(c Criterion) bool { return c.Weight(term) > 0 })
}

// Value is the objective of a schedule that passes [Project.Check], at the first priority level. A sum
// that overflows int64, which [Project.Compile] would reject, saturates.
func (p *Project) Value(s *Schedule) int64 { return p.Values(s)[0] }

// Values is [Project.Value] for each of the [Project.Criteria].
func (p *Project) Values(s *Schedule) []int64 {
	terms := p.computeTerms(s)
	return sliceutil.Map(p.Criteria(), terms.sumWeighted)
}

// termValues holds the unweighted value of each term of an objective.
type termValues [objectiveCount]int64

func (terms *termValues) sumWeighted(c Criterion) (value int64) {
	for term, amount := range terms {
		value = arith.AddProduct(value, c.Weight(Objective(term)), amount)
	}
	return value
}

// computeTerms may leave out the terms that p does not use.
func (p *Project) computeTerms(s *Schedule) (terms termValues) {
	usesLoadCost := p.usesTerm(Cost) && slices.ContainsFunc(p.Resources, func(r Resource) bool { return r.hasCostRates() })
	if !p.hasTaskOrder(s) || usesLoadCost || p.usesTerm(SetupTime) || p.usesTerm(Peak) && !p.hasResourceOrder(s) {
		p = p.splitDimensions()
		s = p.Complete(s)
	}
	for r := 0; r < len(p.Resources) && p.usesTerm(Peak); r++ {
		if resource := &p.Resources[r]; resource.Capacity.isRange {
			terms[Peak] = arith.AddProduct(terms[Peak], valueOrOne(resource.Weight), s.Resources[r].Capacity)
		}
	}
	placements, anyPresent := s.Tasks[:min(len(p.Tasks), len(s.Tasks))], false
	for i := range placements {
		t, placement := &p.Tasks[i], &placements[i]
		t.addBaselineTerms(&terms, placement)
		if placement.Absent {
			terms[Cost] += t.Penalty
			continue
		}
		if !anyPresent || placement.End > terms[Makespan] {
			terms[Makespan], anyPresent = placement.End, true
		}
		t.addTerms(&terms, placement)
	}
	if usesLoadCost {
		for r, load := range p.computeLoads(placements) {
			terms[Cost] = arith.AddProduct(terms[Cost], 1, p.Resources[r].computeLoadCost(s.Resources[r].Capacity, load))
		}
	}
	if p.usesTerm(SetupTime) {
		for _, x := range p.listChangeovers(p.expandPlacements(placements), func(i int) string { return p.Tasks[i].Family }) {
			terms[SetupTime] = arith.AddProduct(terms[SetupTime], 1, x.time)
		}
	}
	return terms
}

// addTerms adds a present task's cost, and its part of the sums that depend on its end.
func (t *Task) addTerms(terms *termValues, placement *Placement) {
	w := valueOrOne(t.Weight)
	mode, _ := t.lookUpMode(placement.Mode)
	terms[Cost] += mode.Cost
	terms[Completion] = arith.AddProduct(terms[Completion], w, placement.End)
	switch {
	case t.Due == nil:
	case placement.End > *t.Due:
		terms[Late] += w
		terms[Tardiness] = arith.AddProduct(terms[Tardiness], w, placement.End-*t.Due)
		terms[MaxTardiness] = max(terms[MaxTardiness], arith.AddProduct(0, w, placement.End-*t.Due))
	default:
		terms[Earliness] = arith.AddProduct(terms[Earliness], w, *t.Due-placement.End)
	}
}
