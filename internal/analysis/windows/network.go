package windows

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/project"
)

// maxSteps limits the longest-path computation to some tenths of a second. Windows that have not
// converged are still valid.
const maxSteps = 100_000_000

// A network is the temporal network of a project. Task i has the nodes 2i+Start and 2i+End. It
// omits precedences that depend on a mode or on an optional task, or lead into a started task.
type network struct {
	*graph.Graph
	budget  *work.Budget
	windows []Window
	// earliest and negatedLatest are the longest-path labels, by node.
	earliest, negatedLatest []int64
	precedenceArcs          []precedenceArc
}

type precedenceArc struct {
	graph.Arc
	precedenceIndex int
}

func newNetwork(p *project.Project) *network {
	n := &network{budget: work.NewBudget(context.Background())}
	var arcs []graph.Arc
	startNodes := make(map[string]int32, len(p.Tasks))
	for i, task := range p.Tasks {
		task.Start = p.StartRange(&task)
		w, start := NewWindow(task, p.Deadline), int32(2*i)
		n.windows, startNodes[task.Name] = append(n.windows, w), start
		n.earliest = append(n.earliest, w.Earliest[:]...)
		n.negatedLatest = append(n.negatedLatest, -w.Latest[Start], -w.Latest[End])
		arcs = append(arcs, graph.Arc{From: start, To: start + 1, Lag: w.MinDuration}, graph.Arc{From: start + 1, To: start, Lag: -w.maxDuration})
	}
	for k, precedence := range p.Precedences {
		fromEndpoint, toEndpoint := GetEndpoints(precedence)
		from, to := startNodes[precedence.From]+int32(fromEndpoint), startNodes[precedence.To]+int32(toEndpoint)
		if p.Tasks[from/2].Optional || p.Tasks[to/2].Optional || p.Tasks[to/2].HasStarted() || precedence.FromMode != 0 || precedence.ToMode != 0 {
			continue
		}
		n.precedenceArcs = append(n.precedenceArcs, precedenceArc{graph.Arc{From: from, To: to, Lag: precedence.Min}, k})
		if precedence.Max != nil {
			n.precedenceArcs = append(n.precedenceArcs, precedenceArc{graph.Arc{From: to, To: from, Lag: -*precedence.Max}, k})
		}
	}
	for _, arc := range n.precedenceArcs {
		arcs = append(arcs, arc.Arc)
	}
	n.Graph = graph.New(len(n.earliest), arcs, n.budget)
	n.budget.SetRemaining(maxSteps)
	return n
}

// Compute returns the window of each task, narrowed by the unconditional precedences. converged is
// false if the lags form a positive cycle, or if the computation reached its step limit.
func Compute(p *project.Project) (windows []Window, converged bool) {
	n := newNetwork(p)
	converged = n.ComputeLongestPaths(n.earliest, graph.Forward) && n.ComputeLongestPaths(n.negatedLatest, graph.Backward) &&
		n.budget.HasRemaining()
	for node, earliest := range n.earliest {
		w := &n.windows[node/2]
		w.Earliest[node%2] = earliest
		if latest := -n.negatedLatest[node]; latest < Infinity/2 {
			w.Latest[node%2] = latest
		}
		w.MinDuration = max(w.MinDuration, w.Earliest[End]-w.Latest[Start])
	}
	return n.windows, converged
}

// CriticalPath returns the minimum makespan without resources and deadlines. It returns nil if the
// objective is not the makespan, if no task is mandatory, or if the lags form a positive cycle.
func CriticalPath(p *project.Project) *int64 {
	windows, converged := Compute(p)
	var ends []int64
	for i, w := range windows {
		if !p.Tasks[i].Optional {
			ends = append(ends, w.Earliest[End])
		}
	}
	if p.Objective != project.Makespan || len(ends) == 0 || !converged {
		return nil
	}
	return new(slices.Max(ends))
}

// A Chain is a sequence of tasks with the precedences that link them, as indices into a project.
type Chain struct {
	// Tasks is in chain order. A task occurs twice if the chain visits its endpoints separately.
	Tasks, Precedences []int
	IsCycle            bool
}

// FindInfeasibleChain returns a positive cycle, or a path that pushes its last task beyond that
// task's window or the deadline. It returns nil if it finds neither.
func FindInfeasibleChain(p *project.Project) *Chain {
	n := newNetwork(p)
	paths := n.TraceLongestPaths(n.earliest)
	if paths.Cycle != nil {
		chain := n.buildChain(append(paths.Cycle, paths.Cycle[0]))
		chain.Tasks, chain.IsCycle = chain.Tasks[:max(1, len(chain.Tasks)-1)], true
		return chain
	}
	for _, node := range n.Order() {
		if !p.Tasks[node/2].Optional && n.earliest[node] > -n.negatedLatest[node] {
			return n.buildChain(paths.PathTo(node))
		}
	}
	return nil
}

// buildChain maps a path of nodes to its tasks and precedences. Of parallel arcs it takes the longest.
func (n *network) buildChain(nodes []int32) *Chain {
	longestArcs := map[[2]int32]precedenceArc{}
	for _, arc := range n.precedenceArcs {
		key := [2]int32{arc.From, arc.To}
		if longestArc, found := longestArcs[key]; !found || arc.Lag > longestArc.Lag {
			longestArcs[key] = arc
		}
	}
	chain := &Chain{Tasks: []int{int(nodes[0] / 2)}}
	for k, node := range nodes[1:] {
		if arc, found := longestArcs[[2]int32{nodes[k], node}]; found {
			chain.Precedences = append(chain.Precedences, arc.precedenceIndex)
		}
		chain.Tasks = append(chain.Tasks, int(node/2))
	}
	chain.Tasks = slices.Compact(chain.Tasks)
	return chain
}
