package presolve

import (
	"cmp"
	"slices"
)

// maxOrderRounds limits how often new precedences trigger a recomputation of the relations.
const maxOrderRounds = 3

// canContinue reports whether the model has not failed and budget remains.
func (r *reasoner) canContinue() bool { return !r.failed && r.budget.HasRemaining() }

// runRules runs the expensive phase, cheaper rules first.
func (r *reasoner) runRules(options Options) {
	if options.Disjunctive {
		r.implied = r.extractDisjunctives()
	}
	if options.Cliques || options.Lifting {
		r.computeRelations()
	}
	if options.Cliques && r.relations != nil {
		r.propagateOrders()
		r.boundByOverlaps()
		r.implied = append(r.implied, r.findCliques()...)
	}
	var images []resource
	if options.Lifting {
		images = r.selectBestImages()
	}
	r.boundMakespan(slices.Concat(r.implied, images))
	r.tightenWindows(slices.Concat(r.original, r.selectStrongest(r.implied), r.selectStrongest(images)))
	if options.Lifting && r.relations != nil && len(r.activities) <= maxPackerActivities && r.canContinue() {
		images = r.runPackerRules(images)
	}
	r.implied = append(r.implied, images...)
}

func (r *reasoner) propagateOrders() {
	for round := 0; round < maxOrderRounds && r.canContinue() && r.orderDisjointPairs(); round++ {
		r.propagate()
		r.changed = true // the budget may have interrupted propagate
		r.computeTails()
		r.computeRelations()
	}
}

// runPackerRules runs the rules that need the set packer, and returns the redundant resources that
// replace images.
func (r *reasoner) runPackerRules(images []resource) []resource {
	k := r.newSetPacker()
	duals := [][]int64{r.applyPreemptiveBound(k)}
	if len(r.original) > 0 && r.canContinue() {
		duals = append(duals, r.findMaxLoadWeights(k, r.computeLoad(r.sortByLoad(r.original)[0])))
	}
	var lifted []resource
	for _, weights := range duals {
		if weights == nil || !r.canContinue() {
			continue
		}
		if res, ok := r.roundWeights(k, weights); ok {
			lifted = append(lifted, res)
		}
	}
	for _, image := range images {
		lifted = append(lifted, r.liftResource(k, image))
	}
	r.tightenWindows(r.selectStrongest(lifted))
	return lifted
}

// sortByLoad returns resources by descending load, without adjacent duplicates and resources of one
// activity.
func (r *reasoner) sortByLoad(resources []resource) []resource {
	type resourceLoad struct {
		resource
		load float64
	}
	all := make([]resourceLoad, len(resources))
	for k, res := range resources {
		all[k] = resourceLoad{res, r.computeLoad(res)}
		r.budget.Consume(10 + len(res.demands))
	}
	slices.SortStableFunc(all, func(a, b resourceLoad) int { return cmp.Compare(b.load, a.load) })
	var sorted []resource
	for k, res := range all {
		if len(res.demands) > 1 && (k == 0 || res.limit != all[k-1].limit || !slices.Equal(res.demands, all[k-1].demands)) {
			sorted = append(sorted, res.resource)
		}
	}
	return sorted
}

// selectStrongest returns the resources with the highest loads.
func (r *reasoner) selectStrongest(resources []resource) []resource {
	const maxResources = 4 // each costs a quadratic pass in tightenWindows
	sorted := r.sortByLoad(resources)
	return sorted[:min(len(sorted), maxResources)]
}
