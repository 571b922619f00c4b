package report

import (
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/go-analyze/charts/chartdraw"
	"github.com/go-analyze/charts/chartdraw/drawing"
	"github.com/mattn/go-runewidth"
)

// Lengths are in pixels.
const (
	plotWidth        = 560
	plotHeight       = 400
	legendLineHeight = 18
)

// A figure is the data of a plot: markers, and curves or else a diagonal.
type figure struct {
	Plot
	x, y    axis
	curves  []curve
	markers []marker
}

type point struct{ x, y float64 }

type curve struct {
	name   string
	points []point
	style  chartdraw.Style
}

type marker struct {
	point
	color    drawing.Color
	isHollow bool
	tooltip  string
}

// An axis extends from its first tick to its last. The tick values of a logarithmic axis are
// exponents.
type axis struct {
	title         string
	ticks         []chartdraw.Tick
	isLogarithmic bool
}

func newSecondsAxis(minSeconds, maxSeconds float64) axis {
	a := axis{title: "seconds", isLogarithmic: true}
	maxExponent := math.Log10(max(maxSeconds, 0.01))
	for exponent := min(math.Floor(math.Log10(max(minSeconds, 0.001))), math.Floor(maxExponent)-1); exponent < maxExponent-0.25; exponent++ {
		a.ticks = append(a.ticks, chartdraw.Tick{Value: exponent, Label: formatNumber(math.Pow(10, exponent))})
	}
	a.ticks = append(a.ticks, chartdraw.Tick{Value: maxExponent, Label: formatNumber(math.Pow(10, maxExponent))})
	return a
}

func newLinearAxis(title string, minValue, maxValue float64) axis {
	step := 1.0
	for i := 0; step*6 < maxValue-minValue; i++ {
		step *= [...]float64{2, 2.5, 2}[i%3]
	}
	a := axis{title: title}
	firstValue := math.Floor(minValue/step) * step
	for i := range max(int(math.Ceil((maxValue-firstValue)/step)), 1) + 1 {
		value := firstValue + float64(i)*step
		a.ticks = append(a.ticks, chartdraw.Tick{Value: value, Label: formatNumber(value)})
	}
	return a
}

func formatNumber(value float64) string {
	return strconv.FormatFloat(math.Round(value*1000)/1000, 'f', -1, 64)
}

func (a axis) min() float64 { return a.ticks[0].Value }
func (a axis) max() float64 { return a.ticks[len(a.ticks)-1].Value }

// toCoordinate converts value to the scale of the ticks, and clamps it to the axis.
func (a axis) toCoordinate(value float64) float64 {
	if a.isLogarithmic {
		value = math.Log10(value)
	}
	return min(max(value, a.min()), a.max())
}

// toFraction maps value to [0, 1].
func (a axis) toFraction(value float64) float64 {
	return (a.toCoordinate(value) - a.min()) / (a.max() - a.min())
}

func (a axis) listGridLines() []chartdraw.GridLine {
	var lines []chartdraw.GridLine
	for _, tick := range a.ticks {
		lines = append(lines, chartdraw.GridLine{Value: tick.Value})
	}
	return lines
}

// chooseCurveStyle uses the colorblind-safe Okabe-Ito palette, with dash patterns once the colors
// repeat.
func chooseCurveStyle(index int) chartdraw.Style {
	colors := []string{"0072b2", "d55e00", "009e73", "cc79a7", "e69f00", "56b4e9", "000000"}
	dashes := [][]float64{nil, {7, 4}, {2, 3}}
	return chartdraw.Style{
		StrokeWidth:     2,
		StrokeColor:     drawing.ColorFromHex(colors[index%len(colors)]),
		StrokeDashArray: dashes[index/len(colors)%len(dashes)],
	}
}

func (f figure) buildSeries() []chartdraw.Series {
	if len(f.curves) == 0 {
		ends := []float64{f.x.min(), f.x.max()}
		style := chartdraw.Style{StrokeWidth: 1, StrokeColor: drawing.ColorFromHex("7b8794")}
		return []chartdraw.Series{chartdraw.ContinuousSeries{XValues: ends, YValues: ends, Style: style, YAxis: chartdraw.YAxisSecondary}}
	}
	var allSeries []chartdraw.Series
	for _, c := range f.curves {
		s := chartdraw.ContinuousSeries{Style: c.style, YAxis: chartdraw.YAxisSecondary}
		for _, p := range c.points {
			s.XValues, s.YValues = append(s.XValues, f.x.toCoordinate(p.x)), append(s.YValues, f.y.toCoordinate(p.y))
		}
		allSeries = append(allSeries, s)
	}
	return allSeries
}

