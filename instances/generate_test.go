package instances_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func mustGenerate(t require.TestingT, parameters instances.Parameters) *project.Project {
	p, err := instances.Generate(parameters)
	require.NoError(t, err)
	return p
}

// listPredecessors requires that the tasks are numbered in topological order.
func listPredecessors(t require.TestingT, p *project.Project) [][]int {
	predecessors := make([][]int, len(p.Tasks))
	for _, precedence := range p.Precedences {
		from, _ := strconv.Atoi(precedence.From)
		to, _ := strconv.Atoi(precedence.To)
		require.Less(t, from, to)
		predecessors[to-1] = append(predecessors[to-1], from-1)
	}
	return predecessors
}

func requireReducedNetwork(t require.TestingT, p *project.Project) {
	ancestors := make([]map[int]bool, len(p.Tasks))
	for task, predecessors := range listPredecessors(t, p) {
		require.Equal(t, task == 0, len(predecessors) == 0, "only the source has no predecessor")
		ancestors[task] = map[int]bool{}
		for _, predecessor := range predecessors {
			for ancestor := range ancestors[predecessor] {
				ancestors[task][ancestor] = true
			}
		}
		for _, predecessor := range predecessors {
			require.False(t, ancestors[task][predecessor], "the arc from %d to %d is implied", predecessor+1, task+1)
			ancestors[task][predecessor] = true
		}
	}
	require.Len(t, ancestors[len(p.Tasks)-1], len(p.Tasks)-1, "every task precedes the sink")
}

// measureDemand returns the maximum demand on a resource and its peak load in the earliest-start
// schedule.
func measureDemand(t require.TestingT, p *project.Project, resource string) (maxDemand, peak int64) {
	ends, load := make([]int64, len(p.Tasks)), map[int64]int64{}
	for task, predecessors := range listPredecessors(t, p) {
		var start int64
		for _, predecessor := range predecessors {
			start = max(start, ends[predecessor])
		}
		amount := p.Tasks[task].Demand[resource].Min()
		ends[task], maxDemand = start+p.Tasks[task].Duration.Min(), max(maxDemand, amount)
		for time := start; time < ends[task]; time++ {
			load[time] += amount
			peak = max(peak, load[time])
		}
	}
	return maxDemand, peak
}

func TestGeneratedProjectsHaveTheirParameters(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		expected := instances.DefaultParameters()
		expected.Tasks, expected.Resources = rapid.IntRange(1, 130).Draw(t, "tasks"), rapid.IntRange(0, 5).Draw(t, "resources")
		expected.Complexity, expected.Seed = rapid.Float64Range(1, 10).Draw(t, "complexity"), rapid.Uint64().Draw(t, "seed")
		expected.ResourceFactor, expected.ResourceStrength = rapid.Float64Range(0, 1).Draw(t, "factor"), rapid.Float64Range(0, 1).Draw(t, "strength")
		p := mustGenerate(t, expected)
		require.NoError(t, p.Validate())
		require.Len(t, p.Tasks, expected.Tasks+2)
		requireReducedNetwork(t, p)
		demands := 0
		for _, task := range p.Tasks {
			demands += len(task.Demand)
		}
		require.InDelta(t, expected.ResourceFactor*float64(expected.Tasks*expected.Resources), demands, 0.501)
		for _, resource := range p.Resources {
			maxDemand, peak := measureDemand(t, p, resource.Name)
			require.InDelta(t, float64(maxDemand)+expected.ResourceStrength*float64(peak-maxDemand), resource.Capacity.Min(), 0.501)
		}
	})
}

func TestGeneratorMeetsTheComplexitiesOfPSPLIB(t *testing.T) {
	parameters := instances.DefaultParameters()
	for _, parameters.Tasks = range []int{30, 60, 120, 2000} {
		for _, parameters.Complexity = range []float64{1.5, 1.8, 2.1, 3} {
			for parameters.Seed = range uint64(5) {
				p := mustGenerate(t, parameters)
				assert.InDelta(t, parameters.Complexity*float64(len(p.Tasks)), len(p.Precedences), 0.501, "%+v", parameters)
			}
		}
	}
}

func TestGenerateIsDeterministic(t *testing.T) {
	parameters := instances.DefaultParameters()
	first := mustGenerate(t, parameters)
	assert.Equal(t, first, mustGenerate(t, parameters))
	parameters.Seed++
	assert.False(t, slices.Equal(first.Precedences, mustGenerate(t, parameters).Precedences))
}

func TestParametersOutOfRange(t *testing.T) {
	for expected, mutate := range map[string]func(*instances.Parameters){
		"the number of tasks is 1000000000": func(p *instances.Parameters) { p.Tasks = 1e9 },
		"the number of resources is -1":     func(p *instances.Parameters) { p.Resources = -1 },
		"the resource factor is NaN":        func(p *instances.Parameters) { p.ResourceFactor = math.NaN() },
		"the largest demand is 2000000000":  func(p *instances.Parameters) { p.MaxDemand = project.MaxAmount },
	} {
		parameters := instances.DefaultParameters()
		mutate(&parameters)
		_, err := instances.Generate(parameters)
		assert.ErrorContains(t, err, expected)
	}
}

func BenchmarkGenerate(b *testing.B) {
	parameters := instances.DefaultParameters()
	for _, parameters.Tasks = range []int{120, 100_000} {
		b.Run(fmt.Sprint(parameters.Tasks), func(b *testing.B) {
			for b.Loop() {
				mustGenerate(b, parameters)
			}
		})
	}
}
