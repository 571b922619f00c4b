package split

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// A cube is a conjunction of bounds on starts, with its estimate.
type cube struct {
	bounds []model.Lit
	estimate
}

// Partition returns at most maxParts parts of p, the hardest first. It returns fewer if a short
// search solves or refutes every part.
func Partition(ctx context.Context, p *project.Project, maxParts int) ([]*project.Project, error) {
	const (
		presolveEffort = 100_000    // in microseconds
		searchTicks    = 80_000_000 // for each cube: some thousands of conflicts
	)
	compiled, err := p.Compile()
	if err != nil {
		return nil, err
	}
	if err := loader.CheckSize(compiled.Model); err != nil {
		return nil, err
	}
	presolved := presolve.WithFilters(ctx, normal.Native(compiled.Model), filter.Auto, presolveEffort, nil)
	s := estimator{presolved, findSplittableTasks(p, compiled), searchTicks}
	cubes := buildCubes(maxParts, func(bounds []model.Lit) estimate { return s.estimateCube(ctx, bounds) })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	parts := sliceutil.Map(cubes, func(c cube) *project.Project { return restrictProject(p, c.bounds, s.tasks) })
	return parts, nil
}

// findSplittableTasks maps the start variable of each mandatory task to its index. An absent task
// ignores its window, so both halves of a split would contain the same schedule.
func findSplittableTasks(p *project.Project, compiled *project.Compiled) map[model.Var]int {
	tasks := map[model.Var]int{}
	for i := range p.Tasks {
		if !p.Tasks[i].Optional {
			tasks[compiled.Start(i)] = i
		}
	}
	return tasks
}

// buildCubes splits the hardest cube in two until there are maxCubes, or no cube can be split.
func buildCubes(maxCubes int, estimateCube func(bounds []model.Lit) estimate) []cube {
	cubes := []cube{{estimate: estimateCube(nil)}}
	for len(cubes) < maxCubes && cubes[0].splitLiteral != (model.Lit{}) {
		hardest := cubes[0]
		cubes = cubes[1:]
		for _, literal := range []model.Lit{hardest.splitLiteral, hardest.splitLiteral.Not()} {
			bounds := append(slices.Clip(hardest.bounds), literal)
			cubes = append(cubes, cube{bounds, estimateCube(bounds)})
		}
		slices.SortStableFunc(cubes, func(a, b cube) int { return cmp.Compare(b.hardness, a.hardness) })
	}
	return cubes
}

// restrictProject returns a copy of p whose start windows satisfy bounds.
func restrictProject(p *project.Project, bounds []model.Lit, tasks map[model.Var]int) *project.Project {
	part := *p
	part.Tasks = slices.Clone(p.Tasks)
	for _, l := range bounds {
		start := &part.Tasks[tasks[l.Var]].Start
		if start.IsZero() {
			*start = project.AtLeast(0)
		}
		if l.Upper {
			*start = project.Between(start.Min(), min(start.Max(), l.Value))
		} else {
			*start = project.Between(max(start.Min(), l.Value), start.Max())
		}
	}
	return &part
}
