package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

const (
	machineHeight, profileHeight, compactProfileHeight = 30, 84, 48
	// resourceColumnWidth is the width for the y-axis labels of a profile or the utilization of a machine.
	resourceColumnWidth = 76
)

func (d *drawing) indexResources() {
	d.resourceIndex = make(map[string]int, len(d.Project.Resources))
	for r, resource := range d.Project.Resources {
		d.resourceIndex[resource.Name] = r
		exceedsOne := slices.ContainsFunc(resource.Calendar, func(w project.Window) bool { return w.Capacity > 1 })
		exceedsOne = exceedsOne || resource.Overload != nil && d.Schedule.Resources[r].Peak > 1
		isDimension := d.groups[d.groupOfResource[r]].dimensions != nil
		d.isMachine = append(d.isMachine, !isDimension && !resource.NonRenewable && d.Schedule.Resources[r].Capacity == 1 && !exceedsOne)
	}
}

func (d *drawing) measureResourceLabels() (width float64) {
	for r, usage := range d.Schedule.Resources {
		if !d.Project.Resources[r].NonRenewable {
			width = max(width, estimateWidth(usage.Name), estimateWidth(d.formatPeak(usage)))
		}
	}
	for _, stock := range d.Project.Stocks {
		width = max(width, estimateWidth(stock.Name), estimateWidth("stock"))
	}
	return margin + width + resourceColumnWidth
}

func (d *drawing) formatPeak(usage project.Usage) string {
	return fmt.Sprintf("peak %s of %s", d.FormatAmount(usage.Name, usage.Peak), d.FormatAmount(usage.Name, usage.Capacity))
}

// addResourceBands adds a row of bars for each machine and each assignable resource, and a profile for each other
// renewable resource and each stock.
func (d *drawing) addResourceBands() {
	entriesOfGroup := make([][]int, len(d.groups))
	for _, i := range sortByStart(d.ScheduledPlan) {
		if e := d.Entries[i]; e.IsScheduled && e.Start < e.End {
			for _, g := range d.groupsOfTask[e.Task] {
				entriesOfGroup[g] = append(entriesOfGroup[g], i)
			}
		}
	}
	var machines, profiles []band
	getLoads := sync.OnceValue(func() [][]project.Step { return d.Project.Loads(d.Schedule) })
	for g, group := range d.groups {
		switch r := group.firstResource; {
		case d.Project.Resources[r].NonRenewable:
		case group.isAssignable:
			machines = append(machines, d.drawAssignee(g, entriesOfGroup[g], getLoads)...)
		case d.isMachine[r]:
			machines = append(machines, d.drawMachine(group.name, r, entriesOfGroup[g]))
		default:
			profiles = append(profiles, d.drawLoad(r, getLoads()[r], profileHeight))
		}
	}
	getLevels := sync.OnceValue(func() [][]project.Step { return d.Project.Levels(d.Schedule) })
	for k := range d.Project.Stocks {
		profiles = append(profiles, d.drawStock(&d.Project.Stocks[k], getLevels()[k]))
	}
	if len(machines)+len(profiles) == 0 {
		return
	}
	title := "Resources"
	if d.jobOfTask != nil && !d.hasAssignableResources {
		title = "Machines"
	}
	d.startSection(title, d.drawLabel("heading", margin, axisHeight-8, title))
	axisTop := d.BandsBottom
	for _, b := range slices.Concat(machines, profiles) {
		if b.class == machineClass && d.hasAssignableResources && d.BandsBottom-axisTop > rowsPerAxis*rowHeight {
			d.repeatAxis(d.drawLabel("heading", margin, axisHeight-8, title))
			axisTop = d.BandsBottom
		}
		d.addBand(b)
	}
}

// drawDowntime hatches the intervals in which resource r has capacity 0. It draws nothing if rowCount copies would
// exceed maxShapes.
func (d *drawing) drawDowntime(r int, height float64, rowCount int) markup {
	const maxShapes = 5000
	calendar := d.Project.Resources[r].Calendar
	if len(calendar)*rowCount > maxShapes {
		return ""
	}
	var shapes []markup
	for _, w := range calendar {
		if w.Capacity == 0 && w.To > d.minTime && w.From < d.maxTime {
			d.usedClasses["closed"] = true
			shapes = append(shapes, d.drawInterval("closed", w.From, w.To, 0, height))
		}
	}
	return joinMarkup(shapes)
}

