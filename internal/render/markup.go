package render

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// Lengths are in pixels.
const (
	// plotWidth is the width of the time axis in SVG. In HTML, zooming varies it from minPlotWidth to maxPlotWidth.
	plotWidth, minPlotWidth, maxPlotWidth = 1000, 120, 32_000
	margin                                = 24
)

// markup is a sequence of SVG or HTML elements whose text is escaped. It is formatted without a template, which is
// too slow for the 500,000 elements of a large chart. The most frequent elements also avoid package fmt.
type markup = template.HTML

// formatMarkup is [fmt.Sprintf] for markup. Arguments that contain user text must be escaped.
func formatMarkup(format string, args ...any) markup {
	return markup(fmt.Sprintf(format, args...))
}

func joinMarkup(elements []markup) markup {
	if len(elements) == 1 {
		return elements[0]
	}
	return markup(sliceutil.Join(elements, func(element markup) string { return string(element) }, ""))
}

// A canvas formats elements. Its parameters x, from and to are fractions of the time axis, from 0 to 1.
type canvas struct {
	isHTML bool
	// LabelWidth is the width of the labels to the left of the time axis.
	LabelWidth float64
}

// formatX returns a percentage in HTML, where the width of the axis varies, and pixels in SVG.
func (c canvas) formatX(x float64) string {
	if c.isHTML {
		return formatDecimal(math.Round(x*1e5), 1000, "%")
	}
	return formatPixels(x * plotWidth)
}

func formatPixels(length float64) string {
	if integer := int(length); float64(integer) == length {
		return strconv.Itoa(integer)
	}
	return formatDecimal(math.Round(length*10), 10, "")
}

// formatDecimal formats the integer numerator divided by a power of 10, without trailing zeros.
func formatDecimal(numerator float64, denominator int64, suffix string) string {
	text, magnitude := make([]byte, 0, 24), int64(math.Abs(numerator))
	if numerator < 0 {
		text = append(text, '-')
	}
	text = strconv.AppendInt(text, magnitude/denominator, 10)
	if magnitude%denominator != 0 {
		text = append(text, '.')
	}
	for rest := magnitude % denominator; rest != 0; rest %= denominator {
		denominator /= 10
		text = append(text, byte('0'+rest/denominator))
	}
	return string(append(text, suffix...))
}

// drawRect draws a rectangle that is wide enough for its outline to be visible.
func (c canvas) drawRect(class string, from, to, top, height float64) markup {
	const minWidth = 1e-4
	return markup(`<rect class="` + class + `" x="` + c.formatX(from) + `" y="` + formatPixels(top) +
		`" width="` + c.formatX(max(to-from, minWidth)) + `" height="` + formatPixels(height) + `"/>`)
}

func (c canvas) drawLine(class string, x1, y1, x2, y2 float64) markup {
	return markup(`<line class="` + class + `" x1="` + c.formatX(x1) + `" y1="` + formatPixels(y1) + `" x2="` + c.formatX(x2) + `" y2="` + formatPixels(y2) + `"/>`)
}

// drawGridLine draws a vertical line over the full height of the chart.
func (c canvas) drawGridLine(class string, x float64) markup {
	return formatMarkup(`<line class="%s" x1="%s" x2="%[2]s" y2="100%%"/>`, class, c.formatX(x))
}

// drawText anchors text offset pixels to the right of x.
func (c canvas) drawText(class string, x, offset, y float64, text string) markup {
	return markup(`<text class="` + class + `" x="` + c.formatX(x) + `" dx="` + formatPixels(offset) + `" y="` + formatPixels(y) + `">` + html.EscapeString(text) + `</text>`)
}

// drawSymbol draws the shape that chart.tmpl defines under id.
func (c canvas) drawSymbol(id, class string, x, y float64) markup {
	return formatMarkup(`<use class="%s" xlink:href="#%s" x="%s" y="%g"/>`, class, id, c.formatX(x), y)
}

// drawPath draws path data whose x coordinates range from 0 to plotWidth.
func (c canvas) drawPath(class, data string, height float64) markup {
	path := formatMarkup(`<path class="%s" d="%s"/>`, class, data)
	if c.isHTML {
		return formatMarkup(`<svg viewBox="0 0 %d %g" preserveAspectRatio="none">%s</svg>`, plotWidth, height, path)
	}
	return path
}

