package sequencing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// visitOrders calls visit with each permutation of 0..count-1.
func visitOrders(count int, prefix []int, visit func([]int)) {
	if len(prefix) == count {
		visit(prefix)
	}
	for j := range count {
		if !slices.Contains(prefix, j) {
			visitOrders(count, append(prefix, j), visit)
		}
	}
}

func generateSetups(rng *rand.Rand, familyCount int) [][]int64 {
	setups, hasDiagonal := make([][]int64, familyCount), rng.IntN(3) == 0
	for from := range setups {
		for to := range familyCount {
			setups[from] = append(setups[from], rng.Int64N(5)*rng.Int64N(5)+rng.Int64N(4))
			if from == to && !hasDiagonal {
				setups[from][to] = 0
			}
		}
	}
	return setups
}

func generateProblem(rng *rand.Rand) *Problem {
	p := &Problem{Setups: generateSetups(rng, 1+rng.IntN(6)), FinalCost: Cost{max(0, rng.Int64N(6)-3), rng.Int64N(30)}}
	releaseRange, deadlineRange, weightRange := 1+20*rng.Int64N(2), 1+30*rng.Int64N(2), 1+4*rng.Int64N(2)
	for j := range 1 + rng.IntN(6) {
		job := Job{
			Family: rng.IntN(len(p.Setups)), Duration: 1 + rng.Int64N(8), Release: rng.Int64N(releaseRange) - 5,
			Deadline: 60 - rng.Int64N(deadlineRange), Cost: Cost{rng.Int64N(weightRange), rng.Int64N(30) - 8},
		}
		if j > 0 && rng.IntN(6) == 0 {
			job.Predecessors = 1 << rng.IntN(j)
		}
		p.Jobs = append(p.Jobs, job)
	}
	return p
}

// evaluateOrder returns the cost of order, and by how much its latest job misses its deadline.
func evaluateOrder(p *Problem, order []int) (cost, lateness int64) {
	var end int64
	lateness = math.MinInt64
	for k, j := range order {
		job := p.Jobs[j]
		start := job.Release
		if k > 0 {
			start = max(start, end+p.Setups[p.Jobs[order[k-1]].Family][job.Family])
		}
		end = start + job.Duration
		cost, lateness = cost+job.Weight*max(0, end-job.Due), max(lateness, end-job.Deadline)
		if slices.ContainsFunc(order[k:], func(i int) bool { return job.Predecessors>>i&1 != 0 }) {
			return 0, math.MaxInt64
		}
	}
	return cost + p.FinalCost.Weight*max(0, end-p.FinalCost.Due), lateness
}

func solveInSlices(s *Search, p *Problem) Status {
	s.Start(p)
	for {
		if status, _ := s.Run(1000); status != Running {
			return status
		}
	}
}

// Each problem is tightened to the boundary of feasibility, where an invalid bound or dominance shows.
func TestSearchAgreesWithBruteForce(t *testing.T) {
	var s Search
	for seed := range uint64(4000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, minLateness := generateProblem(rng), int64(math.MaxInt64)
		visitOrders(len(p.Jobs), nil, func(order []int) {
			_, lateness := evaluateOrder(p, order)
			minLateness = min(minLateness, lateness)
		})
		shiftDeadlines := func(shift int64) {
			for j := range p.Jobs {
				p.Jobs[j].Deadline += shift
			}
		}
		shiftDeadlines(minLateness - 1)
		p.MaxCost = 1 << 40
		require.Equal(t, Infeasible, solveInSlices(&s, p), "seed %d", seed)
		shiftDeadlines(1 + rng.Int64N(2)*rng.Int64N(100))
		visitOrders(len(p.Jobs), nil, func(order []int) {
			if cost, lateness := evaluateOrder(p, order); lateness <= 0 {
				p.MaxCost = min(p.MaxCost, cost)
			}
		})
		require.Equal(t, Found, solveInSlices(&s, p), "seed %d", seed)
		order := s.Order
		cost, lateness := evaluateOrder(p, order)
		require.True(t, cost == p.MaxCost && lateness <= 0 && p.IsSolution(order), "seed %d", seed)
		p.MaxCost--
		require.False(t, p.IsSolution(order), "seed %d", seed)
		require.Equal(t, Infeasible, solveInSlices(&s, p), "seed %d", seed)
	}
}

