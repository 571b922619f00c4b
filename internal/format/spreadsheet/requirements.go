package spreadsheet

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// A requirement asks for count people with a skill, and for units of each.
type requirement struct {
	demand
	skill    *skill
	count    int64
	location cellLocation
}

// A cellLocation is a cell of the tasks or, if tableName is set, of the assignments.
type cellLocation struct {
	row       *Row
	column    int
	tableName string
}

func (r *reader) failAtLocation(location cellLocation, format string, args ...any) {
	r.failAt(location.row, "cell %s%s: %s", FormatCellName(location.column, location.row.Line), addPrefix(" of ", location.tableName), fmt.Sprintf(format, args...))
}

func (r *reader) failAtNamedCell(row *Row, column int, format string, args ...any) {
	r.failAtLocation(cellLocation{row: row, column: column}, format, args...)
}

// addPeople adds a resource for each person with skills in a table that has a required skill.
func (s *resourceReader) addPeople() {
	for _, p := range s.peopleIndex.people {
		s.isConsumable[normalizeLabel(p.name)] = s.isConsumable[normalizeLabel(p.name)] || p.isConsumable
		if !p.isConsumable && (p.table.hasRequiredSkill && p.skills != nil || p.listRequiredSkills() != nil) {
			s.getOrAddPersonResource(p)
		}
	}
}

func (s *resourceReader) getOrAddPersonResource(p *person) *resource {
	res := s.getOrAddResource(p.name, nil)
	if res.person == nil && p.hasCapacity && !res.hasExplicitCapacity {
		res.capacity, res.hasExplicitCapacity = p.capacity, true
	}
	res.person, p.isResource = p, true
	return res
}

func (p *person) listRequiredSkills() (names []string) {
	for _, s := range p.skills {
		if s.isRequired {
			names = append(names, s.name)
		}
	}
	return names
}

// readReferences is readNames for a plan with people tables.
func (s *resourceReader) readReferences(column int) {
	cells, items := s.listFilledCells(column)
	for i, it := range items {
		references, location := s.peopleIndex.resolveCell(cells[i]), cellLocation{row: it.row, column: column}
		for k, ref := range references {
			key := assignment{it, normalizeLabel(ref.resolvedName())}
			firstColumn, isRepeated := s.assignmentColumns[key]
			switch {
			case !isRepeated || firstColumn == column:
			case ref.skill == nil:
				continue
			case !isSameSeries(s.headers[firstColumn], s.headers[column]):
				s.failAtLocation(location, "%s is also in column %s; write the total in one cell", input.Quote(ref.name), input.Quote(s.headers[firstColumn]))
			}
			s.assignmentColumns[key] = column
			ref = s.applyCountCell(ref, len(references), location)
			ref.unitsText = cmp.Or(ref.unitsText, s.readAllocation(it.row, k, len(references)))
			s.addReference(it, ref, location)
		}
	}
}

// applyCountCell gives a skill the count in its row. referenceCount is the number of entries in its cell.
func (s *resourceReader) applyCountCell(ref reference, referenceCount int, location cellLocation) reference {
	count := s.getCell(location.row, countRole)
	if IsBlank(count) || ref.skill == nil {
		return ref
	}
	if referenceCount > 1 || ref.count > 0 || ref.unitsText != "" {
		s.failAtLocation(location, "column %s also has a count for %s; write the counts in one of the two cells",
			input.Quote(s.headers[s.primaryColumns[countRole]]), input.Quote(location.row.cell(location.column)))
	}
	ref = s.peopleIndex.resolveName(ref.name, true)
	ref.unitsText = count
	if number := parseCountWord(count); number > 0 {
		ref.unitsText = strconv.Itoa(number)
	}
	return ref
}

// isSameSeries reports whether two headers differ only in a trailing number.
func isSameSeries(a, b string) bool {
	return strings.TrimRightFunc(parseHeaderText(a).key, unicode.IsDigit) == strings.TrimRightFunc(parseHeaderText(b).key, unicode.IsDigit)
}

func (ref reference) resolvedName() string {
	switch {
	case ref.person != nil:
		return ref.person.name
	case ref.skill != nil:
		return ref.skill.name
	}
	return ref.name
}

// addReference adds a requirement for a skill, and otherwise a demand.
func (s *resourceReader) addReference(it *item, ref reference, location cellLocation) {
	name := ref.resolvedName()
	_, unitsErr := s.parseUnits(cmp.Or(ref.unitsText, "1"))
	switch {
	case s.isPast(it) && (ref.err != nil || ref.person == nil): // its people may have left
		if ref.skill != nil && ref.skill.isRequired {
			return
		}
	case ref.err != nil && !s.hasExplicitCapacity(name):
		s.failAtLocation(location, "%v", ref.err)
	case ref.skill != nil && ref.skill.isRequired:
		s.addRequirement(it, ref, location)
		return
	case ref.skill != nil:
		s.checkPooledSkill(ref.skill, location)
	case ref.person != nil && !ref.person.isConsumable:
		s.getOrAddPersonResource(ref.person)
	case ref.person == nil && s.peopleIndex.isExhaustive && unitsErr == nil && !s.hasExplicitCapacity(name) && !s.isConsumable[normalizeLabel(name)]:
		s.failAtLocation(location, "%s is neither a name nor a skill in %s; correct it, list it there, or pass --capacity %s",
			input.Quote(name), s.peopleIndex.describeTables(), quoteFlagValue(name+"=1"))
	}
	for range min(max(ref.count, 1), maxResources) {
		s.addAssignment(it, name, ref.unitsText)
	}
}

