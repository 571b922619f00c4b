package spreadsheet

// Notes on input that the plan does not treat as a constraint, where the schedule shows the consequence.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var ownerTokens = strings.Fields(`owner owners lead responsible accountable coordinator manager who person people team crew trade contractor subcontractor
	verantwortlich verantwortlicher zustandig wer responsable qui quien encargado`)

// ListScheduleNotes returns the notes that depend on the schedule.
func (t *ScheduledPlan) ListScheduleNotes() (notes []string) {
	if !t.IsFromTable() {
		return nil
	}
	s := t.source
	if names := t.listAdvancedTasks(); names != nil {
		notes = append(notes, fmt.Sprintf("these tasks now start before their date in column %s; a column \"Not before\" would keep it: %s",
			input.Quote(s.headers[s.primaryColumns[startRole]]), quoteList(names)))
	}
	for _, column := range s.listColumns(noRole) {
		header := s.headers[column]
		if t.options.isIgnored(header) || !parseHeaderText(header).hasToken(ownerTokens...) || s.majorityMatches(column, isNumber) {
			continue
		}
		if overlap := t.describeOverlap(column); overlap != "" {
			var roles []string
			for _, resourceColumn := range append([]int{column}, s.listColumns(resourcesRole)...) {
				roles = append(roles, quoteFlagValue("resources="+s.headers[resourceColumn]))
			}
			notes = append(notes, fmt.Sprintf("column %s is not a constraint, and %s; if its people do the work, pass --column %s",
				input.Quote(header), overlap, strings.Join(roles, ",")))
		}
	}
	if names := t.listOverloadedResources(); names != nil {
		notes = append(notes, "tasks in progress need more than the capacity of these resources: "+quoteList(names))
	}
	return notes
}

// listAdvancedTasks returns the tasks that start on an earlier day than in the previous schedule.
func (t *ScheduledPlan) listAdvancedTasks() (names []string) {
	for i, entry := range t.Entries {
		it := &t.source.items[i]
		if t.Clock.Calendar == nil || entry.Kind != Task || it.hasStarted() || it.plannedStart.IsZero() {
			continue
		}
		if day, _ := t.Clock.LocateDay(entry.Start, worktime.Start); t.Clock.Calendar.IndexOf(day) < t.Clock.Calendar.IndexOf(it.plannedStart) {
			names = append(names, entry.Name)
		}
	}
	return names
}

// describeOverlap names two unfinished tasks that overlap and share a name in column. It returns "" if there are none.
func (t *ScheduledPlan) describeOverlap(column int) string {
	var order []int
	for i, entry := range t.Entries {
		if entry.Kind == Task && entry.Start < entry.End && !entry.IsFinished {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.Entries[a].Start, t.Entries[b].Start) })
	lastEntries := map[string]*Entry{}
	for _, i := range order {
		entry := &t.Entries[i]
		for _, owner := range splitNames(t.source.items[i].row.cell(column), listSeparators) {
			if last := lastEntries[normalizeLabel(owner)]; last != nil && last != entry && last.End > entry.Start {
				return fmt.Sprintf("%s has %s and %s at the same time", input.Quote(owner), input.Quote(last.Name), input.Quote(entry.Name))
			}
			lastEntries[normalizeLabel(owner)] = entry
		}
	}
	return ""
}

// listOverloadedResources returns the resources whose peak exceeds their capacity, which only started tasks can cause.
func (t *ScheduledPlan) listOverloadedResources() (names []string) {
	for _, usage := range t.Schedule.Resources {
		if usage.Peak > usage.Capacity {
			names = append(names, usage.Name)
		}
	}
	return names
}
