package report

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
)

//go:embed page.tmpl
var pageTemplate string

type pageLine struct {
	StartsGroup bool
	Cells       []string
}

type pagePlot struct {
	Plot
	Markup      template.HTML
	DownloadURL template.URL
}

// WriteHTML writes a self-contained page with the contradictions, the table and the plots.
func (r *Report) WriteHTML(w io.Writer, t *Table, contradictions []string) error {
	plots, err := r.DrawPlots()
	if err != nil {
		return err
	}
	page := struct {
		Environments, Contradictions, SplitSummaries []string
		Columns                                      []column
		NameColumnCount                              int
		HasRanges                                    bool
		Lines                                        []pageLine
		Plots                                        []pagePlot
	}{Environments: r.describeEnvironments(), Contradictions: contradictions, SplitSummaries: r.SplitSummaries, Columns: t.columns}
	page.NameColumnCount, page.HasRanges = t.nameColumnCount, t.hasRanges
	for _, line := range t.lines {
		page.Lines = append(page.Lines, pageLine{line.startsGroup, line.formatCells()})
	}
	for _, p := range plots {
		link := "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString([]byte(p.SVG))
		page.Plots = append(page.Plots, pagePlot{p, template.HTML(p.SVG), template.URL(link)}) //nolint:gosec // drawing escapes the names
	}
	return template.Must(template.New("").Parse(pageTemplate)).Execute(w, page)
}
