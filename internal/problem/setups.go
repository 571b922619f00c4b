package problem

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
)

// A Setup is the minimum time from the end of a task of family From to the start of the next task
// on the same resource, if that is of family To.
type Setup struct {
	From, To int32
	Time     int64
}

// Setups is a sparse matrix of setup times by family.
type Setups struct {
	// rows holds the setups from each family, by ascending To and then descending Time.
	rows graph.Lists[Setup]
	// familyCount is one more than the greatest From.
	familyCount int32
	// dense holds the times in rows of columnCount, unless most pairs have none.
	dense       []int64
	columnCount int32
}

// NewSetups sorts entries and indexes them. The longest time for a pair counts. It returns nil
// if entries is empty.
func NewSetups(entries []Setup) *Setups {
	if len(entries) == 0 {
		return nil
	}
	slices.SortFunc(entries, func(a, b Setup) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(b.Time, a.Time))
	})
	familyCount := entries[len(entries)-1].From + 1
	s := &Setups{rows: graph.NewLists(int(familyCount), entries, func(s Setup) (int32, Setup) { return s.From, s }), familyCount: familyCount}
	s.columnCount = slices.MaxFunc(entries, func(a, b Setup) int { return cmp.Compare(a.To, b.To) }).To + 1
	const maxCellsPerEntry = 4
	if size := int64(familyCount) * int64(s.columnCount); size <= maxCellsPerEntry*int64(len(entries)) {
		s.dense = make([]int64, size)
		for _, e := range slices.Backward(entries) {
			s.dense[e.From*s.columnCount+e.To] = e.Time
		}
	}
	return s
}

// After lists the setups that can follow a task of the family.
func (s *Setups) After(family int32) []Setup {
	if family >= s.familyCount {
		return nil
	}
	return s.rows.Of(family)
}

// Time returns the setup time between two families, which is 0 for a pair that is not listed.
func (s *Setups) Time(from, to int32) int64 {
	if s.dense != nil && from < s.familyCount && to < s.columnCount {
		return s.dense[from*s.columnCount+to]
	}
	row := s.After(from)
	if i, found := slices.BinarySearchFunc(row, to, func(s Setup, to int32) int { return int(s.To - to) }); found {
		return row[i].Time
	}
	return 0
}

// MaxTime returns the longest setup.
func (s *Setups) MaxTime() (maxTime int64) {
	for family := range s.familyCount {
		for _, setup := range s.After(family) {
			maxTime = max(maxTime, setup.Time)
		}
	}
	return maxTime
}