func addTooltip(tooltip string, content markup) markup {
	return formatMarkup(`<g><title>%s</title>%s</g>`, html.EscapeString(tooltip), content)
}

// isWidthInRange reports whether the axis can have a width in [minWidth, maxWidth).
func (c canvas) isWidthInRange(minWidth, maxWidth float64) bool {
	if c.isHTML {
		return max(minWidth, minPlotWidth) < maxWidth && minWidth <= maxPlotWidth
	}
	return minWidth <= plotWidth && plotWidth < maxWidth
}

// unlimitedWidth is a maxWidth that no zoom level reaches.
const unlimitedWidth = 2 * maxPlotWidth

// showAtWidths displays content only while the width of the axis is in [minWidth, maxWidth).
func (c canvas) showAtWidths(minWidth, maxWidth float64, content markup) markup {
	switch {
	case content == "" || !c.isWidthInRange(minWidth, maxWidth):
		return ""
	case !c.isHTML:
		return content
	}
	initialDisplay := ""
	if plotWidth < minWidth || maxWidth <= plotWidth {
		initialDisplay = ` display="none"`
	}
	return markup(`<g data-min="` + formatPixels(math.Ceil(minWidth)) + `" data-max="` + formatPixels(math.Ceil(min(maxWidth, unlimitedWidth))) + `"` +
		initialDisplay + `>` + string(content) + `</g>`)
}

// labelAscent is the distance from the top of an HTML label to its baseline.
const labelAscent = 12

// drawLabel draws left-aligned text in the label area. In HTML, the browser truncates text that does not fit.
func (c canvas) drawLabel(class string, left, baseline float64, text string) markup {
	if c.isHTML {
		return drawSpan(class, "left", left, baseline, text)
	}
	return markup(`<text class="` + class + `" x="` + formatPixels(math.RoundToEven(left)) + `" y="` + formatPixels(baseline) + `">` +
		html.EscapeString(truncateName(text, maxNameLength)) + `</text>`)
}

// drawSpan draws an HTML label at offset pixels from side, which is "left" or "right".
func drawSpan(class, side string, offset, baseline float64, text string) markup {
	return markup(`<span class="` + class + `" style="` + side + `:` + formatPixels(math.RoundToEven(offset)) + `px;top:` + formatPixels(baseline-labelAscent) + `px">` +
		html.EscapeString(text) + `</span>`)
}

// drawRightLabel draws text that ends inset pixels to the left of the time axis.
func (c canvas) drawRightLabel(class string, inset, baseline float64, text string) markup {
	if c.isHTML {
		return drawSpan(class+" right", "right", inset, baseline, text)
	}
	return c.drawLabel(class+" right", c.LabelWidth-inset, baseline, text)
}

// Maximum lengths of labels, in terminal columns.
const maxNameLength, maxIDLength = 72, 20

// truncateName elides the middle of a long name, because similar names usually differ at one of their ends.
func truncateName(name string, maxLength int) string {
	if len(name) <= maxLength {
		return name
	}
	length := runewidth.StringWidth(name)
	if length <= maxLength {
		return name
	}
	suffixLength := maxLength / 3
	return runewidth.Truncate(name, maxLength-suffixLength, "…") + runewidth.TruncateLeft(name, length-suffixLength, "")
}

// estimateWidth returns an upper estimate of the width of 12-pixel text. The font depends on the viewer.
func estimateWidth(text string) (width float64) {
	for _, r := range truncateName(text, maxNameLength) {
		switch {
		case '0' <= r && r <= '9':
			width += 7.7
		case strings.ContainsRune(" .,:;'!|iljtfr()", r):
			width += 4.6
		case strings.ContainsRune("mwMW%@…", r):
			width += 12
		case unicode.IsUpper(r):
			width += 8.8
		default:
			width += 7.7 * float64(runewidth.RuneWidth(r))
		}
	}
	return width
}

// These factors convert the result of estimateWidth to bold, 11-pixel and 10-pixel text.
const boldScale, detailScale, barTextScale = 1.14, 0.92, 0.82

// sanitizeText replaces control characters and characters that are illegal in XML with spaces.
func sanitizeText(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, text)
}