const machineBaseline, machineClass = machineHeight/2 + 4, "row machine"

// drawMachine draws the tasks of resource r, given in order of start. Overlapping tasks get separate lanes.
func (d *drawing) drawMachine(name string, r int, entryIndexes []int) band {
	const padding, maxLaneHeight, minLabelledHeight, maxLanesHeight = 4, 18, 11, 132
	lanes, laneCount := d.assignLanes(entryIndexes)
	laneHeight := float64(machineHeight - 2*padding)
	if laneCount > 1 {
		laneHeight = min(maxLaneHeight, max(math.Floor(maxLanesHeight/float64(laneCount)), 1))
	}
	height := 2*padding + laneHeight*float64(max(laneCount, 1))
	shapes := []markup{d.drawDowntime(r, height, 1), d.drawSetups(r, entryIndexes)}
	var segments []project.Window
	for k, i := range entryIndexes {
		segments = append(segments, d.listSegments(d.Entries[i])...)
		center, label := padding+laneHeight*(float64(lanes[k])+0.5), markup("")
		if laneHeight >= minLabelledHeight {
			label = d.drawNameInBar(d.Entries[i], center+4)
		}
		shapes = append(shapes, d.drawBar(i, center, laneHeight, label))
	}
	busyTime := measureUnion(segments)
	utilization := float64(busyTime) / float64(max(d.scheduleEnd-d.scheduleStart, 1))
	return band{
		class: machineClass, height: height, shapes: joinMarkup(shapes),
		labels: d.drawLabel("name", margin, machineBaseline, sanitizeText(name)) +
			d.drawRightLabel("detail column", columnGap, machineBaseline, fmt.Sprintf("%.0f%% busy", 100*utilization)),
	}
}

// measureUnion returns the length of the union of intervals. It sorts them.
func measureUnion(intervals []project.Window) (length int64) {
	slices.SortFunc(intervals, compareStarts)
	end := int64(math.MinInt64)
	for _, interval := range intervals {
		if interval.To > end {
			length, end = length+interval.To-max(interval.From, end), interval.To
		}
	}
	return length
}

func compareStarts(a, b project.Window) int { return cmp.Compare(a.From, b.From) }

// drawSetups draws each setup on resource r as a thin bar that ends at the start of the next task.
func (d *drawing) drawSetups(r int, entryIndexes []int) markup {
	const height = 8
	setupTimes := map[[2]string]int64{}
	for _, setup := range d.Project.Resources[r].Setups {
		setupTimes[[2]string{setup.From, setup.To}] = setup.Time
	}
	var shapes []markup
	for k := 1; k < len(entryIndexes); k++ {
		previous, next := d.Entries[entryIndexes[k-1]], d.Entries[entryIndexes[k]]
		fromFamily, toFamily := d.Project.Tasks[previous.Task].Family, d.Project.Tasks[next.Task].Family
		if setupTime := setupTimes[[2]string{fromFamily, toFamily}]; setupTime > 0 {
			d.usedClasses["setup"] = true
			tooltip := sanitizeText(fmt.Sprintf("setup from %s to %s: %s", fromFamily, toFamily, d.Clock.FormatDuration(setupTime)))
			shapes = append(shapes, addTooltip(tooltip, d.drawInterval("setup", next.Start-setupTime, next.Start, (machineHeight-height)/2, height)))
		}
	}
	return joinMarkup(shapes)
}

// drawNameInBar draws, at each zoom level, the first label that fits: the name, its first two words, the id or the job.
func (d *drawing) drawNameInBar(e spreadsheet.Entry, baseline float64) (labels markup) {
	candidates := []string{truncateName(e.Name, maxNameLength)}
	if words := strings.Fields(candidates[0]); len(words) > 2 {
		candidates = append(candidates, words[0]+" "+words[1]+"…")
	}
	candidates = append(candidates, formatID(e))
	if d.jobOfTask != nil {
		candidates = append(candidates, truncateName(d.jobOfTask[e.Task].label, maxNameLength))
	}
	maxWidth := float64(unlimitedWidth)
	for _, text := range candidates {
		if x, minWidth := d.fitTextInBar(e, text); text != "" && minWidth < maxWidth {
			labels += d.showAtWidths(minWidth, maxWidth, d.drawText("inside", x, 0, baseline, sanitizeText(text)))
			maxWidth = minWidth
		}
	}
	return labels
}

