package spreadsheet

// The column of assigned resources. A cell lists the names, each followed by its skill if the task has
// several requirements: "Ana (Fitter), Ben (Welder)".

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// assignedHeader must not match a resource column, or a written plan would lose its requirements.
const assignedHeader = "assigned by solver"

// HasAssignments reports whether a schedule assigns resources to any requirement.
func HasAssignments(s *project.Schedule) bool {
	return slices.ContainsFunc(s.Tasks, func(placement project.Placement) bool { return len(placement.AssignedResources) > 0 })
}

// listRequirements returns the requirements of a task in a mode, from 1. It returns nil for an invalid mode.
func listRequirements(task *project.Task, mode int) []project.ResourceRequirement {
	if mode == 0 && len(task.Modes) == 1 {
		mode = 1
	}
	if 1 <= mode && mode <= len(task.Modes) {
		return task.Modes[mode-1].ResourceRequirements
	}
	return task.ResourceRequirements
}

func formatAssignments(task *project.Task, placement *project.Placement) string {
	var entries []string
	requirements := listRequirements(task, placement.Mode)
	for k, names := range placement.AssignedResources {
		for _, entry := range names {
			if len(requirements) > 1 && k < len(requirements) {
				entry += " (" + requirements[k].Skill + ")"
			}
			if strings.ContainsAny(entry, ",;\"\r\n") || EscapeName(entry) != entry || strings.TrimSpace(entry) != entry || IsBlank(entry) {
				entry = `"` + strings.ReplaceAll(entry, `"`, `""`) + `"`
			}
			entries = append(entries, entry)
		}
	}
	return strings.Join(entries, ", ")
}

// FormatAssignments lists the resources that are assigned to an entry.
func (t *ScheduledPlan) FormatAssignments(entry Entry) string {
	if entry.Task == none {
		return ""
	}
	return formatAssignments(&t.Project.Tasks[entry.Task], &t.Schedule.Tasks[entry.Task])
}

var assignedEntryPattern = input.NewPattern(`"((?:[^"]|"")*)"|[^\s,;"][^,;\n]*`)

// readAssignments returns the names in a row for each requirement. It keeps those that violate the
// project, for [project.Project.Check] to report.
func (r *scheduleReader) readAssignments(row *Row, requirements []project.ResourceRequirement) [][]string {
	cell := r.getCell(row, assignedRole)
	if IsBlank(cell) {
		return nil
	}
	assigned := make([][]string, max(len(requirements), 1))
	for _, match := range assignedEntryPattern().FindAllStringSubmatch(cell, -1) {
		entry := cmp.Or(strings.ReplaceAll(match[1], `""`, `"`), strings.TrimSpace(match[0]))
		name, candidates := r.matchRequirements(entry, requirements)
		k := 0
		if len(candidates) > 0 {
			k = candidates[0]
		}
		for _, candidate := range slices.Backward(candidates) {
			q := &requirements[candidate]
			if q.Skill != requirements[k].Skill {
				r.failAtNamedCell(row, r.primaryColumns[assignedRole], "%s has several of the task's skills; write the skill as in %s",
					input.Quote(name), input.Quote(name+" ("+q.Skill+")"))
			}
			if int64(len(assigned[candidate])) < *cmp.Or(q.Count, new(int64(1))) {
				k = candidate
			}
		}
		assigned[k] = append(assigned[k], name)
	}
	return assigned
}

// matchRequirements returns the resource that an entry names, and the indexes of the requirements that it may fill.
func (r *scheduleReader) matchRequirements(entry string, requirements []project.ResourceRequirement) (name string, candidates []int) {
	resource := r.findAssignee(entry)
	if resource == nil || len(requirements) > 1 {
		for k, q := range requirements {
			suffix := " (" + q.Skill + ")"
			if length := len(entry) - len(suffix); length > 0 && strings.EqualFold(entry[length:], suffix) && (name == "" || entry[length:] == suffix) {
				if candidates != nil && requirements[candidates[0]].Skill != q.Skill {
					candidates = nil // the other skill differs in case
				}
				name, candidates = entry[:length], append(candidates, k)
			}
		}
	}
	if candidates != nil {
		if resource = r.findAssignee(name); resource != nil {
			name = resource.Name
		}
		return name, candidates
	}
	if resource == nil {
		return entry, nil
	}
	for k, q := range requirements {
		if q.Skill == resource.Name || slices.Contains(resource.Skills, q.Skill) {
			candidates = append(candidates, k)
		}
	}
	return resource.Name, candidates
}

func (r *scheduleReader) findAssignee(name string) *project.Resource {
	matches := r.assigneesByName.exact[name]
	if matches == nil {
		matches = r.assigneesByName.find(name)
	}
	if len(matches) != 1 {
		return nil
	}
	return &r.plan.Project.Resources[matches[0]]
}

// buildPeopleRows returns the people as a table, for a result that would otherwise lack it.
func (r *peopleIndex) buildPeopleRows() []ResultRow {
	rows := []ResultRow{{Cells: []Cell{newTextCell("resource name"), newTextCell("skills"), newTextCell("max units"), newTextCell("type")}, EmptyRowsAbove: 1}}
	for _, p := range r.people {
		if p.table.table.isBelowTasks() || !p.isResource && !p.isConsumable {
			continue
		}
		cells := []Cell{{Text: p.name, Kind: Name}, {Text: strings.Join(p.listRequiredSkills(), ", "), Kind: Name}, {}, {}}
		if p.hasCapacity {
			cells[2] = newTextCell(formatFloat(p.capacity))
		}
		if p.isConsumable {
			cells[3] = newTextCell("material")
		}
		rows = append(rows, ResultRow{Cells: cells})
	}
	if len(rows) == 1 {
		return nil
	}
	return rows
}
