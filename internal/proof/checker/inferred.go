package checker

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// MaxWeight bounds the heights and the limit of an inferred resource.
const MaxWeight = 1 << 31

// A Resource is a cumulative with constant heights that a model may imply.
type Resource struct {
	Demands []Demand
	Limit   int64
	Zones   []Zone
}

// A Demand assigns Height to the task at the zero-based index Task in the constraint with the ID
// Cumulative.
type Demand struct {
	Cumulative, Task uint64
	Height           int64
}

// A use is the height of an interval on a cumulative of the model.
type use struct {
	*cumulative
	height view
}

// readInferredResource reads the body of an InferredResource record.
func (c *Checker) readInferredResource(r *reader) *cumulative {
	resource := Resource{Limit: r.readInteger()}
	for range r.iterateList {
		resource.Demands = append(resource.Demands, Demand{r.readNatural(), r.readNatural(), r.readInteger()})
	}
	for range r.iterateList {
		resource.Zones = append(resource.Zones, Zone{r.readInteger(), r.readInteger(), r.readInteger()})
	}
	k := c.buildCumulative(resource)
	if k == nil {
		r.setError("the inferred resource has an invalid task, height, limit or zone")
	}
	return k
}

// buildCumulative returns nil if the resource is malformed.
func (c *Checker) buildCumulative(resource Resource) *cumulative {
	k := &cumulative{limit: amount{constant: resource.Limit}, zones: resource.Zones}
	if resource.Limit < 0 || resource.Limit > MaxWeight {
		return nil
	}
	for _, s := range resource.Demands {
		source, ok := c.constraints[s.Cumulative].(*cumulative)
		if !ok || s.Task >= uint64(len(source.tasks)) || s.Height <= 0 || s.Height > MaxWeight {
			return nil
		}
		k.tasks = append(k.tasks, task{source.tasks[s.Task].interval, amount{constant: s.Height}})
	}
	for i, z := range k.zones {
		if z.From >= z.To || z.Limit < 0 || z.Limit > resource.Limit || (i > 0 && z.From < k.zones[i-1].To) {
			return nil
		}
	}
	return k
}

// isImplied reports whether every set of tasks that can run together fits in k. It returns false if
// the search exceeds maxNodes.
func (c *Checker) isImplied(ctx context.Context, k *cumulative, maxNodes int) bool {
	for _, z := range append(slices.Clip(k.zones), Zone{-maxNumber, maxNumber, k.limit.constant}) {
		p := c.newPacking(k, z)
		p.remainingNodes = maxNodes
		if !p.isWithinLimit(ctx, p.items, z.Limit) {
			return false
		}
		maxNodes = p.remainingNodes
	}
	return true
}

// The remaining methods serve the proof writer, which must avoid resources that are expensive to
// check.

// AcceptsResource reports whether the check of a resource succeeds within maxNodes search nodes.
func (c *Checker) AcceptsResource(ctx context.Context, resource Resource, maxNodes int) bool {
	k := c.buildCumulative(resource)
	return k != nil && c.isImplied(ctx, k, maxNodes)
}

// AssumeBound tightens a bound without checking it.
func (c *Checker) AssumeBound(l model.Lit) { c.assume(toLiteral(l)) }

// Range returns the current bounds of v.
func (c *Checker) Range(v model.Var) (lo, hi int64) { return c.min(toView(v)), c.max(toView(v)) }
