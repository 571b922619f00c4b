package spreadsheet

import (
	"cmp"
	"math"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// A durationMatch rates a row's duration as that of a summary of its children. Higher is better.
type durationMatch uint8

const (
	tooShort durationMatch = iota
	tooLong
	// inRange is between the longest duration of a child and the sum of all.
	inRange
	// exactMatch equals the longest duration or the sum.
	exactMatch
	noDuration
)

func (r *reader) matchDuration(parent *item, children []int) durationMatch {
	const tolerance = 0.01 // units; planning tools show a summary's duration with two decimals
	var longest, sum float64
	for _, child := range children {
		duration := r.Plan.Clock.ToSteps(r.items[child].duration)
		longest, sum = max(longest, duration), sum+duration
	}
	switch duration := r.Plan.Clock.ToSteps(parent.duration); {
	case !parent.hasDuration:
		return noDuration
	case math.Abs(duration-longest) <= tolerance || math.Abs(duration-sum) <= tolerance:
		return exactMatch
	case duration < longest:
		return tooShort
	case duration > sum:
		return tooLong
	}
	return inRange
}

// listChildren inverts a slice of parent indexes.
func listChildren(parents []int) [][]int {
	children := make([][]int, len(parents))
	for i, parent := range parents {
		if parent != none {
			children[parent] = append(children[parent], i)
		}
	}
	return children
}

// applyOutline makes summaries of the outline's parent rows, and reports false if they are tasks.
func (r *reader) applyOutline(o outline) bool {
	for i, parent := range o.parents {
		depth := 0
		for ancestor := parent; ancestor != none && depth <= maxDepth; ancestor = o.parents[ancestor] {
			depth++
		}
		if depth > maxDepth {
			r.failAt(r.items[i].row, "by %s, the row is its own ancestor, or deeper than the limit of %d levels", o.source, maxDepth)
			return false
		}
	}
	children := listChildren(o.parents)
	if o.confidence != highConfidence && r.Summaries == AutoSummaries && !r.verifyOutline(o, children) {
		return false
	}
	summaryCount := 0
	for i := range r.items {
		it := &r.items[i]
		it.Parent, it.children = o.parents[i], children[i]
		if len(it.children) > 0 && it.Kind != Inactive {
			it.Kind = Summary
			summaryCount++
		}
	}
	r.usesRowGroups = o.source == rowGroupsSource
	r.addNote("summary rows, identified by %s: %d", o.source, summaryCount)
	return true
}

// verifyOutline reports true if the durations and the links show that the parent rows are summaries, and false if
// they show that all of them are tasks. Otherwise it records an error.
func (r *reader) verifyOutline(o outline, children [][]int) bool {
	precedesChild := map[int]bool{}
	for _, l := range r.links {
		if o.parents[l.To] == l.From && l.Type == project.EndStart {
			precedesChild[l.From] = true
		}
	}
	var likelySummary, possibleSummary, unlikelySummary *item
	for i := range r.items {
		if len(children[i]) == 0 {
			continue
		}
		it := &r.items[i]
		match, hasOneChild := r.matchDuration(it, children[i]), len(children[i]) == 1
		isPlaceholder := r.Plan.Clock.ToSteps(it.duration) <= 1 && it.duration.Unit <= worktime.Day
		switch {
		case it.hasDuration && precedesChild[i]:
			unlikelySummary = cmp.Or(unlikelySummary, it)
			continue
		case o.confidence == lowConfidence && hasOneChild && match < exactMatch: // an accidental space
			continue
		case hasOneChild && (match == tooLong || match == exactMatch && o.confidence == lowConfidence):
		case match >= inRange || o.confidence != lowConfidence && !hasOneChild && (match == tooLong || isPlaceholder):
			likelySummary = it
		default:
			unlikelySummary = cmp.Or(unlikelySummary, it)
		}
		possibleSummary = cmp.Or(possibleSummary, it)
	}
	isVerified := likelySummary != nil && unlikelySummary == nil
	if !isVerified && possibleSummary != nil {
		it := cmp.Or(unlikelySummary, possibleSummary)
		r.failAt(it.row, "by %s, %s is a summary, but its duration or its links do not confirm that; pass --summaries yes or no",
			o.source, input.Quote(it.Name))
	}
	return isVerified
}
