package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// A Plot is an SVG image with its description.
type Plot struct {
	// Name is the file name without an extension.
	Name, Title, Caption, SVG string
}

// maxPairwiseSeries is the maximum number of series for which every pair gets a scatter plot. With more, only the first
// series is plotted against the others.
const maxPairwiseSeries = 4

// DrawPlots draws the cactus plot, the gap over time and the scatter plots, after any trace plot. It omits a plot
// whose series have no instance in common.
func (r *Report) DrawPlots() ([]Plot, error) {
	r = &Report{series: mergeSeeds(r.series), tracedInstance: r.tracedInstance}
	timeAxis := r.buildTimeAxis()
	var figures []figure
	if r.tracedInstance != nil {
		figures = append(figures, r.buildTracePlot(*r.tracedInstance))
		if len(figures[0].curves) == 0 {
			return nil, fmt.Errorf("no run on instance %q has an objective or a bound to plot", r.tracedInstance.Instance)
		}
	}
	if len(r.series[0].commonRows) > 0 {
		figures = append(figures, r.buildCactusPlot(timeAxis), r.buildGapPlot(timeAxis))
	}
	for i := range r.series {
		for j := i + 1; j < len(r.series) && (i == 0 || len(r.series) <= maxPairwiseSeries); j++ {
			if f := r.buildScatterPlot(i, j, timeAxis); len(f.markers) > 0 {
				figures = append(figures, f)
			}
		}
	}
	plots := make([]Plot, len(figures))
	for i, f := range figures {
		svg, err := f.renderSVG()
		if err != nil {
			return nil, fmt.Errorf("drawing %s: %w", f.Name, err)
		}
		plots[i] = f.Plot
		plots[i].SVG = svg
	}
	return plots, nil
}

func (r *Report) buildTimeAxis() axis {
	minSeconds, maxSeconds := math.Inf(1), 0.0
	for _, s := range r.series {
		for _, row := range s.rows {
			seconds := getPenalizedSeconds(row)
			minSeconds, maxSeconds = min(minSeconds, seconds), max(maxSeconds, seconds, s.config.TimeLimit)
		}
	}
	return newSecondsAxis(minSeconds, maxSeconds)
}

func (r *Report) describeCommonInstances() string {
	return fmt.Sprintf(" Instances that all configurations ran: %d.", len(r.series[0].commonRows))
}

func (r *Report) buildCactusPlot(timeAxis axis) figure {
	f := figure{Plot: Plot{
		Name: "cactus", Title: "Instances proven",
		Caption: "The number of instances that are proven optimal or infeasible within a given time each. Higher is better." +
			r.describeCommonInstances(),
	}, x: timeAxis, y: newLinearAxis("instances proven", 0, float64(len(r.series[0].commonRows)))}
	for seriesIndex, s := range r.series {
		var proofTimes []float64
		for _, row := range s.commonRows {
			if row.Status.IsProven() {
				proofTimes = append(proofTimes, row.Seconds)
			}
		}
		slices.Sort(proofTimes)
		points := []point{{0, 0}}
		for i, seconds := range proofTimes {
			points = append(points, point{seconds, float64(i)}, point{seconds, float64(i + 1)})
		}
		end := max(s.config.TimeLimit, points[len(points)-1].x)
		f.curves = append(f.curves, curve{s.name, append(points, point{end, float64(len(proofTimes))}), chooseCurveStyle(seriesIndex)})
	}
	return f
}

func (r *Report) buildGapPlot(timeAxis axis) figure {
	const sampleCount = 160
	f := figure{Plot: Plot{
		Name: "gap", Title: "Gap over time",
		Caption: "The mean of (objective − bound) / objective: 100% without a schedule, 0 after a proof. " +
			"The critical path is the bound of a solver that reports none. Lower is better." + r.describeCommonInstances(),
	}, x: timeAxis, y: newLinearAxis("mean gap, %", 0, 100)}
	for seriesIndex, s := range r.series {
		end := s.config.TimeLimit // the same as in the cactus plot
		for _, row := range s.commonRows {
			end = max(end, getPenalizedSeconds(row))
		}
		c := curve{name: s.name, style: chooseCurveStyle(seriesIndex)}
		for i := range sampleCount + 1 {
			seconds := min(math.Pow(10, timeAxis.min()+(timeAxis.max()-timeAxis.min())*float64(i)/sampleCount), end)
			var sum float64
			for _, row := range s.commonRows {
				sum += computeGap(row, seconds)
			}
			c.points = append(c.points, point{seconds, 100 * sum / float64(len(s.commonRows))})
		}
		f.curves = append(f.curves, c)
	}
	return f
}

