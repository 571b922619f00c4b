package neighbourhood

import (
	"math/rand/v2"
	"slices"
)

// A Selection is a rule for selecting the tasks to free.
type Selection int

const (
	// Window frees tasks with consecutive starts.
	Window Selection = iota
	// TwoWindows frees two such ranges, so that tasks can move between them.
	TwoWindows
	// RandomSubset frees tasks at random.
	RandomSubset
	// SelectionCount is the number of selections.
	SelectionCount
)

// selectItems returns up to count of the items, which are sorted by start. It may reorder them.
func selectItems[T any](selection Selection, items []T, count int, rng *rand.Rand) []T {
	count = min(count, len(items))
	selectRange := func(length int) []T {
		from := drawRangeStart(len(items), length, rng)
		return items[from : from+length]
	}
	switch selection {
	case Window:
		return selectRange(count)
	case TwoWindows:
		return slices.Concat(selectRange(count/2), selectRange(count-count/2))
	default:
		rng.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
		return items[:count]
	}
}

// drawRangeStart returns the first index of a random range. The range is clamped at both ends, so that
// the first and last items are drawn as often as the others.
func drawRangeStart(itemCount, length int, rng *rand.Rand) int {
	return min(max(rng.IntN(itemCount+1)-length/2, 0), itemCount-length)
}
