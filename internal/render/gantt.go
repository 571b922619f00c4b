package render

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/project"
)

const (
	// rowsPerAxis is the number of rows, about one printed page, after which an SVG repeats the axis.
	rowsPerAxis = 50
	// maxLinks limits the file size. More links than this would also obscure the bars.
	maxLinks = 5000

	rowHeight, barHeight, indentWidth, columnGap = 22, 14, 14, 14
	// rowBaseline centers 12-pixel text in a row.
	rowBaseline = rowHeight/2 + 4
)

// A gantt draws one band for each entry of the plan.
type gantt struct {
	*drawing
	// rowOrder has the entry indexes from top to bottom.
	rowOrder []int
	links    []spreadsheet.Link
	// nameLeft is the x coordinate of the names, and labelWidth the total width of ids, names and columns.
	nameLeft, labelWidth float64
	columns              []labelColumn
}

// A labelColumn is a right-aligned column between the names and the time axis.
type labelColumn struct {
	header string
	// cells is indexed by entry.
	cells []string
	// inset is the distance from the column's right edge to the time axis.
	inset float64
}

func newGantt(d *drawing) *gantt {
	g := &gantt{drawing: d, links: d.ListLinks(), nameLeft: margin}
	if d.IsFromTable() {
		g.rowOrder = d.OutlineOrder()
	} else {
		g.rowOrder = sortByStart(d.ScheduledPlan)
	}
	if d.jobOfTask != nil && !d.IsFromTable() {
		slices.SortStableFunc(g.rowOrder, func(a, b int) int {
			return cmp.Compare(d.jobOfTask[d.Entries[a].Task].index, d.jobOfTask[d.Entries[b].Task].index)
		})
	}
	nameWidth := estimateWidth("Task")
	for _, e := range d.Entries {
		if id := formatID(e); id != "" {
			g.nameLeft = max(g.nameLeft, margin+estimateWidth(id)+8)
		}
		width := estimateWidth(e.Label())
		if e.Kind != spreadsheet.Task {
			width *= boldScale
		}
		nameWidth = max(nameWidth, width+indentWidth*float64(e.Depth))
	}
	g.addColumns()
	g.labelWidth = g.nameLeft + nameWidth + g.ColumnsWidth
	return g
}

// formatID returns "" if the id would only repeat the name.
func formatID(e spreadsheet.Entry) string {
	if e.ID == e.Name {
		return ""
	}
	return truncateName(sanitizeText(e.ID), maxIDLength)
}

// addColumns adds the start, finish and slack columns from right to left.
func (g *gantt) addColumns() {
	dateLayout := "Mon 2 Jan"
	if g.Clock.Calendar != nil && g.firstDate().Year() != g.Clock.ToDate(g.maxTime, worktime.Finish).Year() {
		dateLayout += " 06"
	}
	g.ColumnsWidth = columnGap
	if g.HasSlack {
		g.prependColumn("Slack", func(e spreadsheet.Entry) string {
			if e.Kind != spreadsheet.Task {
				return ""
			}
			return g.Clock.FormatNumber(e.Slack)
		})
	}
	g.prependColumn("Finish", func(e spreadsheet.Entry) string {
		_, edge := e.Edges()
		return g.formatTime(e.End, edge, dateLayout)
	})
	g.prependColumn("Start", func(e spreadsheet.Entry) string {
		edge, _ := e.Edges()
		return g.formatTime(e.Start, edge, dateLayout)
	})
}

func (g *gantt) prependColumn(header string, formatCell func(spreadsheet.Entry) string) {
	column := labelColumn{header: header, cells: make([]string, len(g.Entries)), inset: g.ColumnsWidth}
	width := estimateWidth(header) * boldScale
	for i, e := range g.Entries {
		if e.IsScheduled {
			column.cells[i] = formatCell(e)
			width = max(width, estimateWidth(column.cells[i])*detailScale)
		}
	}
	g.columns = slices.Insert(g.columns, 0, column)
	g.ColumnsWidth += width + columnGap/2
}

