package presolve

// Disjunctive extraction, as in the Global Constraint Catalog. Let h be the smallest height above
// half the limit. The tasks with height ≥ h are pairwise disjoint, and remain so with one more
// task whose height exceeds limit − h. It takes linear time.

// extractDisjunctives returns the disjunctive subset of each resource that has one.
func (r *reasoner) extractDisjunctives() []resource {
	var subsets []resource
	for _, res := range r.original {
		if demands := r.findDisjunctiveSubset(res); len(demands) > 1 {
			subsets = append(subsets, resource{
				name: res.name, rule: Disjunctive, demands: demands, limit: 1,
				essential: len(demands) == len(res.demands),
			})
		}
	}
	return subsets
}

func (r *reasoner) findDisjunctiveSubset(res resource) []demand {
	minHighDemand := res.limit + 1
	for _, s := range res.demands {
		if 2*s.height > res.limit {
			minHighDemand = min(minHighDemand, s.height)
		}
	}
	if minHighDemand > res.limit {
		return nil
	}
	extra, longest := -1, int64(-1)
	for _, s := range res.demands {
		duration := r.activities[s.activity].duration
		if s.height < minHighDemand && s.height > res.limit-minHighDemand && duration > longest {
			extra, longest = s.activity, duration
		}
	}
	var demands []demand
	for _, s := range res.demands {
		if s.height >= minHighDemand || s.activity == extra {
			demands = append(demands, demand{s.activity, 1})
		}
	}
	return demands
}
