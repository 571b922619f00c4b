package infeasibility

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

func TestRelaxationsWithExtensionsStayFeasible(t *testing.T) {
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 4))
		if p := oracle.AllExtensions.RandomProject(rng); oracle.IsFeasible(p) {
			require.Nil(t, windows.FindInfeasibleChain(p), seed)
			requireFeasibleRelaxation(t, p, rng, seed)
		}
	}
}

func TestConflictNamesTheStatusTimeOnlyIfItIsRequired(t *testing.T) {
	p := newCrewProject(1, [2]int64{4, 1}, [2]int64{2, 1})
	p.StatusTime, p.Tasks[0].Baseline = new(int64(1)), &project.Baseline{Start: 0, Started: true}
	report, err := Explain(t.Context(), p, solveByBruteForce)
	require.NoError(t, err)
	assert.Equal(t, []string{
		"every task ends by 5", `resource "crew" has 1`, `task "a" has started at 0, lasts 4 with 1 of "crew"`, `task "b" lasts 2 with 1 of "crew"`,
	}, DescribeParts(report.Conflict, report.Windows, report.NeedsDeadline))

	p.StatusTime = new(int64(4))
	report, err = Explain(t.Context(), p, solveByBruteForce)
	require.NoError(t, err)
	assert.Equal(t, []string{
		"every task ends by 5", "every task that has not started starts at the status time 4 or later", `task "b" lasts 2`,
	}, DescribeParts(report.Conflict, report.Windows, report.NeedsDeadline))
}
