package satsearch

import (
	"context"
	"math"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/model"
)

// Enumerate yields one solution of m for each feasible assignment of the variables in distinct,
// ignoring the objective. yield may retain the solution, and returns false to stop. If ctx is done
// first, Enumerate returns its error.
func Enumerate(ctx context.Context, m *model.Model, distinct []model.Var, factory backends.Factory, options encode.Options,
	yield func(model.Assignment) bool,
) error {
	s, err := newSession(ctx, m, factory(), options)
	if err != nil {
		return err
	}
	for {
		_, solution, err := s.solve(ctx, math.MaxInt64)
		if solution == nil {
			return err
		}
		s.addBlockingClause(solution, distinct)
		if !yield(solution) {
			return nil
		}
	}
}

// addBlockingClause requires that one of variables differs from its value in solution.
func (s *session) addBlockingClause(solution model.Assignment, variables []model.Var) {
	var clause []int
	for _, x := range variables {
		value, domain := solution[x], s.model.Domain(x)
		if value > domain.Min {
			clause = append(clause, s.encoding.AtMost(x, value-1))
		}
		if value < domain.Max {
			clause = append(clause, -s.encoding.AtMost(x, value))
		}
	}
	s.solver.AddClause(clause...)
}