func (r *peopleIndex) describeTables() string {
	return strings.Join(slices.Compact(sliceutil.Map(r.tables, func(t *peopleTable) string { return t.table.describe() })), " or ")
}

// checkPooledSkill rejects a capacity for a skill if one of its people has another required skill,
// since that person could be booked twice.
func (s *resourceReader) checkPooledSkill(pooled *skill, location cellLocation) {
	for _, p := range pooled.members {
		if others := p.listRequiredSkills(); others != nil {
			s.failAtLocation(location, "the skill %s has a capacity, but %s also works as %s; remove the capacity",
				input.Quote(pooled.name), input.Quote(p.name), input.Quote(others[0]))
		}
	}
}

// readSkillCounts reads a numeric column whose header is a required skill, and reports whether it is one.
func (s *resourceReader) readSkillCounts(column int) bool {
	if s.peopleIndex == nil {
		return false
	}
	ref := s.peopleIndex.resolveName(s.headers[column], true)
	if ref.skill == nil || s.hasExplicitCapacity(s.headers[column]) {
		return false
	}
	cells, items := s.listFilledCells(column)
	for i, it := range items {
		ref.unitsText = cells[i]
		s.addReference(it, ref, cellLocation{row: it.row, column: column})
	}
	return true
}

// addRequirement reads 2 or 200% as two people, and 50% as half of one person's time.
func (s *resourceReader) addRequirement(it *item, ref reference, location cellLocation) {
	units, err := s.parseUnits(cmp.Or(ref.unitsText, "1"))
	q := requirement{demand: demand{it, units}, skill: ref.skill, count: int64(max(ref.count, 1)), location: location}
	name := ref.skill.name
	switch {
	case err != nil:
		s.failAtLocation(location, "the units of %s, such as [2] or [50%%]: %v", input.Quote(name), err)
	case units == 0:
		return
	case len(ref.skill.members) == 0:
		s.failAtLocation(location, "no one has the skill %s in %s", input.Quote(name), ref.skill.tables[0].table.describe())
	case units < 0 || units > maxResources || units > 1 && (ref.count > 1 || !worktime.IsInteger(units)):
		s.failAtLocation(location, "%s of %s is neither a number of people nor a fraction of one; write it as in %s",
			input.Quote(ref.unitsText), input.Quote(name), input.Quote(name+" x2, "+name+"[50%]"))
	case units > 1:
		q.count, q.units = int64(math.Round(units)), 1
	}
	s.requirements = append(s.requirements, q)
}

// computeSkillScale returns the scale of all people with required skills. They share one, since an
// amount must mean the same for each of them.
func (s *resourceReader) computeSkillScale() float64 {
	scale := s.computeScale(&resource{demands: sliceutil.Map(s.requirements, func(q requirement) demand { return q.demand })})
	for _, res := range s.resources {
		if res.listSkills() != nil {
			scale = max(scale, s.computeScale(res))
		}
	}
	return scale
}

func (res *resource) listSkills() []string {
	if res.person == nil {
		return nil
	}
	return res.person.listRequiredSkills()
}

// addRequirements adds the requirements to their tasks, and merges equal ones.
func (s *resourceReader) addRequirements() {
	// roleCounts has the number of roles in a task that each pool of several units can fill.
	roleCounts := map[assignment]int64{}
	for _, q := range s.requirements {
		task := s.findHoldingTask(q.item)
		if task == nil {
			continue
		}
		added := project.ResourceRequirement{Skill: q.skill.name, Count: new(q.count)}
		if s.skillScale > 1 {
			added.Amount = new(scaleUnits(q.units, s.skillScale))
		}
		if k := slices.IndexFunc(task.ResourceRequirements, func(other project.ResourceRequirement) bool {
			return other.Skill == added.Skill && (added.Amount == nil || *other.Amount == *added.Amount)
		}); k != none {
			*task.ResourceRequirements[k].Count += q.count
		} else {
			task.ResourceRequirements = append(task.ResourceRequirements, added)
		}
		s.checkPools(q, roleCounts)
		s.excludeNamedMembers(task, q)
	}
}

// excludeNamedMembers keeps a person whom the task names from also filling q, where the load would allow
// that. It turns the demand into a requirement, since those of one task get distinct resources.
func (s *resourceReader) excludeNamedMembers(task *project.Task, q requirement) {
	for _, name := range slices.Sorted(maps.Keys(task.Demand)) {
		res, amount := s.byName[normalizeLabel(name)], task.Demand[name].Min()
		if res.person == nil || !res.person.hasSkill(q.skill) || slices.Contains(s.resources[:s.demandColumnCount], res) || name == q.skill.name {
			continue
		}
		if task.Duration.Min() == 0 || amount+scaleUnits(q.units, s.skillScale) <= scaleUnits(res.capacity, s.skillScale) {
			task.ResourceRequirements = append(task.ResourceRequirements, project.ResourceRequirement{Skill: name, Count: new(int64(1)), Amount: &amount})
			delete(task.Demand, name)
		}
	}
}
