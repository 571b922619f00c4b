package infeasibility

// Skills as parts of a conflict. Dropping a skill drops the requirements for it. While a skill is
// kept, so is every resource that has it, since fewer candidates would restrict the project.

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/project"
)

// A skill is one that some requirement asks for.
type skill struct {
	name string
	// holders indexes the resources that have the skill.
	holders []int
	// dimensions holds those of its requirements' amounts, and "" for a plain amount.
	dimensions map[string]bool
}

// listSkills returns the required skills in order of first use.
func listSkills(p *project.Project) (skills []skill) {
	index := map[string]int{}
	for _, t := range p.Tasks {
		for _, q := range listRequirements(t) {
			if _, found := index[q.Skill]; !found {
				index[q.Skill], skills = len(skills), append(skills, skill{name: q.Skill, dimensions: map[string]bool{}})
			}
			for dimension := range listAmounts(q) {
				skills[index[q.Skill]].dimensions[dimension] = true
			}
		}
	}
	for r := 0; r < len(p.Resources) && len(skills) > 0; r++ {
		for _, name := range append([]string{p.Resources[r].Name}, p.Resources[r].Skills...) {
			if k, found := index[name]; found {
				skills[k].holders = slices.Compact(append(skills[k].holders, r))
			}
		}
	}
	return skills
}

func listRequirements(t project.Task) []project.ResourceRequirement {
	requirements := slices.Clip(t.ResourceRequirements)
	for _, mode := range t.Modes {
		requirements = append(requirements, mode.ResourceRequirements...)
	}
	return requirements
}

// listAmounts returns the amounts of q by dimension, where "" is a plain amount.
func listAmounts(q project.ResourceRequirement) map[string]int64 {
	if q.Dimensions != nil {
		return q.Dimensions
	}
	return map[string]int64{"": defaultToOne(q.Amount)}
}

// listCapacities is listAmounts for a resource.
func listCapacities(r project.Resource) map[string]project.Range {
	if len(r.Dimensions) > 0 {
		return r.Dimensions
	}
	return map[string]project.Range{"": r.Capacity}
}

// qualifyName returns the name by which demands and messages refer to a dimension of a resource or skill.
func qualifyName(name, dimension string) string {
	if dimension == "" {
		return name
	}
	return name + "/" + dimension
}

func hasSkill(r project.Resource, name string) bool {
	return r.Name == name || slices.Contains(r.Skills, name)
}

// mayUse reports whether mode can put a load on r.
func mayUse(mode project.Mode, r project.Resource) bool {
	for dimension := range listCapacities(r) {
		if mode.Demand[qualifyName(r.Name, dimension)].Max() > 0 {
			return true
		}
	}
	return slices.ContainsFunc(mode.ResourceRequirements, func(q project.ResourceRequirement) bool { return hasSkill(r, q.Skill) })
}

// computeResourceStatuses returns c.resources with the resources that the kept skills need marked
// as required. A project is invalid if it lacks a dimension of an amount, so one resource with
// that dimension is needed too.
func (c *conflict) computeResourceStatuses() []partStatus {
	statuses := slices.Clone(c.resources)
	for _, s := range filterKept(c.skillList, c.skills) {
		setStatuses(statuses, s.holders, required)
		for dimension := range s.dimensions {
			hasDimension := func(r project.Resource) bool { return !r.Dimensions[dimension].IsZero() }
			if dimension != "" && !slices.ContainsFunc(s.holders, func(r int) bool { return hasDimension(c.original.Resources[r]) }) {
				statuses[slices.IndexFunc(c.original.Resources, hasDimension)] = required
			}
		}
	}
	return statuses
}

func (c *conflict) listDroppedSkills() map[string]bool {
	isDropped := map[string]bool{}
	for k, s := range c.skillList {
		if c.skills[k] == dropped {
			isDropped[s.name] = true
		}
	}
	return isDropped
}

// restrictRequirements omits the requirements for dropped skills, and each SameAs of a dropped task.
func restrictRequirements(requirements []project.ResourceRequirement, droppedSkills, droppedTasks map[string]bool) (kept []project.ResourceRequirement) {
	for _, q := range requirements {
		if droppedTasks[q.SameAs] {
			q.SameAs = ""
		}
		if !droppedSkills[q.Skill] {
			kept = append(kept, q)
		}
	}
	return kept
}

