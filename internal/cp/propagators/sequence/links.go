package sequence

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
)

// A link states that the view of an objective term is at least an end plus lag, if guard is true.
// The zero link states nothing.
type link struct {
	linear.Term
	lag   int64
	guard engine.Lit
}

// links holds what the difference constraints imply for the jobs of a machine. No term has two links.
type links struct {
	// predecessors holds a bit set for each job.
	predecessors []uint64
	jobLinks     []link
	// finalLink holds for the end of every job.
	finalLink link
	// setupLink holds for the sum of the setups.
	setupLink link
}

// A network is the graph of an engine's unguarded differences.
type network struct {
	engine *engine.Engine
	nodes  map[engine.View]int32
	graph  *graph.Graph
	// guarded holds the other differences, by their To.
	guarded map[engine.View][]engine.Difference
}

func newNetwork(e *engine.Engine) *network {
	n := &network{engine: e, nodes: map[engine.View]int32{}, guarded: map[engine.View][]engine.Difference{}}
	addNode := func(v engine.View) int32 {
		if _, found := n.nodes[v]; !found {
			n.nodes[v] = int32(len(n.nodes))
		}
		return n.nodes[v]
	}
	var arcs []graph.Arc
	for i := range e.DifferenceCount() {
		d := e.Difference(i)
		if d.From.IsNegated() {
			d.From, d.To = d.To.Neg(), d.From.Neg()
		}
		if d.Guard == engine.True {
			arcs = append(arcs, graph.Arc{From: addNode(d.From), To: addNode(d.To), Lag: d.Lag})
		} else {
			n.guarded[d.To] = append(n.guarded[d.To], d)
		}
	}
	n.graph = graph.New(len(n.nodes), arcs, work.NewBudget(context.Background()))
	return n
}

// computeLags returns a function that gives the least time from the end of job to a view, or
// [graph.NoPath].
func (n *network) computeLags(job *Job) func(engine.View) int64 {
	labels := slices.Repeat([]int64{graph.NoPath}, len(n.nodes))
	if source, found := n.nodes[job.End.View]; found {
		labels[source] = -job.End.Offset
		n.graph.ComputeLongestPaths(labels, graph.Forward) // a positive cycle refutes the engine anyway
		n.engine.AddTicks(30 * len(labels))
	}
	return func(v engine.View) int64 {
		if node, found := n.nodes[v]; found && v != job.End.View {
			return labels[node]
		} else if v == job.End.View {
			return -job.End.Offset
		}
		return graph.NoPath
	}
}

func (n *network) findLinks(m Machine, terms []linear.Term) links {
	jobs := m.Jobs
	result := links{predecessors: make([]uint64, len(jobs)), jobLinks: make([]link, len(jobs))}
	getLags := make([]func(engine.View) int64, len(jobs))
	for i := range jobs {
		getLags[i] = n.computeLags(&jobs[i])
		for j, other := range jobs {
			if i != j && getLags[i](other.Origin.View)+other.Origin.Offset >= -n.engine.Min(jobs[i].Duration) {
				result.predecessors[j] |= 1 << i
			}
		}
	}
	for _, t := range terms {
		// The job with the least lag is the last one before the term.
		nearest, linkedCount := -1, 0
		for j, getLag := range getLags {
			if lag := getLag(t.View); lag != graph.NoPath {
				if linkedCount++; nearest < 0 || lag < getLags[nearest](t.View) {
					nearest = j
				}
			}
		}
		switch {
		case t.View == m.SetupTime:
			result.setupLink = link{t, 0, engine.True}
		case linkedCount == 0:
			n.addGuardedLink(jobs, t, result.jobLinks)
		case linkedCount == len(jobs) && result.finalLink.Coefficient == 0:
			result.finalLink = link{t, getLags[nearest](t.View), engine.True}
		case result.jobLinks[nearest].Coefficient == 0:
			result.jobLinks[nearest] = link{t, getLags[nearest](t.View), engine.True}
		}
	}
	return result
}

// addGuardedLink links t to a job without a link, as for the tardiness of an optional task.
func (n *network) addGuardedLink(jobs []Job, t linear.Term, jobLinks []link) {
	for _, d := range n.guarded[t.View] {
		for j := range jobs {
			if end := jobs[j].End; end.View == d.From && jobLinks[j].Coefficient == 0 {
				jobLinks[j] = link{t, d.Lag - end.Offset, d.Guard}
				return
			}
		}
	}
}
