package instances

import (
	"slices"
	"strconv"

	"github.com/cumulus-solver/cumulus/project"
)

// multiSkillModel is the model of Young, Feydy and Schutt, "Constraint Programming Applied to the
// Multi-Skill Project Scheduling Problem" (2017).
var multiSkillModel = dznModel{
	name:       "multi-skill",
	parameters: []string{"nActs", "dur", "nSkills", "sreq", "nResources", "mastery", "nPrecs", "pred", "succ"},
	// These are bounds on the makespan, and sets that follow from the other parameters.
	derivedParameters: []string{"mint", "maxt", "SumOfsreq", "nUnrels", "unpred", "unsucc", "USEFUL_RES", "POTENTIAL_ACT"},
	read:              (*dznParser).readMultiSkill,
}

func (p *dznParser) readMultiSkill() {
	p.readIndexSet("ACT", "nActs", maxTasks)
	p.readIndexSet("RESOURCE", "nResources", maxResources)
	p.readIndexSet("PREC", "nPrecs", maxPrecedences)
	skills := makeNumberedNames(p.readIndexSet("SKILL", "nSkills", maxResources), 1)
	for k := range skills {
		skills[k] = "skill " + skills[k]
	}
	p.readArray("dur", []string{"ACT"}, func(t int) {
		duration := p.readNonNegative()
		p.addTask(p.tokenStart, project.Task{Name: strconv.Itoa(t + 1), Duration: project.Fixed(duration)})
	})
	p.readArray("mastery", []string{"RESOURCE", "SKILL"}, func(i int) {
		hasSkill := p.readBoolean()
		if i%len(skills) == 0 {
			resource := newNumberedResource(i/len(skills), false)
			resource.Capacity = project.Fixed(1)
			p.addResource(p.tokenStart, resource)
		}
		if resource := &p.Resources[len(p.Resources)-1]; hasSkill {
			resource.Skills = append(resource.Skills, skills[i%len(skills)])
		}
	})
	p.readArray("sreq", []string{"ACT", "SKILL"}, func(i int) {
		if task, count := &p.Tasks[i/len(skills)], p.readNonNegative(); count > 0 {
			task.ResourceRequirements = append(task.ResourceRequirements, project.ResourceRequirement{Skill: skills[i%len(skills)], Count: &count})
			p.taskOffsets[i/len(skills)] = p.tokenStart // the line to report for an unknown skill
		}
	})
	var predecessors []string
	p.readArray("pred", []string{"PREC"}, func(int) { predecessors = append(predecessors, p.readTaskName()) })
	p.readArray("succ", []string{"PREC"}, func(i int) {
		successor := p.readTaskName()
		p.addPrecedence(p.tokenStart, project.Precedence{From: predecessors[i], To: successor})
	})
}

func (p *dznParser) readBoolean() bool {
	token := p.nextToken()
	if !slices.Contains([]string{"true", "false", "1", "0"}, token) {
		p.failUnexpected(token, "true or false")
	}
	return token == "true" || token == "1"
}

func (p *dznParser) readTaskName() string {
	number := p.readNonNegative()
	if number < 1 || number > int64(len(p.Tasks)) {
		p.failAt(p.tokenStart, "%s: task %d does not exist; the tasks are 1 to %d", p.parameter, number, len(p.Tasks))
		return ""
	}
	return p.Tasks[number-1].Name
}