// clipSteps restricts a step function to the axis. The first step of the result is at minTime.
func (d *drawing) clipSteps(initialAmount int64, steps []project.Step) []project.Step {
	clipped := []project.Step{{Time: d.minTime, Amount: initialAmount}}
	for _, step := range steps {
		if last := &clipped[len(clipped)-1]; step.Time <= last.Time {
			last.Amount = step.Amount
		} else if step.Time <= d.maxTime {
			clipped = append(clipped, step)
		}
	}
	return clipped
}

func (d *drawing) drawLoad(r int, load []project.Step, height float64) band {
	resource, usage := &d.Project.Resources[r], d.Schedule.Resources[r]
	var allowed []project.Step
	if limited, overload := limitLoad(load, resource, usage); overload > 0 {
		allowed = d.clipSteps(0, limited)
	}
	capacity := d.clipSteps(usage.Capacity, listCapacitySteps(resource, usage))
	profile := d.drawProfile(usage.Name, d.formatPeak(usage), height, d.clipSteps(0, load), allowed, capacity)
	profile.shapes = d.drawDowntime(r, height, 1) + profile.shapes
	return profile
}

func (d *drawing) drawStock(stock *project.Stock, levels []project.Step) band {
	var limits [][]project.Step
	if stock.Min != 0 {
		limits = append(limits, d.clipSteps(stock.Min, nil))
	}
	if stock.Max != nil {
		limits = append(limits, d.clipSteps(*stock.Max, nil))
	}
	return d.drawProfile(stock.Name, "stock", profileHeight, d.clipSteps(stock.Initial, levels), nil, limits...)
}

// drawProfile draws levels as a filled area, and each limit as a dashed line. It highlights the area above
// allowed, unless that is nil.
func (d *drawing) drawProfile(name, subtitle string, height float64, levels, allowed []project.Step, limits ...[]project.Step) band {
	const top = 10
	bottom := height - 8
	var minLevel, maxLevel int64
	for _, step := range slices.Concat(levels, slices.Concat(limits...)) {
		minLevel, maxLevel = min(minLevel, step.Amount), max(maxLevel, step.Amount)
	}
	toY := func(level int64) float64 {
		return math.Round(10*(bottom-(bottom-top)*float64(level-minLevel)/float64(max(maxLevel-minLevel, 1)))) / 10
	}
	profile := band{
		class: "row profile", height: height,
		labels: d.drawLabel("name", margin, top+14, sanitizeText(name)) + d.drawLabel("detail subtitle", margin, top+30, subtitle),
	}
	gridStep := int64(slices.Max(listRoundSteps(float64(maxLevel-minLevel) / math.Floor(height/20))))
	for level := minLevel / gridStep * gridStep; level <= maxLevel; level += gridStep {
		profile.labels += d.drawRightLabel("detail", columnGap, math.Round(toY(level))+4, d.FormatAmount(name, level))
		profile.shapes += d.drawLine("grid", 0, toY(level), 1, toY(level))
	}
	formatArea := func(steps []project.Step) string {
		return fmt.Sprintf("M0 %g%sV%[1]gZ", toY(0), d.formatStepPath(steps, toY))
	}
	profile.shapes += d.drawPath("load", formatArea(levels), height)
	if allowed != nil {
		d.usedClasses["overload"] = true
		profile.shapes += d.drawPath("overload", formatArea(levels)+formatArea(allowed), height)
	}
	for _, limit := range limits {
		d.usedClasses["limit"] = true
		profile.shapes += d.drawPath("limit", fmt.Sprintf("M0 %g%s", toY(limit[0].Amount), d.formatStepPath(limit, toY)), height)
	}
	return profile
}

// formatStepPath returns SVG path data for a step function. Days off between two steps get the lower of their levels.
func (d *drawing) formatStepPath(steps []project.Step, toY func(int64) float64) string {
	var path strings.Builder
	fmt.Fprintf(&path, "V%g", toY(steps[0].Amount))
	for k, step := range steps[1:] {
		edge := worktime.Start
		if step.Amount < steps[k].Amount {
			edge = worktime.Finish
		}
		fmt.Fprintf(&path, "H%.2fV%g", plotWidth*d.toX(step.Time, edge), toY(step.Amount))
	}
	return path.String() + "H" + strconv.Itoa(plotWidth)
}
