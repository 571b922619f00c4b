package instances

import (
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// A jobGraph is a project in the form of the benchmark formats: numbered jobs and their successors.
type jobGraph struct {
	// resources lists the renewable resources first.
	resources      []project.Resource
	renewableCount int
	modes          [][]project.Mode
	successors     [][]int
}

func newJobGraph(p *project.Project) *jobGraph {
	j := &jobGraph{successors: make([][]int, len(p.Tasks))}
	for _, resource := range p.Resources {
		if resource.NonRenewable {
			j.resources = append(j.resources, resource)
		} else {
			j.resources = slices.Insert(j.resources, j.renewableCount, resource)
			j.renewableCount++
		}
	}
	taskIndex := make(map[string]int, len(p.Tasks))
	for t, task := range p.Tasks {
		taskIndex[task.Name] = t
		j.modes = append(j.modes, task.ListModes())
	}
	for _, precedence := range p.Precedences {
		from := taskIndex[precedence.From]
		j.successors[from] = append(j.successors[from], taskIndex[precedence.To])
	}
	return j
}

func (j *jobGraph) countPredecessors() []int {
	counts := make([]int, len(j.modes))
	for _, successors := range j.successors {
		for _, s := range successors {
			counts[s]++
		}
	}
	return counts
}

// hasDummies reports whether the first job is the only source, the last job is the only sink, and
// both have duration 0.
func (j *jobGraph) hasDummies() bool {
	last := len(j.modes) - 1
	for job, predecessors := range j.countPredecessors() {
		if (predecessors == 0) != (job == 0) || (len(j.successors[job]) == 0) != (job == last) {
			return false
		}
	}
	return last > 0 && j.maxDuration(0) == 0 && j.maxDuration(last) == 0
}

// withDummies returns the graph with a dummy source and sink, unless it already has them.
func (j *jobGraph) withDummies() *jobGraph {
	if j.hasDummies() {
		return j
	}
	dummy := [][]project.Mode{{{Duration: project.Fixed(0)}}}
	sink := len(j.modes) + 1
	successors := make([][]int, sink+1)
	for job, predecessors := range j.countPredecessors() {
		if predecessors == 0 {
			successors[0] = append(successors[0], job+1)
		}
		for _, s := range j.successors[job] {
			successors[job+1] = append(successors[job+1], s+1)
		}
	}
	for job := range sink {
		if len(successors[job]) == 0 {
			successors[job] = []int{sink}
		}
	}
	return &jobGraph{j.resources, j.renewableCount, slices.Concat(dummy, j.modes, dummy), successors}
}

func (j *jobGraph) maxDuration(job int) (duration int64) {
	for _, mode := range j.modes[job] {
		duration = max(duration, mode.Duration.Min())
	}
	return duration
}

func (j *jobGraph) minDuration(job int) int64 {
	duration := j.maxDuration(job)
	for _, mode := range j.modes[job] {
		duration = min(duration, mode.Duration.Min())
	}
	return duration
}

// computeEarliestStarts ignores the resources. It does not propagate through a cycle.
func (j *jobGraph) computeEarliestStarts() []int64 {
	starts, remainingPredecessors := make([]int64, len(j.modes)), j.countPredecessors()
	var ready []int
	for job, count := range remainingPredecessors {
		if count == 0 {
			ready = append(ready, job)
		}
	}
	for next := 0; next < len(ready); next++ {
		job := ready[next]
		for _, s := range j.successors[job] {
			starts[s] = max(starts[s], starts[job]+j.minDuration(job))
			remainingPredecessors[s]--
			if remainingPredecessors[s] == 0 {
				ready = append(ready, s)
			}
		}
	}
	return starts
}
