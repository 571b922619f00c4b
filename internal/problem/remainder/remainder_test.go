package remainder_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/problem/remainder"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/project"
)

// newAdvancedProject returns a random project in which most tasks have started before the status time.
func newAdvancedProject(rng *rand.Rand) *project.Project {
	p := oracle.AllExtensions.RandomProject(rng)
	for i := range p.Tasks {
		if b := p.Tasks[i].Baseline; b != nil && p.StatusTime != nil && i > 0 {
			b.Start, b.Started = *p.StatusTime-rng.Int64N(6), true
			p.Tasks[i].End = project.AtLeast(-project.MaxTime)
		}
	}
	return p
}

func TestRemainderHasTheSameSchedulesAndValues(t *testing.T) {
	reducedCount := 0
	for seed := range uint64(4000) {
		p := newAdvancedProject(rand.New(rand.NewPCG(seed, 0)))
		if p.Validate() != nil {
			continue
		}
		r := remainder.Extract(p)
		if r == nil {
			continue
		}
		require.NoError(t, r.Project.Validate(), seed)
		var expected, actual []string
		for _, s := range oracle.ListSchedules(p) {
			s = p.Complete(s)
			expected = append(expected, fmt.Sprint(oracle.FormatDecisions(s), oracle.ComputeObjectives(p, s)))
		}
		for _, s := range oracle.ListSchedules(r.Project) {
			values := r.ExpandValues(r.Project.Values(s))
			s = r.ExpandSchedule(r.Project.Complete(s))
			require.Equal(t, p.Complete(s), s, seed)
			actual = append(actual, fmt.Sprint(oracle.FormatDecisions(s), values))
		}
		require.Equal(t, expected, actual, seed)
		reducedCount += min(len(actual), 1)
	}
	assert.Greater(t, reducedCount, 30)
}
