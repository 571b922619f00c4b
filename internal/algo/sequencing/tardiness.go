package sequencing

import (
	"cmp"
	"math"
	"slices"
)

// A tardinessBound bounds the cost of a set of jobs from below.
//
// With the ratio r = weight/duration, the cost is the integral over each level x of the sum of
// duration·tardiness over the jobs with r ≥ x. For any subset of those jobs, that sum is at least the
// sum of duration·(end - due), which without setups is the same for every order. The best subset is
// a prefix in the order of due - duration/2. The setup into each family then delays that family, and
// of two families, one delays the other. The least setup before a job counts as part of its duration.
type tardinessBound struct {
	// entries holds the jobs with a weight, in the order of the prefixes.
	entries []tardinessEntry
	// entrySetups holds the further time that it takes to change to each family from another.
	entrySetups []int64
	// levels holds indices into entries, by descending ratio.
	levels []int
	// works holds the duration of the subset by family, and families those where it is positive.
	works    []int64
	families []int
}

type tardinessEntry struct {
	duration, due int64
	ratio         float64
	family        int
	bit           uint64
}

func (b *tardinessBound) initialize(p *Problem, origin int64) {
	b.entries, b.levels, b.works = b.entries[:0], b.levels[:0], make([]int64, len(p.Setups))
	minSetups := b.findMinSetups(p)
	for j, job := range p.Jobs {
		job.Duration += minSetups[job.Family]
		if job.Weight > 0 && job.Due < job.Deadline {
			// A later due time keeps the bound valid, and prevents overflow.
			entry := tardinessEntry{job.Duration, max(job.Due, origin), float64(job.Weight) / float64(job.Duration), job.Family, 1 << j}
			b.entries, b.levels = append(b.entries, entry), append(b.levels, len(b.levels))
		}
	}
	slices.SortStableFunc(b.entries, func(x, y tardinessEntry) int { return cmp.Compare(2*x.due-x.duration, 2*y.due-y.duration) })
	slices.SortStableFunc(b.levels, func(x, y int) int { return cmp.Compare(b.entries[y].ratio, b.entries[x].ratio) })
}

// findMinSetups returns the least setup before a job of each family, and sets entrySetups.
func (b *tardinessBound) findMinSetups(p *Problem) []int64 {
	minSetups := slices.Repeat([]int64{MaxTime}, len(p.Setups))
	b.entrySetups = slices.Clone(minSetups)
	for j, job := range p.Jobs {
		for i, other := range p.Jobs {
			setup := p.Setups[other.Family][job.Family]
			if i != j {
				minSetups[job.Family] = min(minSetups[job.Family], setup)
			}
			if other.Family != job.Family {
				b.entrySetups[job.Family] = min(b.entrySetups[job.Family], setup)
			}
		}
	}
	for family, setup := range minSetups {
		b.entrySetups[family] -= setup
	}
	return minSetups
}

// compute returns the bound for the jobs in remaining if they start at time or later, after a job of
// the given family.
func (b *tardinessBound) compute(remaining uint64, family int, time int64) int64 {
	const roundingMargin, maxBound = 1e-9, 1 << 62
	entrySetups := b.entrySetups
	// candidates is the bit set of the entries at the current level that are not in the subset.
	var candidates uint64
	var work, lateness int64
	var total float64
	ownSetup := entrySetups[family]
	entrySetups[family] = 0
	for _, level := range b.levels {
		if b.entries[level].bit&remaining == 0 {
			continue
		}
		candidates |= 1 << level
		added, previous := b.selectPrefix(candidates, time+work), lateness
		candidates &^= added
		for k := range iterateBits(added) {
			e := &b.entries[k]
			work += e.duration
			lateness += e.duration*(time+work-e.due) + b.addWork(e)
		}
		total += b.entries[level].ratio * float64(lateness-previous)
	}
	for _, f := range b.families {
		b.works[f] = 0
	}
	b.families, entrySetups[family] = b.families[:0], ownSetup
	return int64(math.Ceil(min(total*(1-roundingMargin), maxBound)))
}

// selectPrefix returns the prefix of candidates with the greatest sum of duration·(end - due) if it
// starts at time.
func (b *tardinessBound) selectPrefix(candidates uint64, time int64) (prefix uint64) {
	var sum, maxSum int64
	for k := range iterateBits(candidates) {
		e := &b.entries[k]
		time += e.duration
		if sum += e.duration * (time - e.due); sum >= maxSum {
			maxSum, prefix = sum, candidates&(2<<k-1)
		}
	}
	return prefix
}

// addWork adds e to the subset, and returns the increase in the sum of duration·delay by setups.
func (b *tardinessBound) addWork(e *tardinessEntry) int64 {
	entrySetups := b.entrySetups
	setup, work := entrySetups[e.family], b.works[e.family]
	increase := setup * e.duration
	for _, f := range b.families {
		if delay := setup * b.works[f]; f != e.family {
			increase += min(delay, entrySetups[f]*(work+e.duration)) - min(delay, entrySetups[f]*work)
		}
	}
	if work == 0 {
		b.families = append(b.families, e.family)
	}
	b.works[e.family] += e.duration
	return increase
}