func (f figure) renderSVG() (string, error) {
	text := chartdraw.Style{FontStyle: chartdraw.FontStyle{FontSize: 10, FontColor: drawing.ColorFromHex("1f2933")}}
	grid := chartdraw.Style{StrokeWidth: 1, StrokeColor: drawing.ColorFromHex("e4e9ee")}
	legendHeight := 0
	for _, c := range f.curves {
		legendHeight += legendLineHeight * len(wrapLegendText(c.name))
	}
	var canvas chartdraw.Box
	c := chartdraw.Chart{
		Width: plotWidth, Height: plotHeight + legendHeight,
		Background: chartdraw.Style{Padding: chartdraw.NewBox(16, 40, 16, 12+legendHeight)},
		XAxis: chartdraw.XAxis{
			Name: f.x.title, NameStyle: text, Style: text,
			Ticks: f.x.ticks, GridLines: f.x.listGridLines(), GridMajorStyle: grid,
		},
		// The library's secondary axis is the one on the left.
		YAxis: chartdraw.YAxis{Style: chartdraw.Hidden(), Ticks: f.y.ticks},
		YAxisSecondary: chartdraw.YAxis{
			Style: text, Ticks: f.y.ticks, GridLines: f.y.listGridLines(), GridMajorStyle: grid,
		},
		Series: f.buildSeries(),
		Elements: []chartdraw.Renderable{func(r chartdraw.Renderer, box chartdraw.Box, defaults chartdraw.Style) {
			canvas = box
			f.drawYTitle(r, box, text.InheritFrom(defaults))
			f.drawLegend(r, box.Left, text.InheritFrom(defaults))
		}},
	}
	var svg strings.Builder
	if err := c.Render(chartdraw.SVG, &svg); err != nil {
		return "", err
	}
	return strings.TrimSuffix(svg.String(), "</svg>") + f.formatMarkers(canvas) + "</svg>\n", nil
}

// drawYTitle centers the title along the y axis. The library does this only for an axis on the
// right.
func (f figure) drawYTitle(r chartdraw.Renderer, canvas chartdraw.Box, text chartdraw.Style) {
	length := chartdraw.Draw.MeasureText(r, f.y.title, text).Width()
	text.TextRotationDegrees = 270
	chartdraw.Draw.Text(r, f.y.title, 20, (canvas.Top+canvas.Bottom+length)/2, text)
}

// drawLegend draws the legend below the plot, where it covers no curve.
func (f figure) drawLegend(r chartdraw.Renderer, left int, text chartdraw.Style) {
	y := plotHeight
	for _, c := range f.curves {
		c.style.WriteDrawingOptionsToRenderer(r)
		r.MoveTo(left, y)
		r.LineTo(left+28, y)
		r.Stroke()
		for _, line := range wrapLegendText(c.name) {
			chartdraw.Draw.Text(r, line, left+36, y+4, text)
			y += legendLineHeight
		}
	}
}

func wrapLegendText(name string) []string {
	const maxLineLength = 52
	return strings.Split(runewidth.Wrap(removeControlCharacters(name), maxLineLength), "\n")
}

// formatMarkers returns the SVG elements of the markers. The library's markers have no tooltips.
func (f figure) formatMarkers(canvas chartdraw.Box) string {
	var markup strings.Builder
	for _, m := range f.markers {
		x := float64(canvas.Left) + f.x.toFraction(m.x)*float64(canvas.Width())
		y := float64(canvas.Bottom) - f.y.toFraction(m.y)*float64(canvas.Height())
		opacity := 0.55
		if m.isHollow {
			opacity = 0
		}
		fmt.Fprintf(&markup, `<circle cx="%.1f" cy="%.1f" r="3.5" stroke="%s" fill="%[3]s" fill-opacity="%g"><title>`,
			x, y, m.color, opacity)
		_ = xml.EscapeText(&markup, []byte(m.tooltip)) // a strings.Builder does not fail
		markup.WriteString("</title></circle>")
	}
	return markup.String()
}
