// Package report summarizes the rows of experiments: as a table (table.go, statistics.go) in text, Markdown, CSV or LaTeX (formats.go),
// as SVG plots (plots.go, trace.go, figure.go), and as a self-contained HTML page (page.go).
//
// Rows are grouped by configuration and build into series, which labels.go names. With aggregation, the series that
// differ only in their seed share a name. Means, totals and plots cover only the instances that all of the compared
// series ran.
package report
