package merge

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A part is a task at a fixed offset from the start of its block.
type part struct {
	task   int32
	offset int64
}

// findBlocks returns the connected groups of tasks that exact lags tie together.
func findBlocks(p *problem.Problem) (blocks [][]part) {
	ties := findTies(p)
	if len(ties) == 0 || p.HasPauses() || p.HasStocks() ||
		slices.ContainsFunc(p.Resources, func(r problem.Resource) bool { return r.MinCapacity < r.MaxCapacity }) {
		return nil
	}
	visited := make([]bool, len(p.Tasks))
	for _, root := range slices.Sorted(maps.Keys(ties)) {
		if visited[root] {
			continue
		}
		block := []part{{task: root}}
		visited[root] = true
		for i := 0; i < len(block); i++ {
			for _, tie := range ties[block[i].task] {
				if !visited[tie.task] {
					visited[tie.task], block = true, append(block, part{tie.task, block[i].offset + tie.offset})
				}
			}
		}
		blocks = append(blocks, block)
	}
	return blocks
}

// findTies lists, by task, the tasks whose start two opposite arcs fix relative to its own.
func findTies(p *problem.Problem) map[int32][]part {
	type distanceArc struct {
		from, to int32
		distance int64
	}
	isMergeable := func(task int32) bool {
		options := p.Tasks[task].Options
		hasSetups := func(demand problem.Amount) bool { return p.Resources[demand.Index].Setups != nil }
		return len(options) == 1 && !options[0].Absent && options[0].Requirements == nil && !slices.ContainsFunc(options[0].Demands, hasSetups)
	}
	measureArc := func(a problem.Arc) distanceArc {
		if a.FromEnd {
			a.Lag += p.Tasks[a.From].Options[0].Duration
		}
		if a.ToEnd {
			a.Lag -= p.Tasks[a.To].Options[0].Duration
		}
		return distanceArc{a.From, a.To, a.Lag}
	}
	backArcs := map[distanceArc]bool{}
	for _, a := range p.Arcs {
		if arc := measureArc(a); arc.distance <= 0 && isMergeable(a.From) && isMergeable(a.To) {
			backArcs[arc] = true
		}
	}
	ties := map[int32][]part{}
	for _, a := range p.Arcs {
		if arc := measureArc(a); backArcs[distanceArc{arc.to, arc.from, -arc.distance}] {
			ties[arc.from], ties[arc.to] = append(ties[arc.from], part{arc.to, arc.distance}), append(ties[arc.to], part{arc.from, -arc.distance})
		}
	}
	return ties
}

func (m *Merged) addBlock(parts []part) {
	first := slices.MinFunc(parts, func(a, b part) int { return cmp.Compare(a.offset, b.offset) }).offset
	block := problem.Option{Earliest: math.MinInt64, Latest: math.MaxInt64}
	var events []loadEvent
	for _, part := range parts {
		o, offset := &m.original.Tasks[part.task].Options[0], part.offset-first
		m.members[part.task] = member{kind: blockPart, task: int32(len(m.Problem.Tasks)), offset: offset}
		block.Duration, block.Price, block.Costs = max(block.Duration, offset+o.Duration), block.Price+o.Price, append(block.Costs, o.Costs...)
		block.Earliest, block.Latest = max(block.Earliest, o.Earliest-offset), min(block.Latest, o.Latest-offset)
		for _, demand := range o.Demands {
			events = append(events, loadEvent{offset, demand.Index, demand.Quantity}, loadEvent{offset + o.Duration, demand.Index, -demand.Quantity})
		}
	}
	block.Segments = buildSegments(events)
	peaks := map[int32]int64{}
	for _, segment := range block.Segments {
		for _, demand := range segment.Demands {
			peaks[demand.Index] = max(peaks[demand.Index], demand.Quantity)
		}
	}
	block.Demands = listAmounts(peaks)
	if len(block.Segments) == 1 && block.Segments[0].Duration == block.Duration {
		block.Segments = nil
	}
	m.appendTask([]problem.Option{block})
}

// A loadEvent changes a block's demand on a resource from an offset on.
type loadEvent struct {
	offset   int64
	resource int32
	change   int64
}

// buildSegments returns the maximal intervals of constant, nonzero demand.
func buildSegments(events []loadEvent) (segments []problem.Segment) {
	slices.SortFunc(events, func(a, b loadEvent) int { return cmp.Compare(a.offset, b.offset) })
	loads := map[int32]int64{}
	for i, e := range events {
		loads[e.resource] += e.change
		if loads[e.resource] == 0 {
			delete(loads, e.resource)
		}
		if i+1 == len(events) || events[i+1].offset == e.offset || len(loads) == 0 {
			continue
		}
		segment := problem.Segment{Offset: e.offset, Duration: events[i+1].offset - e.offset, Demands: listAmounts(loads)}
		if n := len(segments) - 1; n >= 0 && segments[n].Offset+segments[n].Duration == e.offset && slices.Equal(segments[n].Demands, segment.Demands) {
			segments[n].Duration += segment.Duration
		} else {
			segments = append(segments, segment)
		}
	}
	return segments
}

func listAmounts(quantities map[int32]int64) (amounts []problem.Amount) {
	for _, index := range slices.Sorted(maps.Keys(quantities)) {
		amounts = append(amounts, problem.Amount{Index: index, Quantity: quantities[index]})
	}
	return amounts
}
