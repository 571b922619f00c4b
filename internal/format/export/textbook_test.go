package export_test

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sat/cnf"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/project"
)

// A textbookEncoder is the baseline of the benchmarks, for single-mode projects with a
// deadline: order-encoded starts in their critical-path windows, a variable for
// each task that may run at each time, and a reduced binary decision diagram for
// each resource and time.
type textbookEncoder struct {
	*cnf.Builder
	project    *project.Project
	jobs       []*job
	jobsByName map[string]*job
}

type job struct {
	project.Task
	earliestStart, latestStart         int64
	startedVariables, runningVariables map[int64]int // by time
}

func writeTextbook(ctx context.Context, w io.Writer, p *project.Project) error {
	counter, out := dimacs.NewWriter(io.Discard, dimacs.CNF, func(error) {}), dimacs.NewWriter(w, dimacs.CNF, func(error) {})
	newTextbookEncoder(ctx, counter, p).encodeProject()
	out.WriteHeader(dimacs.Header{VariableCount: counter.VariableCount, ConstraintCount: counter.ConstraintCount})
	newTextbookEncoder(ctx, out, p).encodeProject()
	return out.Flush()
}

func newTextbookEncoder(ctx context.Context, sink cnf.Sink, p *project.Project) *textbookEncoder {
	b := &textbookEncoder{Builder: cnf.NewBuilder(ctx, sink, cnf.True), project: p, jobsByName: map[string]*job{}}
	for _, task := range p.Tasks {
		j := &job{Task: task, latestStart: *p.Deadline - task.Duration.Min(), startedVariables: map[int64]int{}, runningVariables: map[int64]int{}}
		b.jobs, b.jobsByName[task.Name] = append(b.jobs, j), j
	}
	for range p.Tasks {
		for _, precedence := range p.Precedences {
			from, to := b.jobsByName[precedence.From], b.jobsByName[precedence.To]
			to.earliestStart = max(to.earliestStart, from.earliestStart+from.Duration.Min())
			from.latestStart = min(from.latestStart, to.latestStart-from.Duration.Min())
		}
	}
	return b
}

func (b *textbookEncoder) encodeProject() {
	for _, j := range b.jobs {
		if j.earliestStart > j.latestStart {
			b.Add()
		}
		for t := j.earliestStart; t < j.latestStart; t++ {
			b.Add(-b.startedLiteral(j, t), b.startedLiteral(j, t+1))
		}
	}
	for _, precedence := range b.project.Precedences {
		from, to := b.jobsByName[precedence.From], b.jobsByName[precedence.To]
		for t := to.earliestStart; t <= to.latestStart; t++ {
			b.Add(-b.startedLiteral(to, t), b.startedLiteral(from, t-from.Duration.Min()))
		}
	}
	for _, r := range b.project.Resources {
		for t := range *b.project.Deadline {
			b.encodeCapacity(r, t)
		}
	}
}

func (b *textbookEncoder) startedLiteral(j *job, t int64) int {
	switch {
	case t < j.earliestStart:
		return cnf.False
	case t >= j.latestStart:
		return cnf.True
	case j.startedVariables[t] == 0:
		j.startedVariables[t] = b.NewVar()
	}
	return j.startedVariables[t]
}

func (b *textbookEncoder) runningLiteral(j *job, t int64) int {
	if j.runningVariables[t] == 0 {
		isRunning, hasStarted, hasEnded := b.NewVar(), b.startedLiteral(j, t), b.startedLiteral(j, t-j.Duration.Min())
		b.Add(-hasStarted, hasEnded, isRunning)
		b.Add(-isRunning, hasStarted)
		b.Add(-isRunning, -hasEnded)
		j.runningVariables[t] = isRunning
	}
	return j.runningVariables[t]
}

// encodeCapacity writes a diagram with the largest demand at its root.
func (b *textbookEncoder) encodeCapacity(r project.Resource, t int64) {
	demand := func(j *job) int64 { return j.Demand[r.Name].Min() }
	candidates := slices.DeleteFunc(slices.Clone(b.jobs), func(j *job) bool {
		return demand(j) == 0 || j.Duration.Min() == 0 || t < j.earliestStart || t >= j.latestStart+j.Duration.Min()
	})
	slices.SortStableFunc(candidates, func(x, y *job) int { return cmp.Compare(demand(x), demand(y)) })

	nodeByCapacity, nodeByChildren := map[[2]int64]int{}, map[[3]int]int{}
	var buildNode func(count int, residualCapacity int64) int // the node for: the first count candidates fit into residualCapacity
	buildNode = func(count int, residualCapacity int64) int {
		state := [2]int64{int64(count), residualCapacity}
		switch {
		case residualCapacity < 0:
			return cnf.False
		case count == 0:
			return cnf.True
		case nodeByCapacity[state] != 0:
			return nodeByCapacity[state]
		}
		lowChild, highChild := buildNode(count-1, residualCapacity), buildNode(count-1, residualCapacity-demand(candidates[count-1]))
		nodeKey := [3]int{count, lowChild, highChild}
		if lowChild == highChild {
			nodeByChildren[nodeKey] = highChild
		} else if nodeByChildren[nodeKey] == 0 {
			nodeByChildren[nodeKey] = b.NewVar()
			b.Add(-nodeByChildren[nodeKey], lowChild)
			b.Add(-nodeByChildren[nodeKey], -b.runningLiteral(candidates[count-1], t), highChild)
		}
		nodeByCapacity[state] = nodeByChildren[nodeKey]
		return nodeByCapacity[state]
	}
	b.Add(buildNode(len(candidates), r.Capacity.Min()))
}
