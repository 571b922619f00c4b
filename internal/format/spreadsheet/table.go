package spreadsheet

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"sort"
	"strings"
	"unicode"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A Table is a sheet of a workbook, or a CSV file.
type Table struct {
	// Name is the name of the sheet. It is empty for a CSV file.
	Name string
	// File names the file of a table in [Options.People].
	File string
	// Rows may omit empty rows.
	Rows []Row
	// Separator is 0 for a sheet.
	Separator rune
	// Merges are the merged ranges of a sheet.
	Merges []CellRange
}

// A Row is a row of a [Table].
type Row struct {
	// Cells keep their leading space, which may indicate an outline.
	Cells []string
	// Line is the line of a CSV file or the row of a sheet, from 1.
	Line int
	// EmptyRowsAbove is the number of omitted empty rows directly above this row.
	EmptyRowsAbove int
	// OutlineLevel is the outline level of a grouped row in a sheet.
	OutlineLevel int
	// Hidden is true for a row that a sheet does not display.
	Hidden bool
	// Suffixes are the literals, other than known units, that number formats display with the cells.
	Suffixes []Suffix
}

// A Suffix is a literal in the number format of a cell.
type Suffix struct {
	Column int
	Text   string
}

func (r *Row) suffix(column int) string {
	if index := slices.IndexFunc(r.Suffixes, func(s Suffix) bool { return s.Column == column }); index != none {
		return r.Suffixes[index].Text
	}
	return ""
}

// findRows returns the rows that intersect a range.
func (t *Table) findRows(cells CellRange) []Row {
	findRow := func(line int) int {
		return sort.Search(len(t.Rows), func(i int) bool { return t.Rows[i].Line >= line })
	}
	return t.Rows[findRow(cells.Top):findRow(cells.Bottom+1)]
}

// cell returns a cell without surrounding space. It is empty if column is none or past the end of
// the row.
func (r *Row) cell(column int) string { return strings.TrimSpace(r.rawCell(column)) }

func (r *Row) rawCell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

func (r *Row) isBlankOrComment() bool { return input.Row{Cells: r.Cells}.IsBlankOrComment() }

// IsBlank reports whether cell is empty or a dash.
func IsBlank(cell string) bool {
	return cell == "" || cell == "-" || cell == "–" || cell == "—" || cell == "--"
}

// isNullValue reports whether cell is blank or a null value such as "none" or "n/a".
func isNullValue(cell string) bool {
	return IsBlank(cell) || len(cell) <= len("ninguna") && slices.Contains(nullValues, strings.ToLower(cell))
}

var nullValues = strings.Fields("none na n/a n.a. nan nil null [] / keine kein aucun aucune ninguna ninguno nv nc nod")

// maxTitleRows is the number of rows that are searched for the header.
const maxTitleRows = 100

// findHeader returns the index of the first row that isHeader accepts, or none.
func (t *Table) findHeader(isHeader func([]string) bool) int {
	return slices.IndexFunc(t.Rows[:min(len(t.Rows), maxTitleRows)], func(row Row) bool { return isHeader(row.Cells) })
}

// IsCSV reports whether text has the header of a plan.
func IsCSV(text string, options Options) bool { return findCSVHeader(text, options.isHeader) != nil }

func findCSVHeader(text string, isHeader func([]string) bool) *input.CSVReader {
	return input.NewCSVReader(text, func(row input.Row) bool { return isHeader(row.Cells) })
}

// ReadCSV is [Read] for the text of a CSV file.
func ReadCSV(text string, options Options) (*Plan, error) {
	if strings.HasPrefix(text, "ERMHDR") { // one of its tables would parse as a plan without links
		return nil, &Error{Err: errors.New("this is a Primavera XER file; export the project as .xlsx")}
	}
	csvReader := findCSVHeader(text, options.isHeader)
	if csvReader == nil {
		// Find a partial header, so that the error can name the missing column.
		if csvReader = findCSVHeader(text, hasKnownHeader); csvReader == nil {
			return nil, options.newMissingHeaderError(nil)
		}
		return nil, options.newMissingHeaderError([]Table{{Rows: []Row{{Cells: csvReader.Header.Cells}}}})
	}
	table, err := readCSVTable(text, csvReader)
	if err != nil {
		return nil, err
	}
	return Read([]Table{table}, options)
}

func readCSVTable(text string, csvReader *input.CSVReader) (Table, error) {
	table := Table{Separator: csvReader.Separator()}
	line, offset := 1, 0
	addRow := func(cells []string, rowOffset int, rowText string) {
		emptyRowCount := strings.Count(text[offset:rowOffset], "\n")
		table.Rows = append(table.Rows, Row{Cells: cells, Line: line + emptyRowCount, EmptyRowsAbove: emptyRowCount})
		line, offset = line+emptyRowCount+strings.Count(rowText, "\n"), rowOffset+len(rowText)
	}
	rowOffset := 0
	for titleLine := range strings.Lines(text[:csvReader.Header.Offset]) {
		if titleLine != "\n" {
			addRow(table.splitRow(titleLine, []string{strings.TrimSuffix(titleLine, "\n")}), rowOffset, titleLine)
		}
		rowOffset += len(titleLine)
	}
	for row, err := csvReader.Header, error(nil); !errors.Is(err, io.EOF); row, err = csvReader.ReadRow() {
		// A table of people or absences below the tasks has its own width.
		if last := len(table.Rows) - 1; last >= 0 && (parseTitledAbsenceHeader(&table.Rows[last], row.Cells) != nil ||
			(row.Offset > offset || table.Rows[last].isBlankOrComment()) && (isPeopleHeader(row.Cells) || table.isAbsenceHeader(row.Cells))) {
			csvReader.StartTable(row)
		} else if err != nil {
			return table, &Error{Line: line + strings.Count(text[offset:row.Offset], "\n"), Err: err}
		}
		rowText := csvReader.RowText(row)
		if table.hasIndent(rowText) {
			row.Cells = table.splitRow(rowText, row.Cells)
		}
		addRow(row.Cells, row.Offset, rowText)
	}
	return table, nil
}

// splitRow parses one row and keeps the leading space of each cell. It returns fallback if a space
// precedes a quote, which is invalid CSV.
func (t *Table) splitRow(rowText string, fallback []string) []string {
	if !strings.Contains(rowText, `"`) {
		return strings.Split(strings.TrimSuffix(rowText, "\n"), string(t.Separator))
	}
	reader := csv.NewReader(strings.NewReader(rowText))
	reader.Comma = t.Separator
	if cells, err := reader.Read(); err == nil {
		return cells
	}
	return fallback
}

// hasIndent reports whether a cell in source may start with space, which input.CSVReader removes.
func (t *Table) hasIndent(rowText string) bool {
	previous := t.Separator
	for _, c := range rowText {
		if previous == t.Separator && c != '\n' && unicode.IsSpace(c) {
			return true
		}
		previous = c
	}
	return false
}
