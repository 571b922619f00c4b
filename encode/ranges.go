package encode

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cumulus-solver/cumulus/model"
)

// mergeRanges returns the union of ranges, as sorted disjoint ranges. It reorders its argument.
func mergeRanges(ranges []model.Domain) (union []model.Domain) {
	slices.SortFunc(ranges, func(a, b model.Domain) int { return cmp.Compare(a.Min, b.Min) })
	for _, d := range ranges {
		if last := len(union) - 1; last >= 0 && d.Min <= union[last].Max {
			union[last].Max = max(union[last].Max, d.Max)
		} else {
			union = append(union, d)
		}
	}
	return union
}

func countValues(d model.Domain) int64 { return d.Max - d.Min + 1 }

func countAllValues(ranges []model.Domain) (count int64) {
	for _, d := range ranges {
		count += countValues(d)
	}
	return count
}

// containsValue reports whether value is in one of the sorted disjoint ranges.
func containsValue(ranges []model.Domain, value int64) bool {
	index := sort.Search(len(ranges), func(i int) bool { return ranges[i].Max >= value })
	return index < len(ranges) && ranges[index].Min <= value
}
