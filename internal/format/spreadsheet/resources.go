package spreadsheet

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// assignDemandColumns gives the demand role to each column that has a capacity, unless its header
// is reserved.
func (r *reader) assignDemandColumns() {
	for column, header := range r.headers {
		m := r.matches[column]
		if header == "" || m.rank == explicitRank || r.isIgnored(header) || m.reserved && r.roles[column] != noRole {
			continue
		}
		hasCapacityCell := r.capacityRow != nil && hasDigit(r.capacityRow.cell(column))
		isList := m.role == resourcesRole && r.majorityMatches(column, func(cell string) bool { return !isNumber(cell) })
		if (r.hasCapacityOption(header) || hasCapacityCell) && !isList && r.roles[column] != nameRole && r.roles[column] != durationRole {
			r.matches[column] = headerMatch{role: demandRole}
		}
	}
	r.assignRoles()
}

func (o Options) hasCapacityOption(resource string) bool {
	for name := range o.Capacities {
		if isSameHeader(name, resource) {
			return true
		}
	}
	return false
}

// A resource has its capacity and demands in units, which can be fractional.
type resource struct {
	name     string
	capacity float64
	// hasExplicitCapacity is false if the capacity is the default of 1.
	hasExplicitCapacity bool
	demands             []demand
	// person is nil unless a people table lists the resource.
	person *person
}

type demand struct {
	item  *item
	units float64
}

// A resourceReader collects resources from demand columns, name columns and related tables.
type resourceReader struct {
	*reader
	resources []*resource
	byName    map[string]*resource
	// isConsumable marks materials and costs. Planning tools list them as resources, but they are
	// not constraints.
	isConsumable map[string]bool
	// assignmentColumns has the first column that names each assignment.
	assignmentColumns map[assignment]int
	requirements      []requirement
	// skillScale is the scale of the resources that have skills, and pools caches listPools.
	skillScale float64
	pools      map[*skill][]*person
}

type assignment struct {
	item     *item
	resource string
}

func (r *reader) readResources() {
	s := &resourceReader{
		reader: r, byName: map[string]*resource{}, isConsumable: map[string]bool{}, assignmentColumns: map[assignment]int{}, pools: map[*skill][]*person{},
	}
	for _, column := range r.listColumns(demandRole) {
		if !s.readSkillCounts(column) {
			s.readDemandColumn(column)
		}
	}
	r.demandColumnCount = len(s.resources)
	tableCapacities := s.readResourceTable()
	if r.peopleIndex != nil {
		s.addPeople()
	}
	for _, column := range r.listColumns(resourcesRole) {
		s.readNames(column)
	}
	if !r.hasRole(resourcesRole) {
		s.readAssignmentTable()
	}
	for name, capacity := range tableCapacities {
		if res := s.byName[name]; res != nil && !res.hasExplicitCapacity {
			res.capacity, res.hasExplicitCapacity = capacity, true
		}
	}
	s.applyCapacityOptions()
	s.rejectJoinedNames()
	s.skillScale = s.computeSkillScale()
	var defaultedNames []string
	for _, res := range s.resources {
		s.addResource(res)
		if !res.hasExplicitCapacity && res.person == nil {
			defaultedNames = append(defaultedNames, res.name)
		}
	}
	s.addRequirements()
	r.addListNote("these resources have the default capacity 1, which --capacity overrides", defaultedNames)
	if r.err == nil {
		s.applyAbsences()
	}
}

func (s *resourceReader) getOrAddResource(name string, row *Row) *resource {
	res := s.byName[normalizeLabel(name)]
	if res == nil {
		res = &resource{name: name, capacity: 1}
		if len(s.resources) == maxResources {
			s.failAt(row, "more than the limit of %d resources", maxResources)
			return res
		}
		s.byName[normalizeLabel(name)], s.resources = res, append(s.resources, res)
	}
	return res
}

var headcountPattern = input.NewPattern(`(?i)^([\d.,]+) ?(?:[x×]|people|person(?:s|en|nes?|as?)?|workers?|m[ae]n|staff|ftes?)$`)

func (r *reader) parseUnits(text string) (float64, error) { return parseUnits(r.notation, text) }

// parseUnits reads 2, 0.5, 50% or "2 people".
func parseUnits(notation worktime.Notation, text string) (float64, error) {
	number, isPercent := strings.CutSuffix(text, "%")
	if match := headcountPattern().FindStringSubmatch(text); match != nil {
		number = match[1]
	}
	units, err := notation.ParseNumber(strings.TrimSpace(number))
	if isPercent {
		units /= 100
	}
	return units, err
}

