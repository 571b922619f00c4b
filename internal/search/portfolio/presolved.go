package portfolio

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/model"
)

// A presolvedModel is the model from which strategies build their engines. If the incumbent at the
// time of presolve can be improved, the model contains an optimal solution. It may omit symmetric
// solutions; see [presolver.ordered].
type presolvedModel struct {
	presolve.Result
	filters filter.Set
	limits  engine.Limits
}

func (p *presolvedModel) loaderOptions() loader.Options {
	return loader.Options{Filters: p.filters, Exclusive: p.Exclusive, Lifted: p.Lifted, Limits: p.limits}
}

// estimateLoadTicks estimates the work of building an engine for m.
func estimateLoadTicks(m *model.Model) int64 { return 30_000 + ticksPerSizeUnit*int64(measureSize(m)) }

// ticksPerSizeUnit is the work of loading one unit of [measureSize].
const ticksPerSizeUnit = 2000

// measureSize counts the variables, constraints and cumulative entries of m, in units of four.
func measureSize(m *model.Model) int {
	count := len(m.Domains) + len(m.Linears) + len(m.Clauses)
	for _, c := range m.Cumulatives {
		count += len(c.Tasks)
	}
	for _, c := range m.SoftCumulatives {
		count += len(c.Tasks)
	}
	return count / 4
}
