package product

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/analysis/infeasibility"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func TestBruteForceConfirmsEachExplanation(t *testing.T) {
	for seed := range uint64(200) {
		p := oracle.RandomProject(rand.New(rand.NewPCG(seed, 2)))
		p.Objective = project.Makespan
		optimum, feasible := oracle.FindProjectOptimum(p)
		feasible = feasible && len(p.Tasks) > 0
		if feasible {
			p.Deadline = new(optimum - 1)
		} else if len(p.Tasks) == 0 {
			continue
		}
		e, err := cumulus.Explain(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err, seed)
		require.Equal(t, cumulus.Infeasible, e.Status, seed)
		require.True(t, e.Minimal, seed)
		require.Empty(t, e.Warnings, seed)
		require.NoError(t, oracle.CheckConflict(p, e.Conflict), seed)
		if feasible {
			require.Equal(t, cumulus.Mend{Value: optimum, Works: true, Proven: true}, e.Mends[0], seed)
		}
	}
}

func TestBruteForceConfirmsExplanationsWithSkills(t *testing.T) {
	for seed := range uint64(60) {
		p := oracle.RandomAssignmentProject(rand.New(rand.NewPCG(seed, 2)))
		e, err := cumulus.Explain(t.Context(), p, cumulus.Options{Workers: 1})
		require.NoError(t, err, seed)
		require.Equal(t, oracle.IsFeasible(p), e.Status == cumulus.Feasible, seed)
		if e.Status != cumulus.Feasible {
			require.True(t, e.Minimal, seed)
			require.Empty(t, e.Warnings, seed)
			require.False(t, oracle.IsFeasible(e.Conflict), seed)
		}
	}
}

func TestBruteForceConfirmsExplanationsWithExtensions(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour) // replaces the default limit
	defer cancel()
	for seed := range uint64(150) {
		p := oracle.AllExtensions.RandomProject(rand.New(rand.NewPCG(seed, 2)))
		e, err := cumulus.Explain(ctx, p, cumulus.Options{Workers: 1})
		require.NoError(t, err, seed)
		require.Empty(t, e.Warnings, seed)
		require.Equal(t, oracle.IsFeasible(p), e.Status == cumulus.Feasible, seed)
		if e.Status != cumulus.Feasible {
			require.True(t, e.Minimal, seed)
			require.False(t, oracle.IsFeasible(e.Conflict), seed)
			requireMinimalCapacities(t, p, e.Mends, seed)
			continue
		}
		require.Equal(t, oracle.FindProjectOptima(p), e.Bottlenecks.Objectives, seed)
		for _, c := range e.Bottlenecks.Improvements {
			require.Equal(t, oracle.FindProjectOptima(c.Apply(p)), c.Objectives, seed)
		}
	}
}

func requireMinimalCapacities(t *testing.T, p *project.Project, repairs []cumulus.Mend, seed uint64) {
	t.Helper()
	for _, repair := range repairs {
		if r := slices.IndexFunc(p.Resources, func(r project.Resource) bool { return r.Name == repair.Resource }); r >= 0 && repair.Works {
			require.True(t, oracle.IsFeasible(infeasibility.AddCapacity(*p, r, repair.Value, false)), seed)
			require.False(t, oracle.IsFeasible(infeasibility.AddCapacity(*p, r, repair.Value-1, false)), seed)
		}
	}
}

func TestExplainRejectsInvalidProject(t *testing.T) {
	_, err := cumulus.Explain(t.Context(), &project.Project{Tasks: []project.Task{{Name: "a"}}}, cumulus.Options{})
	var invalid *project.InvalidError
	require.ErrorAs(t, err, &invalid)
}