func (s *resourceReader) readDemandColumn(column int) {
	delete(s.byName, normalizeLabel(s.headers[column])) // "Crew" and "crew" are two columns, and so two resources
	res := s.getOrAddResource(s.headers[column], s.headerRow())
	readUnits := func(row *Row) float64 {
		units, err := s.parseUnits(row.cell(column))
		if err != nil {
			s.failAt(row, "column %s, read as a resource: %w", input.Quote(res.name), err)
		}
		return units
	}
	res.hasExplicitCapacity = true
	if s.capacityRow != nil && !IsBlank(s.capacityRow.cell(column)) {
		res.capacity = readUnits(s.capacityRow)
	}
	_, items := s.listFilledCells(column)
	for _, it := range items {
		res.demands = append(res.demands, demand{it, readUnits(it.row)})
	}
}

func (s *resourceReader) applyCapacityOptions() {
	for _, name := range slices.Sorted(maps.Keys(s.Capacities)) {
		index := slices.IndexFunc(s.resources, func(res *resource) bool { return res.name == name })
		if index < 0 {
			index = slices.IndexFunc(s.resources, func(res *resource) bool { return isSameHeader(res.name, name) })
		}
		if index < 0 {
			s.failAt(nil, "a capacity is given for %q, but the file has no such resource", name)
			return
		}
		s.resources[index].capacity, s.resources[index].hasExplicitCapacity = s.Capacities[name], true
	}
}

// computeScale returns the smallest power of 100, up to maxScale, that makes the capacity and all
// demands integers.
func (s *resourceReader) computeScale(res *resource) float64 {
	const maxScale = 10_000
	for scale := 1.0; scale < maxScale; scale *= 100 {
		isFractional := func(d demand) bool { return !worktime.IsInteger(d.units * scale) }
		if worktime.IsInteger(res.capacity*scale) && !slices.ContainsFunc(res.demands, isFractional) {
			return scale
		}
	}
	return maxScale
}

// scaleUnits rounds down, so that three demands of 1/3 fit in one unit. Project.Validate reports
// values out of range.
func scaleUnits(units, scale float64) int64 {
	return int64(math.Floor(max(min(units*scale, 1e18), -1e18) + 1e-6))
}

func (s *resourceReader) addResource(res *resource) {
	p, scale, skills := s.Plan.Project, s.computeScale(res), res.listSkills()
	if skills != nil {
		scale = s.skillScale
	}
	toInteger := func(units float64) int64 { return scaleUnits(units, scale) }
	if scale > 1 {
		if s.Plan.resourceScales == nil {
			s.Plan.resourceScales = map[string]int64{}
		}
		s.Plan.resourceScales[res.name] = int64(scale)
	}
	p.Resources = append(p.Resources, project.Resource{Name: res.name, Capacity: project.Fixed(toInteger(res.capacity)), Skills: skills})
	for _, d := range res.demands {
		if d.units == 0 {
			continue
		}
		task := s.findHoldingTask(d.item)
		if task == nil {
			continue
		}
		if task.Demand == nil {
			task.Demand = map[string]project.Range{}
		}
		amount := task.Demand[res.name].Min() + toInteger(d.units)
		task.Demand[res.name] = project.Fixed(amount)
		if !res.hasExplicitCapacity && amount > toInteger(1) && task.Duration.Min() > 0 {
			s.failAt(d.item.row, "task %s needs %s of %s, which has one unit; pass --capacity %s", input.Quote(task.Name),
				s.Plan.FormatAmount(res.name, amount), input.Quote(res.name), quoteFlagValue(res.name+"=N"))
		}
	}
	s.checkSummaryDemands(res, toInteger(res.capacity))
}

// findHoldingTask returns the task that holds an item's resources, or nil. It adds one for a summary.
func (s *resourceReader) findHoldingTask(it *item) *project.Task {
	if s.isPast(it) {
		return nil
	}
	if it.Task == none && len(s.listTasks(it.rowNumber-1)) > 0 {
		s.addSpanTask(it.rowNumber - 1)
	}
	if it.Task == none {
		return nil
	}
	return &s.Plan.Project.Tasks[it.Task]
}

// checkSummaryDemands rejects an overload by a row and its summaries alone. Such a summary
// probably repeats or totals the demands of its tasks.
func (s *resourceReader) checkSummaryDemands(res *resource, capacity int64) {
	tasks := s.Plan.Project.Tasks
	for _, d := range res.demands {
		if d.item.Task == none || s.isPast(d.item) || tasks[d.item.Task].Duration.Min() == 0 {
			continue
		}
		total := tasks[d.item.Task].Demand[res.name].Min()
		for ancestor := d.item.Parent; ancestor != none; ancestor = s.items[ancestor].Parent {
			summary := &s.items[ancestor]
			if summary.Task == none {
				continue
			}
			amount := tasks[summary.Task].Demand[res.name].Min()
			total += amount
			if amount > 0 && total > capacity {
				s.failAt(summary.row, "the summary %s holds %s while %s needs it too, which exceeds its capacity; clear the summary's cell, "+
					"or pass --capacity %s", input.Quote(summary.Name), input.Quote(res.name), input.Quote(d.item.Name), quoteFlagValue(res.name+"=N"))
			}
		}
	}
}
