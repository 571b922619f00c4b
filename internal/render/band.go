package render

import (
	"iter"
	"slices"
	"strings"
)

// A band is one row of the chart: a task, a resource, a section title or the time axis.
type band struct {
	class          string
	y, height      float64
	labels, shapes markup
	// attributes are added to the band's element in HTML.
	attributes markup
}

// addBand appends b below the other bands and returns its y coordinate.
func (d *drawing) addBand(b band) float64 {
	b.y = d.BandsBottom
	d.bands = append(d.bands, b)
	d.BandsBottom += b.height
	return b.y
}

// repeatAxis adds a copy of the time axis in SVG. In HTML, a single axis stays in the viewport.
func (d *drawing) repeatAxis(columnHeaders markup) {
	if !d.isHTML {
		d.addBand(band{class: "axis", height: axisHeight, labels: d.drawFirstDate() + columnHeaders, shapes: d.Header.shapes})
	}
}

// startSection starts the task bands or the resource bands.
func (d *drawing) startSection(title string, columnHeaders markup) {
	if len(d.bands) > 0 {
		separator := band{class: "section", height: 30}
		if d.isHTML {
			separator.labels = d.drawLabel("heading", margin, 24, title)
		}
		d.addBand(separator)
	}
	d.repeatAxis(columnHeaders)
}

// drawLines yields a line for each item, so that the document is never in memory as a whole. It joins
// them in chunks, since each iteration of a template is slow.
func drawLines[T any](items []T, drawItem func(T) markup) iter.Seq[markup] {
	const chunkSize = 64
	return func(yield func(markup) bool) {
		lines := make([]string, 0, chunkSize)
		for chunk := range slices.Chunk(items, chunkSize) {
			lines = lines[:0]
			for _, item := range chunk {
				lines = append(lines, string(drawItem(item)))
			}
			if !yield(markup(strings.Join(lines, "\n"))) {
				return
			}
		}
	}
}

func (d *drawing) DrawHTMLBand(b band) markup {
	return `<div class="band ` + markup(b.class) + `"` + b.attributes + ` style="height:` + markup(formatPixels(b.height)) + `px"><div class="labels">` +
		b.labels + `</div><svg class="plot">` + b.shapes + `</svg></div>`
}

func (d *drawing) DrawHTMLBands() iter.Seq[markup] { return drawLines(d.bands, d.DrawHTMLBand) }

// DrawSVGBandBackgrounds is separate from DrawSVGBands, because the links lie between the two layers.
func (d *drawing) DrawSVGBandBackgrounds() iter.Seq[markup] {
	const left = 16
	return drawLines(d.bands, func(b band) markup {
		return formatMarkup(`<rect class="band-background %s" x="%d" y="%.0f" width="%g" height="%g"/>`, b.class, left, b.y, d.Width()-left-margin, b.height)
	})
}

func (d *drawing) DrawSVGBands() iter.Seq[markup] {
	return drawLines(d.bands, func(b band) markup {
		return formatMarkup(`<g class="%s" transform="translate(0 %.0f)">%s<g transform="translate(%g)">%s</g></g>`, b.class, b.y, b.labels, d.LabelWidth, b.shapes)
	})
}
