package project

import (
	"errors"
	"fmt"
)

// MaxModelSize is the largest number of variables and constraints in a compiled model, which then
// takes over a gigabyte. Setups cost three or more for each pair of tasks on a resource, and modes
// one for each pair of a mode and a resource that the task may use. A resource requirement costs
// four or more for each resource that fits it, where interchangeable resources count as one.
const MaxModelSize = 8_000_000

// ErrModelTooLarge means that a model would exceed [MaxModelSize].
var ErrModelTooLarge = errors.New("the model is too large")

// The variables and constraints for a pair of tasks on a resource with setups.
const (
	orderSize = 3
	// optionalOrderSize applies if a task may not use the resource.
	optionalOrderSize = 10
	// successorSize is added where a task between two others can shorten their setup, and for [SetupTime].
	successorSize = 8
)

// estimateModelSize counts the variables and constraints of the lowered model in linear time,
// with successorSize only for the objective. inputSize counts the project's tasks, modes, demands and lags.
func (bp *boundedProject) estimateModelSize(classes resourceClasses) (modelSize, inputSize int64) {
	modelSize, inputSize = int64(len(bp.lags)), int64(len(bp.lags))
	userCounts, certainCounts := make([]int64, len(bp.Resources)), make([]int64, len(bp.Resources))
	// lastUser is 1 plus the last task that was counted, by resource.
	lastUser := make([]int, len(bp.Resources))
	for i := range bp.Tasks {
		t := &bp.Tasks[i]
		modeCount, sizeCount := int64(len(bp.modesOf(i))), int64(1)
		for _, k := range bp.modesOf(i) {
			mode := t.modeAt(k)
			inputSize += int64(1 + len(mode.Demand) + len(mode.ResourceRequirements))
			for name, demand := range mode.Demand {
				r := bp.resourceIndex[name]
				if lastUser[r] == i+1 || demand.hi == 0 || bp.isFinished(i) && !bp.countsSetups(r) {
					continue
				}
				lastUser[r], userCounts[r], sizeCount = i+1, userCounts[r]+1, sizeCount+1
				if modeCount == 1 && !t.Optional && demand.lo > 0 {
					certainCounts[r]++
				}
			}
		}
		modelSize += sizeCount + (modeCount-1)*(2*sizeCount+min(modeCount, maxPairwiseModes)/2)
	}
	if bp.hasRequirements {
		modelSize += bp.estimateAllocationSize(classes, userCounts, certainCounts) + bp.estimateLinkSize()
	}
	for r := range bp.Resources {
		if len(bp.Resources[r].Setups) > 0 {
			pairs, certainPairs := countPairs(userCounts[r]), countPairs(certainCounts[r])
			modelSize += orderSize*certainPairs + optionalOrderSize*(pairs-certainPairs) + successorSize*pairs*min(bp.weightOf(SetupTime), 1)
		}
	}
	return modelSize, inputSize
}

// estimateAllocationSize counts the variables of the requirements and their entries in cumulatives. It
// adds the entries to userCounts, and to certainCounts if they are always present.
func (bp *boundedProject) estimateAllocationSize(classes resourceClasses, userCounts, certainCounts []int64) (size int64) {
	const allocationSize = 3 // a variable, its terms in sums, and the clause that ties it to its mode
	for i := range bp.Tasks {
		if modes := bp.modesOf(i); len(modes) == 1 && !bp.Tasks[i].Optional && !bp.Tasks[i].hasPinnedResources() {
			for demand := range bp.iterateForcedDemands(bp.Tasks[i].modeAt(modes[0])) {
				certainCounts[demand.resource]++
			}
		}
	}
	for _, p := range bp.poolList {
		var allocationCount int64
		for _, c := range p.candidates {
			if classes.members[c.assignee] == nil {
				continue
			}
			size, allocationCount = size+int64(p.requirementCount*(allocationSize+len(c.demands))), allocationCount+1
			for _, demand := range c.demands {
				userCounts[demand.resource] += int64(p.requirementCount)
			}
		}
		if allocationCount <= maxPairwiseModes {
			size += int64(p.requirementCount) * countPairs(allocationCount)
		}
	}
	return size
}

// estimateLinkSize counts the entries of the aggregates, the clauses of SameAs, and the calendar
// constraints for the breaks of assigned resources.
func (bp *boundedProject) estimateLinkSize() (size int64) {
	const variantSize = 8
	for i := range bp.Tasks {
		t := &bp.Tasks[i]
		for _, k := range bp.modesOf(i) {
			for q, p := range bp.iteratePools(t.modeAt(k)) {
				if other, found := bp.taskIndex[q.SameAs]; found {
					size += int64(2 * len(p.candidates) * len(bp.modesOf(other)))
				}
				size += int64(bp.countEnclosingAggregates(p))
			}
		}
		for _, variant := range bp.breakVariants[i] {
			b := bp.findAssignedBreaks(t.modeAt(variant.mode))
			size += (b.countSubsets() - 1) * int64(variantSize+len(b.possible))
		}
	}
	return size
}

// countEnclosingAggregates counts the aggregates of which the pool is a subset.
func (bp *boundedProject) countEnclosingAggregates(p *pool) (count int) {
	for _, g := range bp.aggregates {
		if countCommon(p.assignees, g.assignees) == len(p.candidates) {
			count++
		}
	}
	return count
}

func (bp *boundedProject) countsSetups(r int) bool {
	return len(bp.Resources[r].Setups) > 0 && bp.weightOf(SetupTime) > 0
}

func countPairs(n int64) int64 { return n * (n - 1) / 2 }

// reserveSize adds size to the estimate of the model, and fails if that exceeds MaxModelSize.
func (c *compiler) reserveSize(size int64) error {
	c.estimatedSize += size
	if c.estimatedSize > MaxModelSize {
		return fmt.Errorf("%w: it would have about %d variables and constraints, above the limit of %d: "+
			"reduce the modes, the tasks on resources with setups, or the resources that fit each requirement", ErrModelTooLarge, c.estimatedSize, MaxModelSize)
	}
	return nil
}
