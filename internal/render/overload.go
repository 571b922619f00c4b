package render

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/project"
)

// listCapacitySteps returns the changes of a resource's capacity, which is initially that of usage.
func listCapacitySteps(resource *project.Resource, usage project.Usage) (steps []project.Step) {
	for _, w := range slices.SortedFunc(slices.Values(resource.Calendar), compareStarts) {
		steps = append(steps, project.Step{Time: w.From, Amount: w.Capacity}, project.Step{Time: w.To, Amount: usage.Capacity})
	}
	return steps
}

// limitLoad returns the part of a load that is within the capacity, and the area of the rest.
func limitLoad(load []project.Step, resource *project.Resource, usage project.Usage) (limited []project.Step, overload int64) {
	capacities, capacity, amount := listCapacitySteps(resource, usage), usage.Capacity, int64(0)
	for len(load) > 0 {
		time := load[0].Time
		if len(capacities) > 0 {
			time = min(time, capacities[0].Time)
		}
		if last := len(limited) - 1; last >= 0 {
			overload = arith.AddProduct(overload, amount-limited[last].Amount, time-limited[last].Time)
		}
		for ; len(capacities) > 0 && capacities[0].Time == time; capacities = capacities[1:] {
			capacity = capacities[0].Amount
		}
		if load[0].Time == time {
			amount, load = load[0].Amount, load[1:]
		}
		limited = append(limited, project.Step{Time: time, Amount: min(amount, capacity)})
	}
	return limited, overload
}