// sortByStart returns the entry indexes of the tasks, ordered by start and end, with absent tasks last.
func sortByStart(t *spreadsheet.ScheduledPlan) []int {
	var present, absent []int
	for i, e := range t.Entries {
		if e.Task >= 0 && e.IsScheduled { // includes the summaries that hold resources
			present = append(present, i)
		} else if e.Kind == spreadsheet.Task {
			absent = append(absent, i)
		}
	}
	slices.SortFunc(present, func(i, j int) int {
		a, b := &t.Entries[i], &t.Entries[j]
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End), cmp.Compare(i, j))
	})
	return append(present, absent...)
}

func (g *gantt) drawColumnHeaders() markup {
	headers := g.drawLabel("heading", g.nameLeft, axisHeight-8, "Task")
	for _, column := range g.columns {
		headers += g.drawRightLabel("heading column", column.inset, axisHeight-8, column.header)
	}
	return headers
}

func (g *gantt) addTaskBands() {
	g.startSection("Tasks", g.drawColumnHeaders())
	rowTops := make([]float64, len(g.Entries))
	rowsSinceAxis := 0
	for rowIndex, entryIndex := range g.rowOrder {
		// Repeat the axis early at a summary, so that it does not split the summary's group.
		isGroupStart := g.Entries[entryIndex].Kind != spreadsheet.Task
		needsAxis := rowsSinceAxis >= rowsPerAxis || isGroupStart && rowsSinceAxis >= rowsPerAxis*2/3
		if needsAxis && len(g.rowOrder)-rowIndex > rowsPerAxis/2 {
			g.repeatAxis(g.drawColumnHeaders())
			rowsSinceAxis = 0
		}
		rowsSinceAxis++
		rowTops[entryIndex] = g.addBand(g.drawRow(entryIndex))
	}
	if len(g.links) <= maxLinks {
		g.addLinkArrows(rowTops)
	}
}

func (g *gantt) drawRow(entryIndex int) band {
	e := g.Entries[entryIndex]
	row := band{class: "row", height: rowHeight, attributes: formatMarkup(` data-entry="%d"`, entryIndex)}
	nameClass := "name"
	switch {
	case e.Kind == spreadsheet.Summary || e.Kind == spreadsheet.Section:
		row.class, nameClass = "row parent", "name heading"
		if e.IsScheduled {
			row.shapes = g.drawSummary(e)
		}
	case e.IsScheduled:
		row.shapes = g.drawTask(entryIndex)
	default:
		nameClass, row.shapes = "name detail", g.drawText("detail", 0, 6, rowBaseline, describeAbsence(e))
	}
	labels := make([]markup, 0, 5)
	if id := formatID(e); id != "" {
		labels = append(labels, g.drawLabel("detail", margin, rowBaseline, id))
	}
	labels = append(labels, g.drawLabel(nameClass, g.nameLeft+indentWidth*float64(e.Depth), rowBaseline, sanitizeText(e.Label())))
	for _, column := range g.columns {
		if cell := column.cells[entryIndex]; cell != "" {
			labels = append(labels, g.drawRightLabel("detail column", column.inset, rowBaseline, cell))
		}
	}
	row.labels = joinMarkup(labels)
	return row
}

func describeAbsence(e spreadsheet.Entry) string {
	if e.Kind == spreadsheet.Inactive {
		return "inactive"
	}
	return "absent"
}

func (g *gantt) drawSummary(e spreadsheet.Entry) markup {
	g.usedClasses["summary"] = true
	from, to := g.locateEntry(e)
	return addTooltip(g.formatTooltip(e),
		g.drawRect("summary", from, to, 6, 5)+g.drawSymbol("opening", "summary", from, 6)+g.drawSymbol("closing", "summary", to, 6))
}

