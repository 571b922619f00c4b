package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// findInstance returns the instance whose file name or "set/name" is name.
func (r *Report) findInstance(name string) (results.Key, error) {
	keys := slices.SortedFunc(maps.Keys(partitionSeries(r.series, getInstanceKey)), compareInstances)
	matches := slices.DeleteFunc(slices.Clone(keys), func(key results.Key) bool { return key.Instance != name && key.Set+"/"+key.Instance != name })
	switch {
	case len(matches) == 0:
		return results.Key{}, fmt.Errorf("no row has the instance %q; expected a name such as %q", name, keys[0].Instance)
	case len(matches) == 1:
		return matches[0], nil
	case matches[0].Set == matches[1].Set:
		return results.Key{}, fmt.Errorf("the rows of instance %q have different hashes; report on their files separately", name)
	}
	return results.Key{}, fmt.Errorf("several sets have the instance %q; specify one, such as %q", name, matches[0].Set+"/"+name)
}

// buildTracePlot plots the objective and the bound of each run on one instance. It omits failed runs, whose traces are
// unverified.
func (r *Report) buildTracePlot(instance results.Key) figure {
	f := figure{Plot: Plot{
		Name: "trace", Title: "Objective and bound of " + instance.Set + "/" + instance.Instance,
		Caption: "A solid line is the objective, and a dashed line the lower bound. A run ends at a dot, which is hollow without a proof.",
	}}
	for i, s := range r.series {
		rowIndex := slices.IndexFunc(s.rows, func(row results.Row) bool { return getInstanceKey(row) == instance })
		if rowIndex >= 0 && !isFailed(s.rows[rowIndex]) {
			f.addTrace(s.name, i, s.rows[rowIndex])
		}
	}
	minSeconds, maxSeconds, minValue, maxValue := math.Inf(1), 0.0, math.Inf(1), math.Inf(-1)
	for _, c := range f.curves {
		for _, p := range c.points {
			minSeconds, maxSeconds = min(minSeconds, p.x), max(maxSeconds, p.x)
			minValue, maxValue = min(minValue, p.y), max(maxValue, p.y)
		}
	}
	if len(f.curves) > 0 {
		margin := (maxValue - minValue) / 50 // keeps the curves off the frame
		f.x, f.y = newSecondsAxis(minSeconds, maxSeconds), newLinearAxis("objective and bound", minValue-margin, maxValue+margin)
	}
	return f
}

func (f *figure) addTrace(name string, styleIndex int, row results.Row) {
	var objectives, bounds []point
	for _, p := range append(slices.Clip(row.Trace), results.TracePoint{Seconds: row.Seconds, Objective: row.Objective, Bound: row.Bound}) {
		objectives, bounds = extendSteps(objectives, p.Seconds, p.Objective), extendSteps(bounds, p.Seconds, p.Bound)
	}
	style := chooseCurveStyle(styleIndex)
	if len(objectives) > 0 {
		f.curves = append(f.curves, curve{name + ", objective", objectives, style})
		f.markers = append(f.markers, marker{objectives[len(objectives)-1], style.StrokeColor, !isProven(row), describeRun(name, row)})
	}
	if len(bounds) > 0 {
		style.StrokeWidth, style.StrokeDashArray = 1.5, []float64{4, 3}
		f.curves = append(f.curves, curve{name + ", bound", bounds, style})
	}
}

// extendSteps continues a step function to the given time, where it changes to value unless that is nil.
func extendSteps(points []point, seconds float64, value *int64) []point {
	if len(points) > 0 {
		last := points[len(points)-1]
		seconds = max(seconds, last.x)
		points = append(points, point{seconds, last.y})
	}
	if value != nil {
		points = append(points, point{seconds, float64(*value)})
	}
	return points
}
