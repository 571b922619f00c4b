package jobs

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/heuristic/shop"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// An orderDecoder turns an order of the jobs into a schedule. Each operation is appended to its machine.
type orderDecoder struct {
	*searchState
	// steps holds each job's operations, by direction and in the order of that direction.
	steps [2][][]step
	// placements holds the last placement of each operation, by direction.
	placements [2][]placement
	// slotCount is the length of [prefix.times]. sharedTerms lists the terms with several charges.
	slotCount   int
	sharedTerms []*problem.Term
	// charges is indexed by job.
	charges [][]charge
	// jobLinks holds the distinct pairs of jobs that a link orders.
	jobLinks []graph.Arc
	// positions is scratch memory, indexed by job.
	positions []int32
	// operationTicks is the mean work of placing an operation.
	operationTicks int
}

// A step is an operation in one direction.
type step struct {
	// option is the chosen one of options.
	option           *shop.Option
	minWait, maxWait int64
	placement        *placement
	// isPlain is set if the operation has one option and no link.
	isPlain   bool
	operation int32
	options   []shop.Option
	// inputs and outputs hold its links.
	inputs, outputs []slotLink
}

// A slotLink is one side of a link. The earlier operation writes a time to a slot, which the later one reads.
type slotLink struct {
	slot  int32
	atEnd bool
	lag   int64
}

type charge struct {
	*problem.Charge
	term *problem.Term
	// sharedIndex is the term's index in sharedTerms, or -1.
	sharedIndex int
}

// A prefix is the state after the first jobs of an order.
type prefix struct {
	// times holds the time at which each machine is free, and then the slots of the links.
	times []int64
	// families holds the last family on each machine. It is empty without setups.
	families []int32
	// levels holds the level of each shared term. The score has the other terms.
	levels []int64
	score
	// costRate is the growth of score.value if every task is delayed by one unit of time.
	costRate int64
}

// newOrderDecoder returns nil unless the shop is a flow whose links lead forward.
func newOrderDecoder(state *searchState) *orderDecoder {
	const maxStoredSlots = 1 << 21
	d := &orderDecoder{searchState: state, slotCount: len(state.Setups), positions: make([]int32, state.jobCount())}
	if !d.isFlow {
		return nil
	}
	d.buildSteps()
	d.readCharges()
	if !d.readLinks() || d.jobCount()*(d.slotCount+len(d.sharedTerms)) > maxStoredSlots || len(d.sortByLinks(d.listJobs())) < d.jobCount() {
		return nil
	}
	return d
}

func (d *orderDecoder) buildSteps() {
	optionCount := 0
	for dir := range d.steps {
		d.placements[dir] = make([]placement, len(d.operations))
		steps := make([]step, len(d.operations))
		for i := range int32(len(steps)) {
			options := d.listOptions(dir, i)
			minWait, maxWait := d.findWaits(dir, i)
			steps[i] = step{&options[0], minWait, maxWait, &d.placements[dir][i], len(options) == 1, i, options, nil, nil}
			optionCount += len(options) - 1
		}
		for job := range d.jobCount() {
			d.steps[dir] = append(d.steps[dir], steps[d.firstOperation[job]:d.firstOperation[job+1]])
			if dir == backward {
				slices.Reverse(d.steps[dir][job])
			}
		}
	}
	d.operationTicks = placeTicks + optionTicks*optionCount/len(d.operations)
	if d.HasSetups {
		d.operationTicks += setupTicks
	}
	if d.hasMaxWaits {
		d.operationTicks += placeTicks
	}
}

func (d *orderDecoder) findStep(dir int, op int32) *step {
	job := d.operations[op].job
	if dir == forward {
		return &d.steps[dir][job][op-d.firstOperation[job]]
	}
	return &d.steps[dir][job][d.firstOperation[job+1]-1-op]
}

func (d *orderDecoder) readCharges() {
	d.charges = make([][]charge, d.jobCount())
	for t := range d.terms {
		term, sharedIndex := &d.terms[t], -1
		if len(term.Charges) > 1 {
			sharedIndex, d.sharedTerms = len(d.sharedTerms), append(d.sharedTerms, term)
		}
		for i, c := range term.Charges {
			job := d.operations[c.Task].job
			d.charges[job] = append(d.charges[job], charge{&term.Charges[i], term, sharedIndex})
		}
	}
}

