package spreadsheet

import (
	"slices"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A dateSpan is an item's start and finish in the previous schedule.
type dateSpan struct {
	start, finish time.Time
	// container is the nearest item above whose span contains this one and all in between, or none.
	container int
	// sharesStart and sharesFinish report that a shorter span inside this one has the same start or finish.
	sharesStart, sharesFinish bool
}

func (r *reader) listDateSpans() []dateSpan {
	spans := make([]dateSpan, len(r.items))
	for i := range spans {
		span := &spans[i]
		span.start, _ = r.resolveDate(&r.items[i], startRole, worktime.DayFirst)
		span.finish, _ = r.resolveDate(&r.items[i], finishRole, worktime.DayFirst)
		span.container = i - 1
		if span.start.IsZero() || span.finish.IsZero() {
			*span = dateSpan{container: none}
		}
		for span.container != none && (span.start.Before(spans[span.container].start) || span.finish.After(spans[span.container].finish)) {
			span.container = spans[span.container].container
		}
	}
	for i, span := range slices.Backward(spans) {
		if span.container == none {
			continue
		}
		outer := &spans[span.container]
		sameStart, sameFinish := span.start.Equal(outer.start), span.finish.Equal(outer.finish)
		outer.sharesStart = outer.sharesStart || sameStart && (!sameFinish || span.sharesStart)
		outer.sharesFinish = outer.sharesFinish || sameFinish && (!sameStart || span.sharesFinish)
		if sameStart && sameFinish { // of equal spans, only the first is a summary
			spans[i].sharesStart = false
		}
	}
	return spans
}

// nestByDates detects an export without its outline, where a summary's dates are exactly those of the rows below it.
// A task can have such dates too, so the result requires --summaries.
func (r *reader) nestByDates() outline {
	if len(r.listColumns(levelRole, parentRole, summaryRole)) > 0 || !r.hasRole(startRole) || !r.hasRole(finishRole) {
		return outline{}
	}
	spans, isLinkedInside := r.listDateSpans(), map[int]bool{}
	for _, l := range r.links {
		if outer := min(l.From, l.To); spans[max(l.From, l.To)].container == outer {
			isLinkedInside[outer] = true
		}
	}
	taskColumns := r.listColumns(resourcesRole, demandRole, slackRole)
	isSummary := func(index int) bool {
		return spans[index].sharesStart && spans[index].sharesFinish && !isLinkedInside[index] &&
			!slices.ContainsFunc(taskColumns, func(column int) bool { return !IsBlank(r.items[index].row.cell(column)) })
	}
	parents := make([]int, len(spans))
	for i, span := range spans {
		parents[i] = span.container
		if span.container != none && !isSummary(span.container) {
			parents[i] = parents[span.container]
		}
		if parents[i] != none && r.Summaries == AutoSummaries {
			summary := &r.items[parents[i]]
			r.failAt(summary.row, "the dates of %s span those of the rows below it, as a summary's do; pass --summaries yes or no, "+
				"or add a column \"Outline Level\"", input.Quote(summary.Name))
			return outline{}
		}
	}
	return outline{"the dates", parents, highConfidence}
}
