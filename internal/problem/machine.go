package problem

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// LimitName is the name of the linear constraints that limit the earlier priority levels of an objective.
const LimitName = "earlier priority level"

// A Machine restates, as one sequence constraint, the pairwise setups that a model enforces.
type Machine struct {
	Jobs []Job
	// Setups holds, by pair of families, the least time from a job to the next one. Gaps holds the
	// least time to any later job, which is shorter if an intermediate job avoids a setup.
	Setups, Gaps [][]int64
	// SetupTime, unless it is 0, is at least the sum of the setups.
	SetupTime model.Var
}

// A Job runs from Start to End + EndOffset, for a positive Duration, if it occupies its machine.
type Job struct {
	Start, Duration, End model.Var
	EndOffset            int64
	Occupies             model.Lit
	Family               int
	// Before holds, by job, a literal that implies that this job is earlier, or the zero literal.
	Before []model.Lit
}

// RestrictMachines returns the machines of a submodel, in which variable v is variables[v] of the
// full model. It omits the jobs that have a variable outside the submodel.
func RestrictMachines(machines []Machine, variables []model.Var) (restricted []Machine) {
	local := make(map[model.Var]model.Var, len(variables))
	for v := 0; v < len(variables) && len(machines) > 0; v++ {
		local[variables[v]] = model.Var(v)
	}
	for _, m := range machines {
		var jobs []Job
		var kept []int
		for j, job := range m.Jobs {
			isInside := true
			for _, v := range [...]*model.Var{&job.Start, &job.Duration, &job.End, &job.Occupies.Var} {
				renumbered, found := local[*v]
				*v, isInside = renumbered, isInside && found
			}
			if isInside {
				jobs, kept = append(jobs, job), append(kept, j)
			}
		}
		for k := range jobs {
			jobs[k].Before = restrictLiterals(jobs[k].Before, kept, local)
		}
		if len(jobs) < len(m.Jobs) {
			m.Setups, m.SetupTime = m.Gaps, 0
		}
		restricted = append(restricted, Machine{jobs, m.Setups, m.Gaps, local[m.SetupTime]})
	}
	return slices.DeleteFunc(restricted, func(m Machine) bool { return len(m.Jobs) == 0 })
}

func restrictLiterals(literals []model.Lit, indices []int, local map[model.Var]model.Var) []model.Lit {
	restricted := make([]model.Lit, len(indices))
	for k, index := range indices {
		if l := literals[index]; local[l.Var] != 0 {
			l.Var = local[l.Var]
			restricted[k] = l
		}
	}
	return restricted
}
