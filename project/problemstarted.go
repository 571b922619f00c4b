package project

// The started tasks of a project's scheduling problem. Their load becomes part of the calendars.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// clearStartedRequirements gives the requirements of a started task's option the amount 0, if its demands
// include them, or if no other task can overlap it and its assignees have no cost.
func (b *problemBuilder) clearStartedRequirements(task int, o *problem.Option) {
	isIrrelevant := b.isFinished(task) && !o.Pauses && b.result.Tariffs == nil && (b.weightOf(SetupTime) == 0 || !b.result.HasSetups())
	for k := 0; k < len(o.Requirements) && (b.Tasks[task].hasPinnedResources() || isIrrelevant); k++ {
		o.Requirements[k].Amounts = make([]int64, len(o.Requirements[k].Amounts))
	}
}

// moveStartedTasksToCalendars reserves the demands of the started tasks that have a single option, from the
// frontier on and up to the capacity. The last of them on a resource with setups keeps its demand.
func (b *problemBuilder) moveStartedTasksToCalendars() {
	changes, sequences := map[int32][]Step{}, map[int32][]*problem.Option{}
	for i := range b.Tasks {
		options := b.result.Tasks[b.indexed.refs[i].start].Options
		o := &options[0]
		if !b.Tasks[i].HasStarted() || len(options) > 1 || o.Pauses {
			continue
		}
		for _, demand := range o.Demands {
			r := demand.Index
			changes[r] = append(changes[r], Step{o.Earliest, demand.Quantity}, Step{o.End(o.Earliest), -demand.Quantity})
			if b.result.Resources[r].Setups != nil {
				sequences[r] = append(sequences[r], o)
			}
		}
		o.Demands = nil
	}
	for r, steps := range changes {
		resource := &b.result.Resources[r]
		for _, block := range resource.Calendar {
			steps = append(steps, Step{block.From, block.Height}, Step{block.To, -block.Height})
		}
		if users := sequences[r]; users != nil {
			b.addStartedSetups(resource.Setups, users)
			o := users[len(users)-1]
			o.Demands = append(o.Demands, problem.Amount{Index: r, Quantity: 1})
			slices.SortFunc(o.Demands, compareAmounts)
			steps = append(steps, Step{o.Earliest, -infinity}, Step{o.End(o.Earliest), infinity})
		}
		resource.Calendar = accumulateChanges(steps).clipBlocks(interval{b.frontier, infinity}, resource.MaxCapacity)
	}
}

// clipBlocks returns the positive parts of the load within span, each with a height of at most maxHeight.
func (l loadProfile) clipBlocks(span interval, maxHeight int64) (blocks []problem.Block) {
	for k := 1; k < len(l); k++ {
		block := problem.Block{From: max(l[k-1].Time, span.lo), To: min(l[k].Time, span.hi), Height: min(l[k-1].Amount, maxHeight)}
		if block.From < block.To && block.Height > 0 {
			blocks = append(blocks, block)
		}
	}
	return blocks
}
