// Package render presents a schedule: as text tables for a terminal, and as a Gantt chart with resource profiles in SVG
// or HTML.
//
// A chart is a vertical stack of bands. Each band has labels on the left and shapes along the time axis.
//
//   - drawing.go assembles the bands, which gantt.go, resources.go and assignees.go build.
//   - axis.go maps times to positions, and ticks.go labels the axis.
//   - markup.go formats and escapes single elements, and chart.tmpl arranges them in a document.
//   - page.js zooms by changing the width of the axis, and filters by hiding bands.
package render
