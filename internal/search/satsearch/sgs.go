package satsearch

import (
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/model"
)

// maxOriginValues limits the literals of SGS branching, which has one for each value of an origin.
const maxOriginValues = 1 << 20

// An originLiterals holds the literal of origin ≤ minValue+i at index i.
type originLiterals struct {
	minValue int64
	atMost   []int
}

// enableSGSBranching makes the built-in solver fix the origin with the lowest lower bound at that
// bound, like a schedule generation scheme. Ties go to the lowest upper bound.
func (s *session) enableSGSBranching(ctx context.Context) error {
	var variables []model.Var
	for _, c := range s.model.Cumulatives {
		for _, task := range c.Tasks {
			variables = append(variables, task.Origin)
		}
	}
	slices.Sort(variables)
	var origins []originLiterals
	var valueCount int64
	for _, v := range slices.Compact(variables) {
		domain := s.model.Domain(v)
		valueCount += domain.Max - domain.Min
		if valueCount > maxOriginValues {
			return fmt.Errorf("sgs branching on an encoding supports at most %d start times in total: use the method lcg", maxOriginValues)
		}
		origin := originLiterals{minValue: domain.Min}
		for value := domain.Min; value < domain.Max && ctx.Err() == nil; value++ {
			origin.atMost = append(origin.atMost, s.encoding.AtMost(v, value))
		}
		origins = append(origins, origin)
	}
	s.builtin.SetDecisionCallback(func() int { return s.selectEarliestOrigin(origins) })
	return ctx.Err()
}

// selectEarliestOrigin returns an unassigned literal, or 0 if every origin is fixed.
func (s *session) selectEarliestOrigin(origins []originLiterals) (decision int) {
	var bestMin, bestMax int64
	for _, origin := range origins {
		literals := origin.atMost
		first := sort.Search(len(literals), func(i int) bool { return !s.builtin.IsAssignedTrue(-literals[i]) })
		lower := origin.minValue + int64(first)
		if first == len(literals) || s.builtin.IsAssignedTrue(literals[first]) || (decision != 0 && lower > bestMin) {
			continue
		}
		upper := origin.minValue + int64(sort.Search(len(literals), func(i int) bool { return s.builtin.IsAssignedTrue(literals[i]) }))
		if decision == 0 || lower < bestMin || upper < bestMax {
			decision, bestMin, bestMax = literals[first], lower, upper
		}
	}
	return decision
}
