package project

import (
	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// maxObjective limits the magnitude of a scheduling problem's objective.
const maxObjective = 1 << 59

// addObjective adds the terms to the scheduling problem. It reports false if the objective may overflow.
func (b *problemBuilder) addObjective() bool {
	if b.boundObjectiveMagnitude() > maxObjective {
		return false
	}
	for r := range b.Resources {
		if resource := &b.Resources[r]; resource.Capacity.IsFixed() {
			b.result.Constant += b.priceCapacity(resource) * resource.Capacity.lo
		}
	}
	if b.result.HasSetups() {
		b.result.SetupPrice = b.weightOf(SetupTime)
	}
	var ends, tardinesses []problem.Charge
	followed := b.findFollowedTasks()
	for i := range b.Tasks {
		t, w := &b.Tasks[i], valueOrOne(b.Tasks[i].Weight)
		newCharge := func(slope, offset int64) problem.Charge {
			return problem.Charge{Task: b.indexed.refs[i].end, AtEnd: true, Present: t.Optional, Slope: slope, Offset: offset}
		}
		if !followed[i] {
			ends = append(ends, newCharge(1, 0))
		}
		if t.Optional {
			b.addTerm(b.weightOf(Completion)*w, 0, newCharge(1, 0))
		} else {
			b.addTerm(b.weightOf(Completion)*w, problem.NoFloor, newCharge(1, 0))
		}
		if t.Due == nil || w == 0 {
			continue
		}
		late := newCharge(1, -*t.Due)
		b.addTerm(b.weightOf(Tardiness)*w, 0, late)
		b.addTerm(b.weightOf(Earliness)*w, 0, newCharge(-1, *t.Due))
		late.Step = true
		b.addTerm(b.weightOf(Late)*w, 0, late)
		tardinesses = append(tardinesses, newCharge(w, -w**t.Due))
	}
	b.addTerm(b.weightOf(Makespan), b.computeMakespanRange().lo, ends...)
	b.addTerm(b.weightOf(MaxTardiness), 0, tardinesses...)
	return true
}

func (b *problemBuilder) addTerm(weight, lowerBound int64, charges ...problem.Charge) {
	if weight > 0 && len(charges) > 0 {
		b.result.Terms = append(b.result.Terms, problem.Term{Weight: weight, Floor: lowerBound, Charges: append([]problem.Charge(nil), charges...)})
	}
}

// boundObjectiveMagnitude returns a saturating upper bound on the absolute value of the objective.
func (bp *boundedProject) boundObjectiveMagnitude() (bound int64) {
	timeWeight := bp.weightOf(Completion) + bp.weightOf(Tardiness) + bp.weightOf(Earliness) + bp.weightOf(Late) + bp.weightOf(MaxTardiness)
	var maxTime int64
	for i := range bp.Tasks {
		t, e := &bp.Tasks[i], &bp.bounds[i]
		time := max(e.end.hi, -e.end.lo) + 1
		maxTime = max(maxTime, time)
		if t.Due != nil {
			time += max(*t.Due, -*t.Due)
		}
		maxCost := t.Penalty
		for k := range t.modeCount() {
			maxCost = max(maxCost, t.modeAt(k).Cost)
		}
		bound = arith.AddProduct(arith.AddProduct(bound, timeWeight*valueOrOne(t.Weight), time), bp.weightOf(Cost), maxCost)
	}
	for r := range bp.Resources {
		bound = arith.AddProduct(bound, bp.priceCapacity(&bp.Resources[r]), bp.maxCapacities[r])
	}
	return arith.AddProduct(arith.AddProduct(bound, 1, bp.boundPlacementCosts(maxTime)), bp.weightOf(Makespan), maxTime)
}
