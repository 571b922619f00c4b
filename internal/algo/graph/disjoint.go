package graph

import "iter"

// DisjointPairs yields each pair (item, earlier item) whose heights sum to more than limit. Such
// tasks cannot overlap. It takes quadratic time.
func DisjointPairs[T any](items []T, height func(T) int64, limit int64) iter.Seq2[T, T] {
	return func(yield func(T, T) bool) {
		for k, item := range items {
			residualCapacity := limit - height(item)
			for _, earlier := range items[:k] {
				if height(earlier) > residualCapacity && !yield(item, earlier) {
					return
				}
			}
		}
	}
}
