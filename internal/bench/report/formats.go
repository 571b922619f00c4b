package report

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"

	"github.com/cumulus-solver/cumulus/internal/render"
)

// formatLines returns the header and the other lines, with escaped and aligned cells.
func (t *Table) formatLines(escape func(string) string, separator string) []string {
	rows := make([][]string, 1+len(t.lines))
	for _, c := range t.columns {
		rows[0] = append(rows[0], escape(c.Title))
	}
	for i, line := range t.lines {
		for _, text := range line.formatCells() {
			rows[1+i] = append(rows[1+i], escape(cmp.Or(removeControlCharacters(text), "-")))
		}
	}
	return render.AlignColumns(rows, t.nameColumnCount, separator)
}

func removeControlCharacters(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")
}

func writeLines(w io.Writer, lines []string) error {
	_, err := io.WriteString(w, strings.Join(lines, "\n")+"\n")
	return err
}

// WriteText writes the table for a terminal.
func (t *Table) WriteText(w io.Writer) error {
	return writeLines(w, t.formatLines(strings.TrimSpace, "  "))
}

// WriteMarkdown writes the table in GitHub Flavored Markdown.
func (t *Table) WriteMarkdown(w io.Writer) error {
	var escapes []string
	for _, special := range "\\|*_`[]<>&~$" {
		escapes = append(escapes, string(special), `\`+string(special))
	}
	lines := t.formatLines(strings.NewReplacer(escapes...).Replace, " | ")
	delimiterRow := "|"
	for i, title := range strings.Split(lines[0], " | ") {
		end := ":|"
		if i < t.nameColumnCount {
			end = "-|"
		}
		delimiterRow += strings.Repeat("-", runewidth.StringWidth(title)+1) + end
	}
	for i, line := range lines {
		lines[i] = "| " + line + " |"
	}
	return writeLines(w, slices.Insert(lines, 1, delimiterRow))
}

// WriteLaTeX writes a tabular environment that needs no package.
func (t *Table) WriteLaTeX(w io.Writer) error {
	escaper := strings.NewReplacer(
		"&", `\&`, "%", `\%`, "$", `\$`, "#", `\#`, "_", `\_`, "{", `\{`, "}", `\}`,
		`\`, `\textbackslash{}`, "~", `\textasciitilde{}`, "^", `\textasciicircum{}`,
		"<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
		"[", "{[}", "*", "{*}", // at the start of a line, these would be parsed as arguments of \\
	)
	alignment := strings.Repeat("l", t.nameColumnCount) + strings.Repeat("r", len(t.columns)-t.nameColumnCount)
	output := []string{`\begin{tabular}{` + alignment + `}`}
	for i, line := range t.formatLines(escaper.Replace, " & ") {
		if i == 0 || t.lines[i-1].startsGroup {
			output = append(output, `\hline`)
		}
		output = append(output, line+` \\`)
	}
	return writeLines(w, append(output, `\hline`, `\end{tabular}`))
}

// WriteCSV writes the table with the column keys as its header, and a range in the columns KEY_min and KEY_max. It
// prefixes an apostrophe to a name that a spreadsheet would evaluate as a formula.
func (t *Table) WriteCSV(w io.Writer) error {
	records := [][]string{nil}
	for i, c := range t.columns {
		records[0] = append(records[0], c.Key)
		if t.hasRanges && i >= t.nameColumnCount {
			records[0] = append(records[0], c.Key+"_min", c.Key+"_max")
		}
	}
	for _, line := range t.lines {
		record := slices.Clone(line.names)
		for i, name := range record {
			if strings.IndexAny(name, "=+-@\t\r") == 0 {
				record[i] = "'" + name
			}
		}
		for _, c := range line.cells {
			record = append(record, c.median)
			if t.hasRanges {
				record = append(record, c.minimum, c.maximum)
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}
