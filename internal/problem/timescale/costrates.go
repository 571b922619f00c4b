package timescale

// Rounding down may raise the cost of a load. So add one random offset below the factor to all times
// first. Each step of the result then has the load of one of its original times, so the expected cost is
// the original cost, and some offset attains it. That rounds some times up.

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/project"
)

func hasCostRates(p *project.Project) bool {
	return slices.ContainsFunc(p.Resources, func(r project.Resource) bool {
		return r.CostRate > 0 || len(r.Tariffs) > 0 || r.Overload != nil && r.Overload.CostRate > 0
	})
}

// canRoundUp excludes pauses, since a start could reach a break, and the maximum tardiness, whose expected
// value could rise.
func canRoundUp(p *project.Project) bool {
	return p.Criteria()[0].Weight(project.MaxTardiness) == 0 && !slices.ContainsFunc(p.Tasks, func(t project.Task) bool { return t.Pauses })
}

// scaleCostRates multiplies the rates of a result of mapTimes by factor, and reports whether they stay valid.
func scaleCostRates(p *project.Project, factor int64) bool {
	var maxRate int64
	scaleRate := func(rate *int64) {
		*rate = arith.AddProduct(0, *rate, factor)
		maxRate = max(maxRate, *rate)
	}
	for i := range p.Resources {
		r := &p.Resources[i]
		scaleRate(&r.CostRate)
		for k := range r.Tariffs {
			scaleRate(&r.Tariffs[k].CostRate)
		}
		if r.Overload != nil {
			r.Overload = new(*r.Overload)
			scaleRate(&r.Overload.CostRate)
		}
	}
	return maxRate <= project.MaxAmount
}
