package extract

import "github.com/cumulus-solver/cumulus/model"

// readCalendars attaches each calendar to the task with its origin and end.
func (r *reader) readCalendars() {
	for i := range r.model.Calendars {
		c := &r.model.Calendars[i]
		role := r.roles[c.End]
		if role.kind != point || !role.atEnd {
			role = r.roles[c.Origin]
			if role.kind != point {
				continue
			}
		}
		r.tasks[role.task].calendars = append(r.tasks[role.task].calendars, c)
		if r.roles[c.Work].kind == unknown && !r.root.domains[c.Work].isFixed() {
			r.roles[c.Work].kind, r.roles[c.Work].task = size, role.task
		}
	}
}

// findCalendar returns the first calendar of t that may apply in option o, or nil.
func (r *reader) findCalendar(o *modelOption, t *modelTask) *model.Calendar {
	for _, c := range t.calendars {
		if !r.refutes(o, c.If) {
			return c
		}
	}
	return nil
}
