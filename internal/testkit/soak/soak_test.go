package soak

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/testkit/enginetest"
	"github.com/cumulus-solver/cumulus/internal/testkit/oracle"
	"github.com/cumulus-solver/cumulus/model"
)

const defaultProblemCount = 6000

var (
	problemCount = flag.Uint64("problems", defaultProblemCount, "the number of seeds; each generates a model or a project")
	firstSeed    = flag.Uint64("seed", 0, "the first seed")
	onlyKind     = flag.String("kind", "", "the name of the only kind of problem to generate")
)

// A problemKind gets a percentage of the seeds.
type problemKind struct {
	name       string
	percentage uint64
	runTrial   trial
}

var problemKinds = []problemKind{
	{"soft cumulative", 2, newModelTrial(oracle.RandomSoftCumulative)},
	{"mixed model", 34, newModelTrial(func(rng *rand.Rand) *model.Model { return oracle.RandomModelWithin(rng, 200) })},
	{"packing", 14, newModelTrial(func(rng *rand.Rand) *model.Model { return oracle.RandomPacking(rng, 1000) })},
	{"tiling", 3, newModelTrial(enginetest.RandomTiling)},
	{"sequence", 1, newModelTrial(enginetest.RandomSequence)},
	{"bounded project", 5, newBoundedProjectTrial(oracle.RandomProject)},
	{"open project", 2, newOpenProjectTrial(oracle.RandomOpenProject)},
	{"rich project", 11, newBoundedProjectTrial(oracle.RandomRichProject)},
	{"rich open project", 3, newOpenProjectTrial(oracle.RandomRichOpenProject)},
	{"assignment project", 5, newBoundedProjectTrial(oracle.RandomAssignmentProject)},
	{"open assignment project", 1, newOpenProjectTrial(oracle.RandomOpenAssignmentProject)},
	{"baseline project", 3, newExtendedProjectTrial(oracle.Baselines)},
	{"cost rate project", 3, newExtendedProjectTrial(oracle.CostRates)},
	{"lexicographic project", 2, newExtendedProjectTrial(oracle.TieBreakers | oracle.SetupTimes)},
	{"extended project", 4, newExtendedProjectTrial(oracle.AllExtensions)},
	{"scaled project", 3, runScaledProjectTrial},
	{"scaled packing", 4, runScaledPackingTrial},
}

func TestSoak(t *testing.T) {
	const maxFailures = 5
	var problemCounter, failureCount atomic.Uint64
	var workers sync.WaitGroup
	var mutex sync.Mutex
	covered := coverage{}
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for n := problemCounter.Add(1); n <= *problemCount && failureCount.Load() < maxFailures; n = problemCounter.Add(1) {
				seed := *firstSeed + n - 1
				labels, status, err := runSeed(t.Context(), seed)
				if err != nil {
					failureCount.Add(1)
					t.Errorf("go test ./internal/testkit/soak -run Soak -problems 1 -seed %d -kind %q\n%q: %v", seed, *onlyKind, labels, err)
				}
				mutex.Lock()
				for _, label := range labels {
					covered[coverageKey{label, status}]++
				}
				mutex.Unlock()
			}
		})
	}
	workers.Wait()
	for _, label := range listRequiredLabels() {
		t.Logf("%8d optimal %8d infeasible  %s", covered[coverageKey{label, cumulus.Optimal}], covered[coverageKey{label, cumulus.Infeasible}], label)
	}
	if *problemCount >= defaultProblemCount && *onlyKind == "" && !t.Failed() {
		assert.Empty(t, covered.findGaps(listRequiredLabels()))
	}
}

// coverage counts the problems by label and by expected status.
type coverage map[coverageKey]int

type coverageKey struct {
	label  string
	status cumulus.Status
}

// findGaps returns the labels with too few feasible or too few infeasible problems. A generator
// that gave only one status would otherwise pass while testing half of the solver.
func (c coverage) findGaps(labels []string) (gaps []string) {
	const minProblemCount = 5
	for _, label := range labels {
		for _, status := range []cumulus.Status{cumulus.Optimal, cumulus.Infeasible} {
			// A tiling is feasible by construction.
			isImpossible := status == cumulus.Infeasible && (label == "problem tiling" || label == "problem sequence")
			if count := c[coverageKey{label, status}]; count < minProblemCount && !isImpossible {
				gaps = append(gaps, fmt.Sprintf("%s: %d %s problems, expected at least %d", label, count, status, minProblemCount))
			}
		}
	}
	return gaps
}

func TestFindGapsReportsMissingStatus(t *testing.T) {
	covered := coverage{{"a", cumulus.Optimal}: 9, {"a", cumulus.Infeasible}: 9, {"b", cumulus.Optimal}: 900}
	assert.Equal(t, []string{"b: 0 infeasible problems, expected at least 5"}, covered.findGaps([]string{"a", "b"}))
}

// runSeed solves one problem with random settings. It returns labels that describe the problem and
// the settings, and the expected status.
func runSeed(ctx context.Context, seed uint64) (labels []string, status cumulus.Status, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	k := 0
	for remainder := seed % 100; remainder >= problemKinds[k].percentage; k++ {
		remainder -= problemKinds[k].percentage
	}
	if *onlyKind != "" {
		k = slices.IndexFunc(problemKinds, func(kind problemKind) bool { return kind.name == *onlyKind })
	}
	rng := rand.New(rand.NewPCG(seed, 0))
	s := generateSettings(rng)
	labels = append(s.listLabels(), "problem "+problemKinds[k].name)
	status, err = problemKinds[k].runTrial(ctx, rng, s)
	return labels, status, err
}