// readLinks gives each link a slot, which it shares with the other links at its busier point. It
// reports false for a link within a job that one pass over the job could violate.
func (d *orderDecoder) readLinks() bool {
	type point struct {
		operation       int32
		atEnd, isTarget bool
	}
	degrees, slots, isOrdered := map[point]int{}, map[point]int32{}, map[graph.Arc]bool{}
	for _, a := range d.links {
		degrees[point{a.From, a.FromEnd, false}]++
		degrees[point{a.To, a.ToEnd, true}]++
	}
	for _, a := range d.links {
		pair := graph.Arc{From: d.operations[a.From].job, To: d.operations[a.To].job}
		if pair.From == pair.To && (a.From >= a.To || d.hasMaxWaits) {
			return false
		}
		if pair.From != pair.To && !isOrdered[pair] {
			isOrdered[pair], d.jobLinks = true, append(d.jobLinks, pair)
		}
		shared, lags := point{a.From, a.FromEnd, false}, [2]int64{0, a.Lag}
		if target := (point{a.To, a.ToEnd, true}); degrees[target] > degrees[shared] {
			shared, lags = target, [2]int64{a.Lag, 0}
		}
		if slots[shared] == 0 {
			slots[shared] = int32(d.slotCount)
			d.slotCount++
		}
		for dir := range d.steps {
			link := orientLink(dir, a)
			from, to := d.findStep(dir, link.From), d.findStep(dir, link.To)
			from.isPlain, from.outputs = false, append(from.outputs, slotLink{slots[shared], link.FromEnd, lags[dir]})
			to.isPlain, to.inputs = false, append(to.inputs, slotLink{slots[shared], link.ToEnd, lags[1-dir]})
		}
	}
	return true
}

func (d *orderDecoder) listJobs() []int32 {
	order := make([]int32, d.jobCount())
	for job := range order {
		order[job] = int32(job)
	}
	return order
}

// sortJobs returns the jobs by ascending key, as far as the links allow.
func (d *orderDecoder) sortJobs(computeKey func(job int32) float64) []int32 {
	order, keys := d.listJobs(), make([]float64, d.jobCount())
	for _, job := range order {
		keys[job] = computeKey(job)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
	return d.sortByLinks(order)
}

// sortByLinks delays each job until its predecessors are listed. It omits the jobs on or after a cycle.
func (d *orderDecoder) sortByLinks(order []int32) (sorted []int32) {
	successors := graph.NewLists(len(order), d.jobLinks, func(a graph.Arc) (int32, int32) { return a.From, a.To })
	pendingCounts := slices.Repeat([]int{1}, len(order)) // a job also waits until the scan reaches it
	for _, a := range d.jobLinks {
		pendingCounts[a.To]++
	}
	var release func(job int32)
	release = func(job int32) {
		if pendingCounts[job]--; pendingCounts[job] == 0 {
			sorted = append(sorted, job)
			for _, successor := range successors.Of(job) {
				release(successor)
			}
		}
	}
	for _, job := range order {
		release(job)
	}
	return sorted
}

// findPositionRange returns the first and the last index of order before which the links allow job.
func (d *orderDecoder) findPositionRange(order []int32, job int32) (first, last int) {
	if len(d.jobLinks) == 0 {
		return 0, len(order)
	}
	clear(d.positions)
	for i, other := range order {
		d.positions[other] = int32(i + 1)
	}
	last = len(order)
	for _, a := range d.jobLinks {
		if a.To == job {
			first = max(first, int(d.positions[a.From]))
		} else if a.From == job && d.positions[a.To] > 0 {
			last = min(last, int(d.positions[a.To])-1)
		}
	}
	d.ticks += slotTicks * (len(order) + len(d.jobLinks))
	return first, last
}

// newPrefixes returns count states without a job.
func (d *orderDecoder) newPrefixes(count int) []prefix {
	prefixes := make([]prefix, count)
	times := slices.Repeat([]int64{minusInfinity}, count*d.slotCount)
	for i := range prefixes {
		p := &prefixes[i]
		p.times, p.value = times[i*d.slotCount:][:d.slotCount], d.constant
		if d.HasSetups {
			p.families = slices.Repeat([]int32{shop.NoFamily}, len(d.Setups))
		}
		for _, term := range d.sharedTerms {
			p.levels = append(p.levels, term.Floor)
		}
	}
	return prefixes
}
