package oracle

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/project"
)

// RandomAssignmentProject is [RandomRichProject] with skills, dimensions and resource requirements.
// In about half of the projects, some resources are interchangeable.
func RandomAssignmentProject(rng *rand.Rand) *project.Project {
	return generateProject(projectGenerator{randomSource: randomSource{rng}, hasAllFeatures: true, hasRequirements: true}, 4)
}

// RandomOpenAssignmentProject combines [RandomAssignmentProject] and [RandomOpenProject].
func RandomOpenAssignmentProject(rng *rand.Rand) *project.Project {
	return generateProject(projectGenerator{randomSource: randomSource{rng}, hasOpenWindows: true, hasAllFeatures: true, hasRequirements: true}, 3)
}

func (g *projectGenerator) addRequirements() {
	isUniform := g.drawOneIn(2)
	skills := g.addSkilledResources(isUniform)
	hasDimensions := slices.ContainsFunc(g.p.Resources, func(r project.Resource) bool { return r.Dimensions != nil })
	g.updateModes(func(m *project.Mode) {
		if !g.drawOneIn(3) {
			m.Demand = nil // most projects would be infeasible with all their demands
		}
		if hasDimensions && g.drawOneIn(2) {
			amounts := map[string]int64{"cpu": g.drawBetween(0, 2), "ram": g.drawBetween(0, 2)}
			m.ResourceRequirements = append(m.ResourceRequirements, project.ResourceRequirement{Skill: "node", Dimensions: amounts})
		}
		for range [...]int{0, 1, 1, 1, 1, 2}[g.IntN(6)] {
			m.ResourceRequirements = append(m.ResourceRequirements, g.generateRequirement(skills, isUniform))
		}
	})
}

func (g *projectGenerator) generateRequirement(skills []string, isUniform bool) project.ResourceRequirement {
	q := project.ResourceRequirement{Skill: skills[g.IntN(len(skills))], Count: g.drawOptional(4, 1, 2)}
	if g.drawOneIn(30) {
		q.Count = new(g.drawBetween(0, 3))
	}
	if isUniform && !g.drawOneIn(10) {
		return q
	}
	q.Amount = g.drawOptional(5, 0, 2)
	if g.drawOneIn(3) {
		q.SameAs = g.p.Tasks[g.IntN(len(g.p.Tasks))].Name
	}
	if g.drawOneIn(12) {
		q.Skill = g.p.Resources[g.IntN(len(g.p.Resources))].Name
	}
	return q
}

// addSkilledResources gives skills to new and existing resources, and lists them with repetitions.
func (g *projectGenerator) addSkilledResources(isUniform bool) (skills []string) {
	skillSets := [][]string{{"u"}, {"u", "v"}, {"u"}, {"v"}}
	for k := range g.p.Resources {
		if !isUniform && g.drawOneIn(2) {
			g.p.Resources[k].Skills = skillSets[g.IntN(len(skillSets))]
		}
	}
	var worker project.Resource
	for k := range g.drawBetween(2, 4) {
		if k == 0 || !isUniform || g.drawOneIn(3) {
			worker = project.Resource{Capacity: project.Fixed(1 + g.drawBetween(0, 7)/7), Skills: skillSets[g.IntN(len(skillSets))], Calendar: g.generateBreak()}
		}
		worker.Name = fmt.Sprint("w", k)
		g.p.Resources, skills = append(g.p.Resources, worker), append(skills, worker.Skills...)
	}
	if !isUniform && g.drawOneIn(2) {
		g.p.Resources = append(g.p.Resources, project.Resource{
			Name: "n0", Skills: []string{"node"}, Calendar: g.generateBreak(),
			Dimensions: map[string]project.Range{"cpu": project.Fixed(g.drawBetween(1, 3)), "ram": project.Fixed(2)},
		}, project.Resource{
			Name: "n1", Skills: []string{"node", "u"}, NonRenewable: g.drawOneIn(6), Dimensions: map[string]project.Range{"cpu": g.drawRange(2, 4)},
		})
	}
	return skills
}

// generateBreak returns a calendar with one break, or nil.
func (g *projectGenerator) generateBreak() []project.Window {
	if g.drawOneIn(2) {
		return nil
	}
	from := g.timeOffset + g.drawBetween(0, 4)
	return []project.Window{{From: from, To: from + g.drawBetween(1, 2)}}
}
