package render

import (
	"bufio"
	_ "embed"
	"html/template"
	"io"
	"sync"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
)

var (
	//go:embed chart.tmpl
	templateText string
	//go:embed chart.css
	chartStyle string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

var loadTemplates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"chartStyle": func() template.CSS { return template.CSS(chartStyle) },
		"pageStyle":  func() template.CSS { return template.CSS(pageStyle) },
		"pageScript": func() template.JS { return template.JS(pageScript) },
	}).Parse(templateText))
})

// A Chart is a scheduled plan with a title and a caption.
type Chart struct {
	Title, Caption string
	*spreadsheet.ScheduledPlan
}

// WriteSVG writes the chart as an SVG file.
func (c Chart) WriteSVG(w io.Writer) error { return c.executeTemplate(w, "svg") }

// WriteHTML writes a self-contained page with the chart and a table of the tasks.
func (c Chart) WriteHTML(w io.Writer) error { return c.executeTemplate(w, "html") }

func (c Chart) executeTemplate(w io.Writer, format string) error {
	buffered := bufio.NewWriter(w)
	if err := loadTemplates().ExecuteTemplate(buffered, format, newDrawing(c, format == "html")); err != nil {
		return err
	}
	return buffered.Flush()
}
