package workbook

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

const (
	// maxCells bounds the memory of a workbook's tables, at 16 bytes a cell. It includes the empty cells to the
	// left of a row's last value, since a small file can have a value in the last column of every row.
	maxCells        = 20_000_000
	maxOutlineLevel = 7
)

// Read returns the worksheets of a workbook, the hidden ones last. Each cell is unambiguous text:
// a number with all its digits, a date as 2026-03-02, an indented cell with leading spaces.
func Read(data []byte) (tables []spreadsheet.Table, err error) {
	defer recoverPanic(&err)
	book, err := openArchive(data)
	if err != nil {
		return nil, err
	}
	defer book.Close()
	r := reader{archive: book, formats: map[int]cellFormat{}}
	if book.readPart(book.sharedStringsPath) != nil {
		if err := book.decodePart(book.sharedStringsPath, &r.sharedStrings); err != nil {
			return nil, err
		}
	}
	var hiddenTables []spreadsheet.Table
	for _, sheet := range book.WorkBook.Sheets.Sheet {
		partPath, isWorksheet := book.worksheetPaths[sheet.ID]
		if !isWorksheet {
			continue
		}
		table, err := r.readTable(sheet.Name, book.readPart(partPath))
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", input.Quote(sheet.Name), err)
		}
		if sheet.State == "" || sheet.State == "visible" {
			tables = append(tables, table)
		} else {
			hiddenTables = append(hiddenTables, table)
		}
	}
	return append(tables, hiddenTables...), nil
}

type reader struct {
	*archive
	sharedStrings struct {
		Items []richText `xml:"si"`
	}
	// formats caches the format of each style ID.
	formats   map[int]cellFormat
	cellCount int
}

func (r *reader) readTable(name string, part []byte) (spreadsheet.Table, error) {
	table := spreadsheet.Table{Name: name}
	previousLine := 0
	elements, err := scanWorksheet(part, func(element *rowElement) error {
		row := r.convertRow(element)
		r.cellCount += len(row.Cells)
		if r.cellCount > maxCells {
			return fmt.Errorf("the workbook exceeds the limit of %d cells", maxCells)
		}
		if len(row.Cells) > 0 {
			row.EmptyRowsAbove, previousLine = row.Line-previousLine-1, row.Line
			table.Rows = append(table.Rows, row)
		}
		return nil
	})
	table.Merges = elements.merges.ranges
	return table, err
}

func (r *reader) convertRow(element *rowElement) spreadsheet.Row {
	row := spreadsheet.Row{
		Line:         element.Line,
		OutlineLevel: min(max(element.OutlineLevel, 0), maxOutlineLevel),
		Hidden:       element.Hidden || element.Height != nil && *element.Height == 0,
	}
	for _, cell := range slices.Backward(element.Cells) { // the last cell first, so that Cells is allocated once
		text, suffix := r.convertCell(cell)
		if text == "" && cell.Formula == nil {
			continue
		}
		row.Cells = append(row.Cells, make([]string, max(0, cell.column+1-len(row.Cells)))...)
		row.Cells[cell.column] = text
		if suffix != "" {
			row.Suffixes = append(row.Suffixes, spreadsheet.Suffix{Column: cell.column, Text: suffix})
		}
	}
	return row
}

// convertCell returns the text of a cell, and any literal of its number format that is not a known unit.
func (r *reader) convertCell(cell cellElement) (text, suffix string) {
	if cell.Value != nil {
		text = *cell.Value
	}
	if cell.Type == "inlineStr" && cell.InlineString != nil {
		text = cell.InlineString.String()
	} else if cell.Formula != nil && !r.isCalculated(cell, text) {
		return spreadsheet.Uncalculated, ""
	}
	if text == "" {
		return "", ""
	}
	format, isCached := r.formats[cell.StyleID]
	if !isCached {
		format = r.readFormat(cell.StyleID)
		r.formats[cell.StyleID] = format
	}
	switch cell.Type {
	case "", "n":
		text, suffix = format.formatNumber(strings.TrimSpace(text), r.isDate1904()), format.unknownSuffix
	case "d":
		text = format.formatISO8601(strings.TrimSpace(text))
	case "b":
		isTrue, _ := strconv.ParseBool(strings.TrimSpace(text))
		text = strings.ToUpper(strconv.FormatBool(isTrue))
	case "s":
		index, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || index < 0 || index >= len(r.sharedStrings.Items) {
			return spreadsheet.Corrupt, ""
		}
		text = r.sharedStrings.Items[index].String()
	}
	if text == "" {
		return "", ""
	}
	return strings.Repeat("  ", format.indent) + input.NormalizeNewlines(decodeEscapes(text)), suffix
}

// isCalculated reports whether value is the result of the formula in cell.
func (r *reader) isCalculated(cell cellElement, value string) bool {
	if r.hasPlaceholders() {
		return value != "" && value != "0"
	}
	return value != "" || cell.Type == "str" && cell.Value != nil
}

var escapePattern = input.NewPattern(`_x[0-9A-Fa-f]{4}_`)

// decodeEscapes decodes the characters that XML cannot contain, such as _x000D_.
func decodeEscapes(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapePattern().ReplaceAllStringFunc(text, func(escape string) string {
		codePoint, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(codePoint))
	})
}
