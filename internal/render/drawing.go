package render

import (
	"fmt"
	"html"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/project"
)

// A drawing is a chart under construction. Its exported fields and methods are the input of chart.tmpl.
type drawing struct {
	Title    string
	Captions []caption
	Legend   markup
	// The bands extend from BandsTop to BandsBottom.
	BandsTop, BandsBottom float64
	// ColumnsWidth is the part of LabelWidth that the start, finish and slack columns take.
	ColumnsWidth float64
	// Header is the band of the time axis.
	Header band
	bands  []band
	// Background has the grid lines and the days off.
	Background markup
	Links      []linkArrow
	// ResourceNames, TableHeaders and TableRows are set only for HTML.
	ResourceNames, TableHeaders []string
	TableRows                   iter.Seq[markup]

	// ScheduledPlan has demands in place of assignments, and resources in place of dimensions.
	*spreadsheet.ScheduledPlan
	axis
	groups                 []resourceGroup
	hasAssignableResources bool
	// groupOfResource and groupsOfTask have indexes of groups.
	groupOfResource []int
	groupsOfTask    [][]int
	// scheduleStart and scheduleEnd are the first start and the last end of the tasks.
	scheduleStart, scheduleEnd int64
	// jobOfTask is nil unless the project is a job shop.
	jobOfTask    []*job
	pausesOfTask [][]project.Window
	// demandsOfTask caches formatDemands, and tooltipOfEntry the escaped tooltips of the bars drawn so far.
	demandsOfTask, tooltipOfEntry []string
	// isMachine is true for each resource that runs one task at a time.
	isMachine []bool
	// usedClasses has the CSS classes that the legend must explain.
	usedClasses   map[string]bool
	resourceIndex map[string]int
}

// A caption is a line of text below the title, at baseline Y in SVG.
type caption struct {
	Text string
	Y    float64
}

const captionHeight = 18

func newDrawing(c Chart, isHTML bool) *drawing {
	d := &drawing{Title: sanitizeText(c.Title), ScheduledPlan: c.ScheduledPlan, usedClasses: map[string]bool{}}
	d.expandRequirements()
	d.tooltipOfEntry = make([]string, len(d.Entries))
	for task := range d.Schedule.Tasks {
		d.demandsOfTask = append(d.demandsOfTask, d.formatDemands(task))
	}
	d.scheduleStart, d.scheduleEnd = d.Span()
	axisStart, axisEnd := d.extendToBaselines(d.scheduleStart, d.extendToDueDates())
	d.axis = newAxis(canvas{isHTML: isHTML}, c.Clock, axisStart, axisEnd)
	d.jobOfTask, d.pausesOfTask = d.findJobs(), d.Project.Pauses(d.Schedule)
	tasks := newGantt(d)
	d.LabelWidth = math.Ceil(max(tasks.labelWidth, d.measureResourceLabels()))
	d.addCaptions(c.Caption, len(tasks.links))
	if !isHTML {
		d.BandsTop = 76 + captionHeight*float64(len(d.Captions))
	}
	d.BandsBottom = d.BandsTop

	ticks, grid := d.drawTicks()
	d.Header = band{class: "axis", height: axisHeight, labels: d.drawFirstDate() + tasks.drawColumnHeaders(), shapes: ticks}
	daysOff := d.drawDaysOff()
	d.Background, d.usedClasses["off"] = daysOff+grid+d.drawStatusLine(), daysOff != ""
	if d.jobOfTask != nil || d.hasAssignableResources && len(tasks.rowOrder) > rowsPerAxis {
		d.addResourceBands()
		tasks.addTaskBands()
	} else {
		tasks.addTaskBands()
		d.addResourceBands()
	}
	d.Legend = d.drawLegend()
	if isHTML {
		d.addTable(tasks.rowOrder)
	}
	return d
}

// extendToDueDates returns the end of the axis: the last due date that extends the schedule by at most a quarter.
func (d *drawing) extendToDueDates() int64 {
	end, maxEnd := d.scheduleEnd, d.scheduleEnd+(d.scheduleEnd-d.scheduleStart)/4
	for task, placement := range d.Schedule.Tasks {
		for _, due := range d.listDueDates(task) {
			if !placement.Absent && due.time <= maxEnd && d.canFormatTime(due.time) {
				end = max(end, due.time)
			}
		}
	}
	return end
}

// addCaptions adds the summary with the date range, and the information that the bands cannot show.
func (d *drawing) addCaptions(summary string, linkCount int) {
	lines := []string{summary}
	if total := d.TotalEntry(); d.Clock.Calendar != nil && total.IsScheduled {
		lines[0] = strings.TrimPrefix(summary+" · "+d.formatTimeRange(total), " · ")
	}
	for r, usage := range d.Schedule.Resources {
		if d.Project.Resources[r].NonRenewable {
			lines = append(lines, fmt.Sprintf("%s: %d of %d used", truncateName(usage.Name, maxNameLength), usage.Peak, usage.Capacity))
		}
	}
	if linkCount > maxLinks {
		lines = append(lines, fmt.Sprintf("The %d links are not drawn: the maximum is %d.", linkCount, maxLinks))
	}
	for i, line := range lines {
		d.Captions = append(d.Captions, caption{sanitizeText(line), 54 + captionHeight*float64(i)})
	}
}