// computeGap returns the relative gap of a run at a given time, from 0 to 1. As in the cactus plot, a proof counts from
// the end of the process.
func computeGap(row results.Row, seconds float64) float64 {
	if row.Status.IsProven() && row.Seconds <= seconds {
		return 0
	}
	if row.Objective == nil {
		return 1 // the trace of a failed run is unverified
	}
	gap := 1.0
	var objective *int64
	bound := row.CriticalPath
	for _, p := range row.Trace {
		if p.Seconds > seconds {
			break
		}
		objective, bound = cmp.Or(p.Objective, objective), cmp.Or(p.Bound, bound)
		if objective != nil && bound != nil && (*objective > *bound || !row.Status.IsProven()) {
			gap = min(1, max(float64(*objective-*bound), 0)/max(math.Abs(float64(*objective)), 1))
		}
	}
	return gap
}

func (r *Report) buildScatterPlot(xIndex, yIndex int, timeAxis axis) figure {
	pair := []series{r.series[xIndex], r.series[yIndex]}
	selectCommonRows(pair, AllRan)
	xSeries, ySeries := pair[0], pair[1]
	f := figure{x: timeAxis, y: timeAxis}
	f.x.title = abbreviateName(xSeries.name, ySeries.name) + ", seconds"
	f.y.title = abbreviateName(ySeries.name, xSeries.name) + ", seconds"
	var xWinCount, yWinCount int
	for i, xRow := range xSeries.commonRows {
		yRow := ySeries.commonRows[i] // both are sorted by instance
		isHollow, style := !isProven(xRow) || !isProven(yRow), chooseCurveStyle(0)
		if isHollow {
			style = chooseCurveStyle(1)
		}
		f.markers = append(f.markers, marker{
			point:    point{getPenalizedSeconds(xRow), getPenalizedSeconds(yRow)},
			color:    style.StrokeColor,
			isHollow: isHollow,
			tooltip:  fmt.Sprintf("%s/%s\n%s\n%s", xRow.Set, xRow.Instance, describeRun(xSeries.name, xRow), describeRun(ySeries.name, yRow)),
		})
		if provesFirst(xRow, yRow) {
			xWinCount++
		} else if provesFirst(yRow, xRow) {
			yWinCount++
		}
	}
	f.Plot = Plot{
		Name: fmt.Sprintf("scatter-%d-%d", xIndex+1, yIndex+1), Title: xSeries.name + " against " + ySeries.name,
		Caption: fmt.Sprintf("Time to a proof. %s is first on %d instances (above the diagonal), and %s on %d. "+
			"At a hollow dot, one or both have no proof.", xSeries.name, xWinCount, ySeries.name, yWinCount),
	}
	return f
}

// abbreviateName shortens a name that is too long for an axis title to the part that differs from otherName, with context.
func abbreviateName(name, otherName string) string {
	const maxLength = 30
	runes, otherRunes := []rune(name), []rune(otherName)
	if len(runes) <= maxLength {
		return name
	}
	// The names differ in runes[start:end].
	start, end := 0, len(runes)
	for start < min(len(runes), len(otherRunes)) && runes[start] == otherRunes[start] {
		start++
	}
	for otherEnd := len(otherRunes); end > start && otherEnd > start && runes[end-1] == otherRunes[otherEnd-1]; otherEnd-- {
		end--
	}
	var abbreviation string
	if end-start > maxLength {
		abbreviation = string(runes[start:start+maxLength/2]) + "…" + string(runes[end-maxLength/2:end])
	} else {
		start = min(max(start-(maxLength-(end-start))/2, 0), len(runes)-maxLength)
		end = start + maxLength
		abbreviation = string(runes[start:end])
	}
	if start > 0 {
		abbreviation = "…" + abbreviation
	}
	if end < len(runes) {
		abbreviation += "…"
	}
	return abbreviation
}

func provesFirst(row, other results.Row) bool {
	return row.Status.IsProven() && (!other.Status.IsProven() || row.Seconds < other.Seconds)
}

func describeRun(seriesName string, row results.Row) string {
	return fmt.Sprintf("%s: %s in %.3f s", seriesName, row.Status, row.Seconds)
}
