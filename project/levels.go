package project

// The subproblem of one priority level: its criterion, under limits on the earlier ones.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// ErrSeveralLevels means that an operation needs a single objective, but the project has TieBreakers.
var ErrSeveralLevels = errors.New("the objective has several priority levels, but a model has only one: use a single or a weighted objective")

// A level replaces the objective of a model. The project's own objective then weighs all terms of
// the level, so that the horizon and the constraints suit each of them.
type level struct {
	objective Criterion
	// limits holds the maximum value of each of limited.
	limited []Criterion
	limits  []int64
}

// WithObjective returns a shallow copy of p whose only priority level is c.
func (p *Project) WithObjective(c Criterion) *Project {
	copied := *p
	copied.Objective, copied.Weights, copied.TieBreakers = c.Objective, c.Weights, nil
	return &copied
}

func (bp *boundedProject) withObjective(c Criterion) *boundedProject {
	resolved, copied := *bp.resolvedProject, *bp
	resolved.Project, copied.resolvedProject = bp.WithObjective(c), &resolved
	return &copied
}

// withModelObjective returns the project with the objective of its model.
func (bp *boundedProject) withModelObjective() *boundedProject {
	if bp.level == nil {
		return bp
	}
	return bp.withObjective(bp.level.objective)
}

// CompileLevel is [Project.Compile] for the criterion with the index len(limits) in
// [Project.Criteria]. It keeps the value of each earlier criterion at or below its limit.
func (p *Project) CompileLevel(limits ...int64) (*Compiled, error) {
	bp, err := p.boundLevel(limits)
	if err != nil {
		return nil, err
	}
	return bp.lower(context.Background(), false, bp.Objective)
}

func (p *Project) boundLevel(limits []int64) (*boundedProject, error) {
	criteria, index := p.Criteria(), len(limits)
	if index >= len(criteria) {
		return nil, fmt.Errorf("expected at most %d limits, one for each earlier priority level, got %d", len(criteria)-1, index)
	}
	if err := p.validateObjectiveAndDeadline(); err != nil {
		return nil, &InvalidError{InProject, 0, err.Error()}
	}
	objective := criteria[0]
	if index > 0 {
		objective, _ = combineCriteria(criteria[:index+1], slices.Repeat([]int64{1}, index+1))
	}
	bp, err := p.WithObjective(objective).computeBounds()
	if err != nil {
		return nil, err
	}
	if index > 0 {
		bp.level = &level{criteria[index], criteria[:index], limits}
	}
	return bp, bp.boundByHorizon()
}

// combineCriteria returns the sum of the criteria times their multipliers. It clamps each weight to
// MaxWeight, and reports whether the sum is exact.
func combineCriteria(criteria []Criterion, multipliers []int64) (sum Criterion, isExact bool) {
	sum, isExact = Criterion{Weighted, map[Objective]int64{}}, true
	for term := range objectiveCount {
		var weight int64
		for k, c := range criteria {
			weight = arith.AddProduct(weight, multipliers[k], c.Weight(term))
		}
		if weight > 0 && term != None {
			sum.Weights[term], isExact = min(weight, MaxWeight), isExact && weight <= MaxWeight
		}
	}
	return sum, isExact
}

// IndexLevel is [Project.Index] for a later priority level. values holds the values of a schedule, up to
// and including that level. They limit the earlier levels, of which the first provenCount are optimal.
//
// The heuristics know no limits, so Problem minimises a sum in which each level outweighs all that the
// later ones can gain, as far as that avoids overflow. The model minimises the same sum without the
// proven levels. Like [Indexed], this exists for package cumulus only.
func (p *Project) IndexLevel(values []int64, provenCount int) (*Indexed, error) {
	index := len(values) - 1
	bp, err := p.boundLevel(values[:index])
	if err != nil {
		return nil, err
	}
	criteria, gaps := p.Criteria()[:index+1], make([]int64, index+1)
	for k := 1; k <= index; k++ {
		gaps[k] = arith.AddProduct(values[k], -1, bp.withObjective(criteria[k]).computeLowerBound())
	}
	x := &Indexed{bounded: bp}
	for maxMultiplier := int64(MaxWeight); maxMultiplier > 0 && gaps[index] > 0; maxMultiplier /= 2 {
		multipliers := computeMultipliers(gaps, maxMultiplier)
		if sum, isExact := combineCriteria(criteria, multipliers); isExact && bp.withObjective(sum).boundObjectiveMagnitude() <= maxObjective {
			x.bounded = bp.withObjective(sum)
			bp.level.objective, _ = combineCriteria(criteria[provenCount:], multipliers[provenCount:])
			for k := range provenCount {
				x.Offset += multipliers[k] * values[k]
			}
			break
		}
	}
	x.Problem, x.Objective = buildProblem(x), &bp.level.objective
	return x, nil
}

// computeMultipliers gives each level a multiplier above the weighted gaps of the later ones. It doubles
// them, since a gap grows when an earlier level improves.
func computeMultipliers(gaps []int64, maxMultiplier int64) []int64 {
	multipliers, laterGain := make([]int64, len(gaps)), int64(0)
	for k, gap := range slices.Backward(gaps) {
		multipliers[k] = min(arith.AddProduct(1, 2, laterGain), maxMultiplier)
		laterGain = arith.AddProduct(laterGain, multipliers[k], gap)
	}
	return multipliers
}

// checkLimits returns an error if s exceeds the limit of an earlier level.
func (bp *boundedProject) checkLimits(s *Schedule) error {
	if bp.level == nil {
		return nil
	}
	terms := bp.unapplied.source.computeTerms(s)
	for k, c := range bp.level.limited {
		if value := terms.sumWeighted(c); value > bp.level.limits[k] {
			return fmt.Errorf("priority level %d has the value %d, above its limit of %d", k+1, value, bp.level.limits[k])
		}
	}
	return nil
}

// addLevel creates the variables of each term once, and then the limits and the objective over them.
func (c *compiler) addLevel() {
	bp := c.boundedProject
	var sums [objectiveCount][]model.Term
	for term := range objectiveCount {
		if bp.weightOf(term) > 0 {
			c.boundedProject = bp.withObjective(Criterion{Objective: term})
			c.addObjective()
			sums[term], c.Model.Objective = c.Model.Objective, nil
		}
	}
	c.boundedProject = bp
	buildSum := func(criterion Criterion) (sum []model.Term) {
		for term, terms := range sums {
			for k := 0; k < len(terms) && criterion.Weight(Objective(term)) > 0; k++ {
				sum = append(sum, terms[k].Var.Times(arith.AddProduct(0, terms[k].Coefficient, criterion.Weight(Objective(term)))))
			}
		}
		return sum
	}
	for k, criterion := range bp.level.limited {
		sum := buildSum(criterion)
		c.EarlierLevels = append(c.EarlierLevels, sum)
		if limit := bp.level.limits[k]; limit != Unbounded {
			c.Model.Linears = append(c.Model.Linears, newLimit(sum, limit))
		}
	}
	c.Model.Objective = buildSum(bp.level.objective)
}

// newLimit divides by the common factor of the coefficients, since a sum and its bound must fit 2⁶² together.
func newLimit(sum []model.Term, limit int64) model.Linear {
	var divisor int64
	for _, term := range sum {
		divisor = arith.GCD(divisor, max(term.Coefficient, -term.Coefficient))
	}
	divisor = max(divisor, 1)
	divided := sliceutil.Map(sum, func(term model.Term) model.Term { return term.Var.Times(term.Coefficient / divisor) })
	return model.Linear{Name: problem.LimitName, Terms: divided, Bound: arith.FloorDiv(limit, divisor)}
}