// drawFirstDate draws the date of the left end of the axis. page.js updates it while the axis scrolls.
func (d *drawing) drawFirstDate() markup {
	if d.Clock.Calendar == nil {
		return ""
	}
	return d.drawRightLabel("first-date", columnGap, 14, d.firstDate().Format(fullDateLayout)+" →")
}

// drawLegend explains the classes in use. Each item is an svg element, so that the items wrap in HTML.
func (d *drawing) drawLegend() (legend markup) {
	const sampleWidth, itemPadding = 20.0 / plotWidth, 36
	var fixed canvas // a legend item has a fixed width, also in HTML
	drawBox := func(class string) markup { return fixed.drawRect(class, 0, sampleWidth, 4, 12) }
	drawLine := func(class string) markup { return fixed.drawLine(class, 0, 10, sampleWidth, 10) }
	drawFlag := func(class string) markup { return fixed.drawSymbol("flag", class, sampleWidth*0.6, 10) }
	drawDiamond := func(class string) markup { return fixed.drawSymbol("diamond", class, sampleWidth*0.6, 10) }
	drawThinBox := func(class string) markup { return fixed.drawRect(class, 0, sampleWidth, 7, 6) }
	left := float64(margin)
	for _, item := range []struct {
		class, text string
		drawSample  func(class string) markup
	}{
		{"bar", "task", drawBox},
		{"bar critical", "critical: cannot slip", drawBox},
		{"job critical", "critical: cannot slip", drawBox},
		{"bar started", "started", drawBox},
		{"baseline", "baseline", drawThinBox},
		{"status", d.formatStatusLabel(), drawLine},
		{"slack", "slack", drawLine},
		{"milestone", "milestone", drawDiamond},
		{"summary", "summary", drawThinBox},
		{"due", "due date or deadline", drawFlag},
		{"due missed", "missed", drawFlag},
		{"setup", "setup", drawBox},
		{"closed", "resource unavailable", drawBox},
		{"off", "day off", drawBox},
		{"overload", "overload", drawBox},
		{"limit", "limit", drawLine},
	} {
		if d.usedClasses[item.class] {
			width := math.Ceil(estimateWidth(item.text) + itemPadding)
			legend += formatMarkup(`<svg x="%g" width="%g" height="20" overflow="visible">%s%s</svg>`,
				left, width, item.drawSample(item.class), fixed.drawText("caption", sampleWidth, 6, 14, item.text))
			left += width
		}
	}
	return legend
}

// addTable builds the HTML table. The data attributes of its rows are the input of the filter in page.js.
func (d *drawing) addTable(rowOrder []int) {
	for _, group := range d.groups {
		d.ResourceNames = append(d.ResourceNames, sanitizeText(group.name))
	}
	table := newTaskTable(d.ScheduledPlan)
	d.TableHeaders = append(table.listHeaders(), "needs")
	d.TableRows = drawLines(rowOrder, func(i int) markup {
		e := d.Entries[i]
		class, resources, demands := "", []int(nil), ""
		if e.Kind != spreadsheet.Task {
			class = "parent"
		} else if e.IsScheduled {
			resources, demands = d.groupsOfTask[e.Task], d.demandsOfTask[e.Task]
			if d.IsCritical(e) {
				class = "critical"
			}
		}
		cells := append(table.formatCells(e), demands)
		// The filter matches the id and name as in the chart, and the name as in the text table.
		searchText := sanitizeText(e.ID+" "+e.Label()) + "\t" + strings.TrimSpace(cells[0])
		cells[0] = sanitizeText(e.Label())
		for k, cell := range cells {
			cells[k] = html.EscapeString(cell)
		}
		from, to := d.locateEntry(e)
		return formatMarkup(
			`<tr class="%s" data-entry="%d" data-parent="%d" data-search="%s" data-resources="%s" data-x="%s"><td style="padding-left: %dpx">%s</td></tr>`,
			class, i, e.Parent, html.EscapeString(searchText), sliceutil.Join(resources, strconv.Itoa, " "), formatDecimal(math.Round((from+to)/2*1e5), 1e5, ""),
			14+indentWidth*e.Depth, strings.Join(cells, "</td><td>"))
	})
}

// These methods compute the dimensions of the SVG, because templates have no arithmetic.

func (d *drawing) Width() float64       { return d.LabelWidth + plotWidth + margin }
func (d *drawing) Height() float64      { return d.BandsBottom + margin }
func (d *drawing) LegendTop() float64   { return d.BandsTop - 30 }
func (d *drawing) BandsHeight() float64 { return d.BandsBottom - d.BandsTop }

// IsLarge reports whether the browser should skip the layout of rows outside the viewport.
func (d *drawing) IsLarge() bool { return len(d.bands) > 1000 }
