package instances

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/project"
)

// parsePSPLIBWithProfiles reads RCPSP/t, in which demands and capacities have a value for each period.
func parsePSPLIBWithProfiles(builder *projectBuilder) {
	p := newPSPLIBParser(builder)
	p.hasProfiles = true
	p.readSections()
}

// hasCapacityProfiles reports whether the last section has a value for each resource and each period of the horizon.
func (p *psplibParser) hasCapacityProfiles() bool {
	_, lastSection, _ := strings.Cut(strings.ToUpper(p.text), "AVAILABILITIES")
	lookahead := psplibParser{tokenizer: tokenizer{projectBuilder: &projectBuilder{source: &source{text: lastSection}}}}
	lookahead.skipColumnHeaders()
	values, _, _ := strings.Cut(lastSection[lookahead.offset:], "*")
	valueCount := len(splitTokens(values))
	return valueCount > len(p.Resources) && int64(valueCount) == p.horizon*int64(len(p.Resources))
}

// readDemandProfiles reads the demands of each job by resource and period. A job becomes a chain of tasks
// without gaps, one for each interval of constant demand: job 2 becomes "2.1", "2.2", and so on.
func (p *psplibParser) readDemandProfiles() {
	jobPrecedenceCount := len(p.Precedences)
	firstTasks, lastTasks := map[string]string{}, map[string]string{}
	for j := 0; j < len(p.jobNames) && p.ok(); j++ {
		p.jobName = p.jobNames[j]
		p.expectNumber("the job number", j+1)
		offset := p.tokenStart
		if p.modeCounts[j] != 1 {
			p.fail("expected 1 mode with time-dependent demands, got %d", p.modeCounts[j])
		}
		p.expectNumber("the mode number", 1)
		segments := p.readSegments()
		for k := range segments {
			segments[k].Name, segments[k].Start = p.jobName, p.startWindow
			if len(segments) > 1 {
				segments[k].Name += "." + strconv.Itoa(k+1)
			}
			p.addTask(offset, segments[k])
			if k > 0 {
				p.addPrecedence(offset, project.Precedence{From: segments[k-1].Name, To: segments[k].Name, Max: new(int64(0))})
			}
		}
		firstTasks[p.jobName], lastTasks[p.jobName] = segments[0].Name, segments[len(segments)-1].Name
	}
	for i := range jobPrecedenceCount {
		precedence := &p.Precedences[i]
		precedence.From, precedence.To = lastTasks[precedence.From], firstTasks[precedence.To]
	}
}

// readSegments reads a job's duration and demands, and returns at least one unnamed task.
func (p *psplibParser) readSegments() []project.Task {
	demands := make([]map[string]project.Range, p.readCount("the duration", min(len(p.text), maxTasks)))
	for _, resource := range p.Resources {
		for period := 0; period < len(demands) && p.ok(); period++ {
			demands[period] = withDemand(demands[period], resource.Name, p.readNonNegative("a demand"))
		}
	}
	segments := []project.Task{{Duration: project.Fixed(0)}}
	for period, demand := range demands {
		if period > 0 && !maps.Equal(demand, demands[period-1]) {
			segments = append(segments, project.Task{})
		}
		segment := &segments[len(segments)-1]
		segment.Duration, segment.Demand = project.Fixed(segment.Duration.Min()+1), demand
	}
	return segments
}

// readCapacityProfiles reads the capacity of each resource in each period. No capacity is defined after
// the horizon, so the horizon is the deadline.
func (p *psplibParser) readCapacityProfiles() {
	if p.horizon < 1 || p.horizon > int64(len(p.text)) {
		p.fail("expected a capacity for each period of the horizon, which is %d", p.horizon)
	}
	p.Deadline = new(p.horizon)
	for r := 0; r < len(p.Resources) && p.ok(); r++ {
		resource := &p.Resources[r]
		var windows []project.Window
		var maxCapacity int64
		for period := int64(0); period < p.horizon && p.ok(); period++ {
			capacity := p.readNonNegative("a capacity of " + resource.Name)
			maxCapacity = max(maxCapacity, capacity)
			if period == 0 || windows[len(windows)-1].Capacity != capacity {
				windows = append(windows, project.Window{From: period, Capacity: capacity})
			}
			windows[len(windows)-1].To = period + 1
		}
		resource.Capacity, p.resourceOffsets[r] = project.Fixed(maxCapacity), p.tokenStart
		windows = slices.DeleteFunc(windows, func(window project.Window) bool { return window.Capacity == maxCapacity })
		resource.Calendar = append(resource.Calendar, windows...)
	}
}
