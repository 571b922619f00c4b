package encode

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// findSparseDomains returns the possible values of the variables that are determined by a choice,
// such as a duration or a height that depends on a mode. A variable qualifies if each literal of
// some clause fixes it through binary clauses.
func findSparseDomains(m *model.Model) map[model.Var][]int64 {
	implied := map[model.Lit][]model.Lit{}
	for _, clause := range m.Clauses {
		if len(clause) == 2 {
			implied[clause[0].Not()] = append(implied[clause[0].Not()], clause[1])
			implied[clause[1].Not()] = append(implied[clause[1].Not()], clause[0])
		}
	}
	domains := map[model.Var][]int64{}
	budget := 1_000_000 + 100*len(m.Clauses)
	for _, clause := range m.Clauses {
		if len(clause) == 0 {
			continue
		}
		for _, candidate := range implied[clause[0]] {
			v, d := candidate.Var, m.Domain(candidate.Var)
			budget--
			if budget < 0 {
				return domains
			}
			if d.Max-d.Min < 2 || domains[v] != nil {
				continue
			}
			if values := collectImpliedValues(clause, implied, v, d, &budget); values != nil {
				domains[v] = values
			}
		}
	}
	return domains
}

// collectImpliedValues returns the values to which the literals of clause fix v, or nil if one of
// them does not fix v.
func collectImpliedValues(clause model.Clause, implied map[model.Lit][]model.Lit, v model.Var, d model.Domain, budget *int) []int64 {
	var values []int64
	for _, choice := range clause {
		lo, hi := d.Min, d.Max
		*budget -= len(implied[choice])
		for _, l := range implied[choice] {
			if l.Var == v && l.Upper {
				hi = min(hi, l.Value)
			} else if l.Var == v {
				lo = max(lo, l.Value)
			}
		}
		if lo < hi {
			return nil
		}
		if lo == hi {
			values = append(values, lo)
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}