// collectSkillLoad returns the sum of one dimension over the renewable holders of s, and the
// demands of the requirements for s. ok is false if a holder is non-renewable.
func (a *overloadSearch) collectSkillLoad(s skill, dimension string) (load resourceLoad, ok bool) {
	var sum project.Resource
	var capacity int64
	changes := map[int64]int64{}
	for _, r := range s.holders {
		holder := a.Resources[r]
		own, hasDimension := listCapacities(holder)[dimension]
		if holder.NonRenewable {
			return resourceLoad{}, false
		} else if !hasDimension {
			continue
		}
		capacity += own.Max()
		for _, w := range holder.Calendar {
			changes[w.From] += w.Capacity - own.Max()
			changes[w.To] -= w.Capacity - own.Max()
		}
	}
	sum.Capacity = project.Fixed(capacity)
	times := slices.Sorted(maps.Keys(changes))
	for k := 1; k < len(times); k++ {
		capacity += changes[times[k-1]]
		sum.Calendar = append(sum.Calendar, project.Window{From: times[k-1], To: times[k], Capacity: capacity})
	}
	return a.collectLoad(sum, func(mode project.Mode) (demand int64) {
		for _, q := range mode.ResourceRequirements {
			if q.Skill == s.name {
				demand += min(defaultToOne(q.Count), int64(len(s.holders))) * listAmounts(q)[dimension]
			}
		}
		return demand
	}), true
}

// findSkillOverload returns the reason why the holders of some skill cannot do its work, or "".
func (a *overloadSearch) findSkillOverload() string {
	for _, s := range listSkills(a.Project) {
		for _, dimension := range slices.Sorted(maps.Keys(s.dimensions)) {
			load, ok := a.collectSkillLoad(s, dimension)
			if !ok {
				continue
			}
			if o := a.findOverload(load); o != nil {
				return o.formatReason(qualifyName(s.name, dimension), fmt.Sprintf("the skill %q", s.name))
			}
			a.resources = append(a.resources, load)
		}
	}
	return ""
}

// findMinExtraHolders returns the repair that adds resources with the skill.
func findMinExtraHolders(ctx context.Context, p *project.Project, s skill, solve Solver) (Repair, error) {
	// With this many, no requirement for the skill shares a resource with another.
	var sufficientCount int64
	for _, t := range p.Tasks {
		for _, q := range listRequirements(t) {
			if q.Skill == s.name {
				sufficientCount += defaultToOne(q.Count)
			}
		}
	}
	const maxExtraHolders = 10_000
	isFeasibleWith := func(count int64) (bool, error) { return solve.isFeasible(ctx, addHolders(*p, s, count)) }
	// The search goes upward, since many more resources make the project much larger.
	var infeasibleCount int64
	for limit := min(sufficientCount, maxExtraHolders); infeasibleCount < limit; {
		count := min(max(1, 4*infeasibleCount), limit)
		switch isFeasible, err := isFeasibleWith(count); {
		case err != nil:
			return Repair{}, err
		case isFeasible:
			return findMinFeasibleValue(infeasibleCount, count, isFeasibleWith)
		}
		infeasibleCount = count
	}
	return Repair{Proven: sufficientCount <= maxExtraHolders}, nil
}

// addHolders adds count resources that have only the skill s, and no calendar or setups. They have
// the largest capacities among its holders, with dimensions if its amounts have some.
func addHolders(p project.Project, s skill, count int64) *project.Project {
	holder := project.Resource{Skills: []string{s.name}, Dimensions: map[string]project.Range{}}
	for _, r := range s.holders {
		holder.NonRenewable = p.Resources[r].NonRenewable && (holder.NonRenewable || r == s.holders[0])
		for dimension, capacity := range listCapacities(p.Resources[r]) {
			maxCapacity := max(holder.Dimensions[dimension].Max(), capacity.Max())
			for _, w := range p.Resources[r].Calendar {
				maxCapacity = max(maxCapacity, w.Capacity)
			}
			holder.Dimensions[dimension] = project.Fixed(maxCapacity)
		}
	}
	if plain, hasPlain := holder.Dimensions[""]; hasPlain && (s.dimensions[""] || len(holder.Dimensions) == 1) {
		holder.Capacity, holder.Dimensions = plain, nil
	}
	delete(holder.Dimensions, "")
	return AddCopies(p, holder, count)
}

// AddCopies adds count copies of holder under new names.
func AddCopies(p project.Project, holder project.Resource, count int64) *project.Project {
	// The prefix is longer than every name and skill, so it collides with none.
	var prefixLength int
	for _, r := range p.Resources {
		for _, name := range append([]string{r.Name}, r.Skills...) {
			prefixLength = max(prefixLength, len(name)+1)
		}
	}
	p.Resources = slices.Clone(p.Resources)
	for k := range count {
		holder.Name = strings.Repeat("+", prefixLength) + strconv.FormatInt(k, 10)
		p.Resources = append(p.Resources, holder)
	}
	return &p
}
