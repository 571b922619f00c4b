package sliceutil

import (
	"slices"
	"strings"
)

// Map returns a new, non-nil slice with convert applied to each item, in order.
func Map[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Join formats each item and concatenates the results with separator between them.
func Join[T any](items []T, format func(T) string, separator string) string {
	return strings.Join(Map(items, format), separator)
}

// MergeEqual sorts items in place by compare, and folds each run of equal items into one with
// combine. It returns a prefix of items.
func MergeEqual[T any](items []T, compare func(a, b T) int, combine func(a, b T) T) []T {
	slices.SortFunc(items, compare)
	merged := items[:0]
	for _, item := range items {
		if last := len(merged) - 1; last >= 0 && compare(merged[last], item) == 0 {
			merged[last] = combine(merged[last], item)
		} else {
			merged = append(merged, item)
		}
	}
	return merged
}