// Each problem is tightened to the least sum of setups, and then to the least cost that a looser one allows.
func TestSumOfSetupsAgreesWithBruteForce(t *testing.T) {
	var s Search
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 2))
		p := generateProblem(rng)
		p.CountsSetups, p.SetupCost, p.MaxCost = true, Cost{rng.Int64N(3), rng.Int64N(10)}, 1<<40
		var setupTimes, costs []int64
		visitOrders(len(p.Jobs), nil, func(order []int) {
			var setupTime int64
			for k, j := range order[1:] {
				setupTime += p.Setups[p.Jobs[order[k]].Family][p.Jobs[j].Family]
			}
			if cost, lateness := evaluateOrder(p, order); lateness <= 0 {
				setupTimes, costs = append(setupTimes, setupTime), append(costs, cost+p.SetupCost.Weight*max(0, setupTime-p.SetupCost.Due))
			}
		})
		if costs == nil {
			continue
		}
		p.MaxSetupTime = slices.Min(setupTimes) - 1
		require.Equal(t, Infeasible, solveInSlices(&s, p), "seed %d", seed)
		p.MaxSetupTime += 1 + rng.Int64N(2)*rng.Int64N(10)
		for k, cost := range costs {
			if setupTimes[k] <= p.MaxSetupTime {
				p.MaxCost = min(p.MaxCost, cost)
			}
		}
		require.Equal(t, Found, solveInSlices(&s, p), "seed %d", seed)
		require.True(t, p.IsSolution(s.Order), "seed %d", seed)
		p.MaxCost--
		require.False(t, p.IsSolution(s.Order), "seed %d", seed)
		require.Equal(t, Infeasible, solveInSlices(&s, p), "seed %d", seed)
	}
}

// findShortestPaths returns the least total of heads, setups and tails of the jobs, which are given as
// indices of groups.
func findShortestPaths(b *PathBound, jobs []int) int64 {
	optimum := int64(math.MaxInt64)
	// An index from len(jobs) on separates two machines.
	visitOrders(len(jobs)+int(b.ExtraMachineCount), nil, func(order []int) {
		var total int64
		for k, j := range order {
			if j >= len(jobs) {
				continue
			}
			g := b.Groups[jobs[j]]
			if k == 0 || order[k-1] >= len(jobs) {
				total += g.Head
			} else {
				total += b.Setups[b.Groups[jobs[order[k-1]]].Family][g.Family]
			}
			if k == len(order)-1 || order[k+1] >= len(jobs) {
				total += g.Tail
			}
		}
		optimum = min(optimum, total)
	})
	return optimum
}

func TestPathBoundIsValidAndMostlyExact(t *testing.T) {
	const problemCount = 600
	exactCount := 0
	for seed := range uint64(problemCount) {
		rng := rand.New(rand.NewPCG(seed, 1))
		b := &PathBound{Setups: generateSetups(rng, 5), ExtraMachineCount: rng.Int64N(2)}
		var jobs []int
		for _, family := range rng.Perm(5) {
			if count := 1 + rng.IntN(2); len(jobs)+count <= 5 {
				jobs = append(jobs, slices.Repeat([]int{len(b.Groups)}, count)...)
				b.Groups = append(b.Groups, Group{family, int64(count), rng.Int64N(9), rng.Int64N(9)})
			}
		}
		bound, optimum := b.Compute(make([]int64, 6), math.MaxInt64, 200), findShortestPaths(b, jobs)
		require.LessOrEqual(t, bound, optimum, "seed %d", seed)
		if bound == optimum {
			exactCount++
		}
	}
	assert.Greater(t, exactCount, problemCount*3/4)
}