// drawTask draws a task's bar with its slack, due dates, demands and the downtime of its resources.
func (g *gantt) drawTask(entryIndex int) (shapes markup) {
	e := g.Entries[entryIndex]
	for _, r := range g.listResources(e.Task) {
		shapes += g.drawDowntime(r, rowHeight, len(g.rowOrder))
	}
	if e.Slack > 0 {
		g.usedClasses["slack"] = true
		_, to := g.locateEntry(e)
		shapes += g.drawLine("slack", to, rowHeight-5, g.toX(e.End+e.Slack, worktime.Finish), rowHeight-5)
	}
	shapes += g.drawBaseline(e.Task) + g.drawBar(entryIndex, rowHeight/2, barHeight, "")
	var flagPositions []float64
	for _, due := range g.listDueDates(e.Task) {
		if due.time > g.maxTime {
			continue
		}
		class := "due"
		if e.End > due.time {
			class = "due missed"
		}
		g.usedClasses[class] = true
		x := g.toX(due.time, worktime.Finish) // 0 for a due date before the axis
		flagPositions = append(flagPositions, x)
		shapes += g.drawSymbol("flag", class, x, rowHeight/2)
	}
	return shapes + g.drawDemands(e, flagPositions)
}

// drawDemands draws a task's resources inside its bar at the zoom levels where they fit, and otherwise next to it.
func (g *gantt) drawDemands(e spreadsheet.Entry, flagPositions []float64) markup {
	const gap = 9 // pixels, more than half the width of a milestone
	text := g.demandsOfTask[e.Task]
	if text == "" {
		return ""
	}
	center, minInsideWidth := g.fitTextInBar(e, text)
	inside := g.showAtWidths(minInsideWidth, unlimitedWidth, g.drawText("inside", center, 0, rowBaseline-0.5, text))
	from, to := g.locateEntry(e)
	width := estimateWidth(text)*barTextScale + gap
	for _, x := range flagPositions {
		if to <= x && (x-to)*plotWidth < width {
			to = x
		}
	}
	if (1-to)*plotWidth*0.7 >= width || 1-to >= from {
		return inside + g.showAtWidths(width/max(1-to, 1e-9), minInsideWidth, g.drawText("needs", to, gap, rowBaseline-2, text))
	}
	return inside + g.showAtWidths(width/from, minInsideWidth, g.drawText("needs right", from, -gap, rowBaseline-2, text))
}

// A linkArrow runs horizontally in the row of the predecessor, and then vertically to the successor.
type linkArrow struct {
	// From and To are entry indexes.
	From, To int
	Class    string
	X1, X2   string
	Y1, Y2   float64
	// HeadSymbol is the id of the arrowhead.
	HeadSymbol string
}

func (g *gantt) addLinkArrows(rowTops []float64) {
	for _, link := range g.links {
		from, to := g.Entries[link.From], g.Entries[link.To]
		if !from.IsScheduled || !to.IsScheduled || link.From == link.To {
			continue
		}
		x1, fromEnd := g.locateEntry(from)
		if link.Type == project.EndStart || link.Type == project.EndEnd {
			x1 = fromEnd
		}
		x2, toEnd := g.locateEntry(to)
		if link.Type == project.EndEnd || link.Type == project.StartEnd {
			x2 = toEnd
		}
		arrow := linkArrow{From: link.From, To: link.To, Class: "link", X1: g.formatX(x1), X2: g.formatX(x2), HeadSymbol: "down"}
		arrow.Y1, arrow.Y2 = rowTops[link.From]+rowHeight/2, rowTops[link.To]+(rowHeight-barHeight)/2
		if arrow.Y2 < arrow.Y1 {
			arrow.HeadSymbol, arrow.Y2 = "up", arrow.Y2+barHeight
		}
		if g.IsCritical(from) && g.IsCritical(to) && (link.Type != project.EndStart || from.End+link.Lag == to.Start) {
			arrow.Class = "link tight"
		}
		g.Links = append(g.Links, arrow)
	}
}
