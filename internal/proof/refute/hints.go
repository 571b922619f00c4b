package refute

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/proof/record"
	"github.com/cumulus-solver/cumulus/model"
)

// presolveHints holds the unproven results of presolve.
type presolveHints struct {
	inferences []presolve.Inference
	// resources holds the inferred resources that are worth propagating in a search.
	resources             []record.Resource
	refuted, isIncomplete bool
}

func collectHints(ctx context.Context, m *model.Model, effort int64) *presolveHints {
	f := &presolveHints{}
	observe := func(inference presolve.Inference) { f.inferences = append(f.inferences, inference) }
	result := presolve.Run(ctx, m, presolve.Options{Auto: effort > 0, Effort: effort, Observe: observe})
	f.refuted, f.isIncomplete = result.Infeasible, result.Truncated
	for _, c := range slices.Concat(result.Lifted, result.Exclusive) {
		r := record.Resource{Tasks: c.Tasks, Limit: result.Model.Domain(c.Limit).Max}
		for _, t := range c.Tasks {
			r.Heights = append(r.Heights, result.Model.Domain(t.Height).Min)
		}
		f.resources = append(f.resources, r)
	}
	return f
}
