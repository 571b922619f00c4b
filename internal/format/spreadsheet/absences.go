package spreadsheet

// Absences close a resource's calendar, and the tasks that use the resource pause during them.

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// An Absence makes a resource unavailable. From and To are included, unless they have a time of day.
type Absence struct {
	Resource string
	From, To time.Time
}

type absence struct {
	Absence
	// table and row are nil for one of Options.Absences.
	table *absenceTable
	row   *Row
	// start and end are the working time from the plan's start.
	start, end worktime.Amount
	isApplied  bool
}

// findAbsenceTables takes the tables of absences out of those that may list people.
func (r *reader) findAbsenceTables() {
	r.otherTables, r.People = r.extractAbsenceTables(r.otherTables), r.extractAbsenceTables(r.People)
}

func (r *reader) readAbsences() {
	for _, table := range r.absenceTables {
		if r.listsPublicHolidays(table) {
			r.otherTables = append(r.otherTables, table.Table)
		} else {
			r.readAbsenceTable(table)
		}
	}
	for _, a := range r.Absences {
		r.absences = append(r.absences, absence{Absence: a})
	}
}

// convertAbsences requires the calendar.
func (r *reader) convertAbsences() {
	for i := 0; i < len(r.absences) && r.Plan.Clock.Calendar != nil; i++ {
		a := &r.absences[i]
		a.start, a.end = r.convertBoundDate(a.From, dueStart, false), r.convertBoundDate(a.To, dueEnd, false)
	}
}

// findLastAbsenceEnd returns 0 for a plan without absences.
func (r *reader) findLastAbsenceEnd() (end int64) {
	for _, a := range r.absences {
		end = max(end, r.toSteps(nil, a.end))
	}
	return end
}

// applyAbsences requires the resources and the requirements.
func (s *resourceReader) applyAbsences() {
	isResource := func(name string) bool {
		key := normalizeLabel(name)
		return s.byName[key] != nil || s.peopleIndex != nil && s.peopleIndex.personByName[key] != nil
	}
	s.checkUnreadAbsences(isResource)
	windows := map[string][]project.Window{}
	for i := range s.absences {
		a := &s.absences[i]
		window := project.Window{From: s.toSteps(nil, a.start), To: s.toSteps(nil, a.end)}
		if statusTime := s.Plan.Project.StatusTime; statusTime != nil {
			window.From = max(window.From, *statusTime) // the actual dates already include earlier absences
		}
		names := splitNames(a.Resource, listSeparators)
		if len(names) == 0 || isResource(a.Resource) {
			names = []string{a.Resource}
		}
		for _, name := range names {
			if res := s.byName[normalizeLabel(name)]; s.checkAbsence(*a, name, isResource(name)) && res != nil {
				if a.isApplied = true; window.From < window.To {
					windows[res.name] = append(windows[res.name], window)
				}
			}
		}
	}
	s.addCalendars(windows)
}

func (s *resourceReader) checkAbsence(a absence, resource string, isResource bool) bool {
	name, column := input.Quote(resource), none
	if a.table != nil {
		column = a.table.nameColumn
	}
	switch {
	case !isResource && s.peopleIndex != nil && s.peopleIndex.skillByName[normalizeLabel(resource)] != nil:
		s.failAtAbsence(a, column, "%s is a skill or a group; name the person who is absent", name)
	case !isResource:
		var names []string
		for _, res := range s.resources {
			names = append(names, res.name)
		}
		s.failAtAbsence(a, column, "the plan has no resource %s%s", name, addPrefix("; its resources are ", quoteList(names)))
	case compareDays(a.To, a.From) < 0 || a.To.Before(a.From) && worktime.TimeOfDay(a.To) > 0:
		s.failAtAbsence(a, column, "the absence of %s ends on %s, before it begins on %s", name, a.To.Format(time.DateOnly), a.From.Format(time.DateOnly))
	case s.Plan.Clock.Calendar == nil:
		s.failAtAbsence(a, column, "the absence of %s has dates, but the plan has no start date; pass --start-date", name)
	}
	return s.err == nil
}

// addCalendars merges the windows of each resource, and makes the tasks that may use it pause.
func (r *reader) addCalendars(windows map[string][]project.Window) {
	p := r.Plan.Project
	// absentResources has an absent resource for each skill, and for each name.
	absentResources := map[string]*project.Resource{}
	for k := range p.Resources {
		resource := &p.Resources[k]
		slices.SortFunc(windows[resource.Name], func(a, b project.Window) int { return cmp.Compare(a.From, b.From) })
		for _, window := range windows[resource.Name] {
			if last := len(resource.Calendar) - 1; last >= 0 && window.From <= resource.Calendar[last].To {
				resource.Calendar[last].To = max(resource.Calendar[last].To, window.To)
			} else {
				resource.Calendar = append(resource.Calendar, window)
			}
			for _, name := range append([]string{resource.Name}, resource.Skills...) {
				absentResources[name] = resource
			}
		}
	}
	for i := 0; i < len(r.items) && len(absentResources) > 0; i++ {
		if it := &r.items[i]; it.Task != none && it.state != finished && p.Tasks[it.Task].Duration.Max() > 0 {
			r.addPauses(it, &p.Tasks[it.Task], absentResources)
		}
	}
}

func (r *reader) addPauses(it *item, task *project.Task, absentResources map[string]*project.Resource) {
	names := slices.Sorted(maps.Keys(task.Demand))
	for _, q := range task.ResourceRequirements {
		names = append(names, q.Skill)
	}
	for _, name := range names {
		switch resource := absentResources[name]; {
		case resource == nil:
		case it.Kind == Summary:
			r.failAt(it.row, "the summary %s holds %s throughout, but %s has an absence; move it to the tasks that need it",
				input.Quote(it.Name), input.Quote(name), input.Quote(resource.Name))
		case it.hasStarted() && resource.Name == name && resource.Calendar[0].From <= it.start && it.start < resource.Calendar[0].To:
			r.failAt(it.row, "%s starts on the status date, when %s is absent; correct its actual start or the absence", input.Quote(it.Name), input.Quote(name))
		default:
			task.Pauses = true
		}
	}
}
