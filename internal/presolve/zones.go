package presolve

import (
	"math/big"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// A zone is a time interval, at a fixed distance from time 0 or from the makespan, in which only
// the activities in allowed can run.
type zone struct {
	// from is the distance at which the zone begins, measured backward from the makespan if
	// fromMakespan.
	from, length int64
	fromMakespan bool
	allowed      bitset
}

// A timeline divides the schedule into zones at both ends and a middle interval of variable length,
// in which all activities can run.
type timeline struct {
	zones []zone
	// durations holds the minimum duration of each activity that bounds the makespan, and 0 for the
	// others.
	durations []int64
	// fixedLength is the makespan if the middle interval is empty.
	fixedLength int64
}

// newTimeline creates zones from the smallest heads and tails, such that the middle interval is not
// empty at the given makespan. It returns false if no activity bounds the makespan.
func (r *reasoner) newTimeline(makespan int64) (timeline, bool) {
	t := timeline{durations: make([]int64, len(r.activities))}
	heads, tails := make([]int64, len(r.activities)), make([]int64, len(r.activities))
	var counted []int
	for i, a := range r.activities {
		if r.boundsMakespan(i) {
			counted = append(counted, i)
			t.durations[i], heads[i], tails[i] = a.duration, r.head(i), a.tail
		}
	}
	if len(counted) == 0 {
		return t, false
	}
	early, late := selectBoundaries(counted, heads), selectBoundaries(counted, tails)
	for len(early)+len(late) > 2 && early[len(early)-1]+late[len(late)-1] >= makespan {
		if early[len(early)-1]-early[0] > late[len(late)-1]-late[0] {
			early = early[:len(early)-1]
		} else {
			late = late[:len(late)-1]
		}
	}
	t.addZones(early, counted, heads, false)
	t.addZones(late, counted, tails, true)
	return t, true
}

// selectBoundaries returns an ascending sample of the distances of activities, starting at the
// minimum. The sample is densest where few activities can run, since most capacity is lost there.
func selectBoundaries(activities []int, distances []int64) []int64 {
	const growth = 6 // each zone allows a sixth more activities, so there are O(log n) zones
	sorted := sliceutil.Map(activities, func(i int) int64 { return distances[i] })
	slices.Sort(sorted)
	var sampled []int64
	for k := 0; k < len(sorted); k += 1 + k/growth {
		sampled = append(sampled, sorted[k])
	}
	return slices.Compact(sampled)
}

func (t *timeline) addZones(boundaries []int64, activities []int, distances []int64, fromMakespan bool) {
	t.fixedLength += boundaries[len(boundaries)-1]
	for k := 1; k < len(boundaries); k++ {
		z := zone{from: boundaries[k-1], fromMakespan: fromMakespan, length: boundaries[k] - boundaries[k-1], allowed: newBitset(len(distances))}
		for _, i := range activities {
			if distances[i] < boundaries[k] {
				z.allowed.add(i)
			}
		}
		t.zones = append(t.zones, z)
	}
}

// computeBound returns a lower bound on the makespan, or noPath, given that concurrent activities
// weigh at most limits[z] in zone z and at most the last limit in the middle interval.
func (t *timeline) computeBound(weights, limits []int64) int64 {
	var energy, a, b big.Int
	for i, weight := range weights {
		energy.Add(&energy, a.Mul(a.SetInt64(weight), b.SetInt64(t.durations[i])))
	}
	for z, zone := range t.zones {
		energy.Sub(&energy, a.Mul(a.SetInt64(limits[z]), b.SetInt64(zone.length)))
	}
	middle := limits[len(t.zones)]
	if energy.Sign() <= 0 || middle == 0 {
		return noPath
	}
	energy.Add(&energy, a.SetInt64(middle-1))
	return t.fixedLength + energy.Quo(&energy, a.SetInt64(middle)).Int64()
}
