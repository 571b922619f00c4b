package sequencing

import "github.com/cumulus-solver/cumulus/internal/algo/arith"

// MaxJobs is the number of jobs in a bit set.
const MaxJobs = 64

// A Problem asks for an order of Jobs that costs at most MaxCost. Each job starts as early as it can.
type Problem struct {
	// Jobs has from 1 to MaxJobs entries, whose windows span at most [MaxTime].
	Jobs []Job
	// Setups holds the time between consecutive jobs, by pair of families.
	Setups [][]int64
	// FinalCost applies to the end of the last job.
	FinalCost Cost
	MaxCost   int64
	// If CountsSetups is set, the sum of the setups is at most MaxSetupTime, and SetupCost applies to it.
	CountsSetups bool
	MaxSetupTime int64
	SetupCost    Cost
}

// A Job runs for a positive Duration between Release and Deadline.
type Job struct {
	Family                      int
	Duration, Release, Deadline int64
	Cost
	// Predecessors is the bit set of the jobs that must be earlier.
	Predecessors uint64
}

// A Cost is Weight, which is not negative, for each unit of time after Due.
type Cost struct{ Weight, Due int64 }

func (c Cost) evaluateAt(end int64) int64 {
	if end <= c.Due {
		return 0
	}
	return arith.AddProduct(0, c.Weight, end-c.Due)
}

// noFamily is the family before the first job.
const noFamily = -1

// computeStart returns the start of job after a job of the given family that ends at time.
func (p *Problem) computeStart(job *Job, family int, time int64) int64 {
	if family == noFamily {
		return job.Release
	}
	return max(job.Release, time+p.Setups[family][job.Family])
}

// getSetupTime returns what a change of family adds to the sum of the setups, if that counts.
func (p *Problem) getSetupTime(from, to int) int64 {
	if from == noFamily || !p.CountsSetups {
		return 0
	}
	return p.Setups[from][to]
}

// IsSolution reports whether order, which lists each job once, satisfies the problem.
func (p *Problem) IsSolution(order []int) bool {
	var scheduled uint64
	var time, cost, setupTime int64
	family := noFamily
	for _, j := range order {
		job := &p.Jobs[j]
		setupTime += p.getSetupTime(family, job.Family)
		time, family = p.computeStart(job, family, time)+job.Duration, job.Family
		if time > job.Deadline || job.Predecessors&^scheduled != 0 {
			return false
		}
		scheduled, cost = scheduled|1<<j, arith.AddProduct(cost, 1, job.evaluateAt(time))
	}
	cost = arith.AddProduct(cost, 1, p.SetupCost.evaluateAt(setupTime))
	return setupTime <= p.MaxSetupTime && p.FinalCost.evaluateAt(time) <= p.MaxCost-cost
}
