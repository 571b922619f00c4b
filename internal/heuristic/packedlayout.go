package heuristic

import "slices"

// The limits of a packed profile. The standard benchmarks are within them.
const (
	maxPackedResources = 4
	maxPackedCapacity  = 127
	maxPackedDuration  = 16
	// maxPackedSteps bounds the schedule length, to which memory and the worst-case time of a pass
	// are proportional.
	maxPackedSteps = 100_000
)

// A packedOption is an option in the form that a [packedProfile] reads.
type packedOption struct {
	// demand repeats each resource's amount in every byte of its word.
	demand block
	// masks selects the time steps that the option covers in three blocks, for each start in the
	// first block.
	masks    *[8][3]uint64
	duration uint
	// shifts reduce a run of duration set bits to its first bit.
	shifts [4]uint8
}

// A packedLayout holds the data that all packed profiles of a problem share.
type packedLayout struct {
	empty block
	// lanes holds each resource's index in a block.
	lanes   []int
	options []packedOption
	masks   [maxPackedDuration + 1][8][3]uint64
}

// newPackedLayout returns nil if the problem exceeds the limits.
func newPackedLayout(in *instance, loads []load, capacities []int64) *packedLayout {
	l := &packedLayout{empty: block{guardBits, guardBits, guardBits, guardBits}, lanes: make([]int, len(capacities))}
	if in.source.HasRequirements() {
		return nil
	}
	laneCount := 0
	for r, capacity := range capacities {
		if in.isSequenced(r) {
			continue
		}
		if laneCount == maxPackedResources || capacity > maxPackedCapacity {
			return nil
		}
		l.empty[laneCount] |= uint64(capacity) * everyByte
		l.lanes[r], laneCount = laneCount, laneCount+1
	}
	if slices.ContainsFunc(loads, func(l load) bool { return l.duration > maxPackedDuration }) || !isPackable(in) {
		return nil
	}
	l.options = make([]packedOption, len(loads))
	for k, load := range loads {
		l.options[k] = l.packLoad(load)
	}
	for duration := 1; duration <= maxPackedDuration; duration++ {
		l.masks[duration] = l.masks[duration-1]
		for start := range 8 {
			last := start + duration - 1
			l.masks[duration][start][last/8] |= 0xff << (last % 8 * 8)
		}
	}
	return l
}

// isPackable reports whether a schedule that runs the tasks sequentially is short.
func isPackable(in *instance) bool {
	var begin, length int64
	for _, resource := range in.source.Resources {
		for _, b := range resource.Calendar {
			begin = max(begin, in.toStep(b.To))
		}
	}
	for j := range int32(in.taskCount()) {
		var maxDuration, lag int64
		for _, o := range in.optionsOf(j) {
			begin, maxDuration = max(begin, o.release, o.tail), max(maxDuration, o.duration)
		}
		for _, a := range in.after[forward].Of(j) {
			lag = max(lag, a.lag)
		}
		length += maxDuration + lag + in.findMaxSetup(j)
		if begin+length > maxPackedSteps {
			return false
		}
	}
	return !in.hasEarlinessAfter(maxPackedSteps)
}

func (l *packedLayout) packLoad(o load) packedOption {
	duration := o.duration
	packed := packedOption{duration: uint(duration), masks: &l.masks[duration]}
	for _, demand := range o.demands {
		packed.demand[l.lanes[demand.Index]] = uint64(demand.Quantity) * everyByte
	}
	for i, run := 0, int64(1); run < duration; i++ {
		shift := min(run, duration-run)
		packed.shifts[i], run = uint8(shift), run+shift
	}
	return packed
}

func (l *packedLayout) newProfile() profile {
	p := &packedProfile{packedLayout: l}
	p.grow(0)
	return p
}
