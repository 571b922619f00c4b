package heuristic

import "math/bits"

const (
	everyByte = 0x0101010101010101
	guardBits = 0x80 * everyByte
	// firstStep is the index of time 0. The block before it lets findJoinSpan read blocks in pairs.
	firstStep = 8
	// lookahead is the number of steps that a search may read past the last load.
	lookahead = 64
)

// A block holds eight time steps. It has one word per resource and one byte per step, in which the
// free amount lies below a guard bit.
type block [maxPackedResources]uint64

// computeFitMask returns one bit for each of the eight steps at which the demand fits.
func (b *block) computeFitMask(r0, r1, r2, r3 uint64) uint64 {
	const gather = 0x0002040810204081 // moves the top bit of byte i to bit 56+i
	return ((b[0] - r0) & (b[1] - r1) & (b[2] - r2) & (b[3] - r3) & guardBits) * gather >> 56
}

func (b *block) subtractMasked(r0, r1, r2, r3, steps uint64) {
	b[0] -= r0 & steps
	b[1] -= r1 & steps
	b[2] -= r2 & steps
	b[3] -= r3 & steps
}

// A packedProfile is indexed by time, and tests 32 steps at once without a branch.
type packedProfile struct {
	*packedLayout
	blocks []block
	// No task extends past the index used. The calendar lies in [calendarFrom, calendarTo).
	used, calendarFrom, calendarTo uint
	// capacity is the index up to which a task may end without growing blocks.
	capacity uint
}

func (p *packedProfile) grow(index uint) {
	for p.capacity = 2 * index; uint(len(p.blocks))*8 <= p.capacity+lookahead; {
		p.blocks = append(p.blocks, p.empty)
	}
}

// ensureIndex grows the profile to include index.
func (p *packedProfile) ensureIndex(index uint) {
	if index > p.capacity {
		p.grow(index)
	}
}

func (p *packedProfile) reset(_ direction, calendar []capacityChange) {
	for b := range p.blocks[:max(p.used, p.calendarTo)/8+1] {
		p.blocks[b] = p.empty
	}
	p.used, p.calendarFrom, p.calendarTo = 0, 0, 0
	if len(calendar) == 0 {
		return
	}
	p.calendarFrom, p.calendarTo = uint(calendar[0].time+firstStep), uint(calendar[len(calendar)-1].time+firstStep)
	p.ensureIndex(p.calendarTo)
	var taken [maxPackedResources]int64
	var since [maxPackedResources]uint
	for _, c := range calendar {
		r, until := p.lanes[c.resource], uint(c.time+firstStep)
		for index := since[r]; index < until && taken[r] != 0; index++ {
			p.blocks[index/8][r] -= uint64(taken[r]) << (index % 8 * 8)
		}
		taken[r], since[r] = taken[r]-c.amount, until
	}
}

func (p *packedProfile) findStart(option int32, ready int64) int64 {
	return int64(p.findIndex(&p.options[option], uint(ready+firstStep))) - firstStep
}

func (p *packedProfile) findStartBy(option int32, ready, _ int64) int64 {
	return p.findStart(option, ready)
}

func (p *packedProfile) findIndex(o *packedOption, ready uint) uint {
	p.ensureIndex(ready)
	r0, r1, r2, r3 := o.demand[0], o.demand[1], o.demand[2], o.demand[3]
	blocks, blockIndex := p.blocks, ready/8
	w := (*[2]block)(blocks[blockIndex:])
	fitMask := (w[0].computeFitMask(r0, r1, r2, r3) | w[1].computeFitMask(r0, r1, r2, r3)<<8) & (0xffff << (ready % 8))
	for {
		blockIndex += 2
		w = (*[2]block)(blocks[blockIndex:])
		fitMask |= w[0].computeFitMask(r0, r1, r2, r3)<<16 | w[1].computeFitMask(r0, r1, r2, r3)<<24
		starts := fitMask & (fitMask >> (o.shifts[0] & 63))
		starts &= starts >> (o.shifts[1] & 63)
		starts &= starts >> (o.shifts[2] & 63)
		starts &= starts >> (o.shifts[3] & 63)
		if starts != 0 {
			return (blockIndex-2)*8 + uint(bits.TrailingZeros64(starts))
		}
		fitMask >>= 16
	}
}

func (p *packedProfile) placeTask(option int32, ready int64) int64 {
	o := &p.options[option]
	start := p.findIndex(o, uint(ready+firstStep))
	p.subtractOption(o, start)
	return int64(start) - firstStep
}

func (p *packedProfile) addTask(option int32, start int64) {
	p.subtractOption(&p.options[option], uint(start+firstStep))
}

func (p *packedProfile) subtractOption(o *packedOption, start uint) {
	p.used = max(p.used, start+o.duration)
	p.ensureIndex(p.used)
	r0, r1, r2, r3 := o.demand[0], o.demand[1], o.demand[2], o.demand[3]
	w, masks := (*[3]block)(p.blocks[start/8:]), &o.masks[start%8]
	w[0].subtractMasked(r0, r1, r2, r3, masks[0])
	w[1].subtractMasked(r0, r1, r2, r3, masks[1])
	if masks[2] != 0 {
		w[2].subtractMasked(r0, r1, r2, r3, masks[2])
	}
}

func (p *packedProfile) removeTask(option int32, start int64) {
	o, index := &p.options[option], uint(start+firstStep)
	for i, steps := range o.masks[index%8] {
		for r, amount := range o.demand {
			p.blocks[index/8+uint(i)][r] += amount & steps
		}
	}
}

func (p *packedProfile) copyFrom(other profile, from int64) {
	o := other.(*packedProfile)
	used := max(p.used, o.used)
	p.ensureIndex(used)
	o.ensureIndex(used)
	if first := uint(from+firstStep) / 8; first <= used/8 {
		copy(p.blocks[first:used/8+1], o.blocks[first:])
	}
	p.used = o.used
}

// findJoinSpan decreases the span one step at a time, starting at maxSpan.
func (p *packedProfile) findJoinSpan(suffix profile, length, minSpan, maxSpan int64) (int64, bool) {
	other := suffix.(*packedProfile)
	other.ensureIndex(uint(length) + 2*firstStep)
	if !p.fitsSuffix(other.blocks, length, maxSpan) {
		return 0, false
	}
	for maxSpan > minSpan && p.fitsSuffix(other.blocks, length, maxSpan-1) {
		maxSpan--
	}
	return maxSpan, true
}

func (p *packedProfile) fitsSuffix(suffix []block, length, span int64) bool {
	end, last := uint(span+firstStep), p.used
	if p.calendarFrom < end {
		last = max(last, p.calendarTo)
	}
	empty, fitMask, shift := &p.empty, uint64(guardBits), end%8*8
	for b := (end - uint(length)) / 8; b <= min(last, end)/8 && fitMask == guardBits; b++ {
		low, high := &suffix[end/8-b], &suffix[end/8-b+1]
		for r := range maxPackedResources {
			fitMask &= p.blocks[b][r] - (empty[r] - bits.ReverseBytes64(low[r]>>shift|high[r]<<(64-shift)))
		}
	}
	return fitMask == guardBits
}
