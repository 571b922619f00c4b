package soak

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// A trial generates a problem and solves it. It returns the status by brute force, and an error if
// the solver disagrees.
type trial func(ctx context.Context, rng *rand.Rand, s settings) (cumulus.Status, error)

func newModelTrial(generate func(*rand.Rand) *model.Model) trial {
	return func(ctx context.Context, rng *rand.Rand, s settings) (cumulus.Status, error) {
		m := generate(rng)
		solutions := oracle.ListSolutions(m)
		expected := outcome{status: cumulus.Infeasible}
		for i, a := range solutions {
			if value := a.Sum(m.Objective); i == 0 || value < expected.objective {
				expected = outcome{cumulus.Optimal, value, value}
			}
		}
		s.ModelHint = generateModelHint(rng, s.hint, m, solutions)
		return expected.status, attachModel(compareModel(ctx, m, s.Options, solutions, expected), m)
	}
}

func compareModel(ctx context.Context, m *model.Model, options cumulus.Options, solutions []model.Assignment, expected outcome) error {
	var actual []model.Assignment
	for a, err := range cumulus.Solutions(ctx, m, options) {
		if err != nil {
			return err
		}
		actual = append(actual, a)
		if len(actual) > len(solutions) {
			break
		}
	}
	slices.SortFunc(actual, slices.Compare)
	if !slices.EqualFunc(actual, solutions, slices.Equal) {
		return fmt.Errorf("expected the solutions %v, got %v", solutions, actual)
	}
	result, err := cumulus.SolveModel(ctx, m, options)
	if err != nil {
		return err
	}
	if _, isSolution := slices.BinarySearchFunc(solutions, result.Assignment, slices.Compare); result.Status == cumulus.Optimal &&
		(!isSolution || result.Assignment.Sum(m.Objective) != expected.objective) {
		return fmt.Errorf("%v is not an optimal solution", result.Assignment)
	}
	return expected.compareOutcome(outcome{result.Status, result.Objective, result.Bound})
}

type outcome struct {
	status           cumulus.Status
	objective, bound int64
}

func (expected outcome) compareOutcome(actual outcome) error {
	if actual == expected || actual.status == expected.status && expected.status == cumulus.Infeasible {
		return nil
	}
	return fmt.Errorf("expected %v with objective %d, got %v with objective %d and bound %d", expected.status, expected.objective, actual.status, actual.objective, actual.bound)
}

func solveByBruteForce(p *project.Project) outcome {
	if optimum, feasible := oracle.FindProjectOptimum(p); feasible {
		return outcome{cumulus.Optimal, optimum, optimum}
	}
	return outcome{status: cumulus.Infeasible}
}

func newBoundedProjectTrial(generate func(*rand.Rand) *project.Project) trial {
	// Enumerating more schedules costs as much as many problems, and adds no coverage.
	const maxSchedules = 150
	return func(ctx context.Context, rng *rand.Rand, s settings) (cumulus.Status, error) {
		p := generate(rng)
		schedules := oracle.ListSchedules(p)
		s.Hint = generateProjectHint(rng, s.hint, schedules)
		expected := solveByBruteForce(p)
		err := compareOptimum(ctx, p, s.Options, expected)
		if err == nil && len(schedules) <= maxSchedules {
			err = compareSchedules(ctx, p, s.Options, schedules)
		}
		return expected.status, attachProject(err, p)
	}
}

func newOpenProjectTrial(generate func(*rand.Rand) *project.Project) trial {
	return func(ctx context.Context, rng *rand.Rand, s settings) (cumulus.Status, error) {
		p := generate(rng)
		expected := solveByBruteForce(p)
		return expected.status, attachProject(compareOptimum(ctx, p, s.Options, expected), p)
	}
}

// newExtendedProjectTrial gives a quarter of the projects open windows.
func newExtendedProjectTrial(extensions oracle.Extensions) trial {
	return func(ctx context.Context, rng *rand.Rand, s settings) (cumulus.Status, error) {
		if rng.IntN(4) == 0 {
			return newOpenProjectTrial(extensions.RandomOpenProject)(ctx, rng, s)
		}
		return newBoundedProjectTrial(extensions.RandomProject)(ctx, rng, s)
	}
}

func compareOptimum(ctx context.Context, p *project.Project, options cumulus.Options, expected outcome) error {
	result, err := cumulus.Solve(ctx, p, options)
	if err != nil {
		return err
	}
	if result.Status == cumulus.Optimal {
		if err := p.Check(result.Schedule); err != nil {
			return err
		}
		if value := oracle.ComputeObjective(p, result.Schedule); value != result.Objective {
			return fmt.Errorf("the schedule has the value %d, not %d", value, result.Objective)
		}
		if p.TieBreakers != nil {
			if optima := oracle.FindProjectOptima(p); !slices.Equal(optima, result.Objectives) || !slices.Equal(optima, oracle.ComputeObjectives(p, result.Schedule)) {
				return fmt.Errorf("expected the objectives %v, got %v for the schedule %v", optima, result.Objectives, result.Schedule)
			}
		}
	}
	return expected.compareOutcome(outcome{result.Status, result.Objective, result.Bound})
}

func compareSchedules(ctx context.Context, p *project.Project, options cumulus.Options, schedules []*project.Schedule) error {
	var expected, actual []string
	for _, s := range schedules {
		expected = append(expected, oracle.FormatDecisions(s))
	}
	slices.Sort(expected)
	for s, err := range cumulus.Schedules(ctx, p, options) {
		if err != nil {
			return err
		}
		actual = append(actual, oracle.FormatDecisions(s))
		if len(actual) > len(expected) {
			break
		}
	}
	slices.Sort(actual)
	if !slices.Equal(actual, expected) {
		return fmt.Errorf("the %d enumerated schedules differ from the %d expected ones", len(actual), len(expected))
	}
	return nil
}

func attachModel(err error, m *model.Model) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w\n%+v", err, *m)
}

func attachProject(err error, p *project.Project) error {
	if err == nil {
		return nil
	}
	var text strings.Builder
	if writeErr := instances.Write(&text, p, instances.JSON); writeErr != nil {
		return errors.Join(err, writeErr)
	}
	return fmt.Errorf("%w\n%s", err, &text)
}
