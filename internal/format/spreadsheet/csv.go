package spreadsheet

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// formulaPrefixes are the first characters that make a spreadsheet evaluate a cell.
const formulaPrefixes = "=+-@＝＋－＠"

// EscapeName prefixes an apostrophe to a name that a spreadsheet would evaluate or trim. It also
// does so if the name starts with an apostrophe, so that distinct names stay distinct.
func EscapeName(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	if strings.ContainsRune(formulaPrefixes+"'", first) || unicode.IsSpace(first) {
		return "'" + name
	}
	return name
}

// escapeCell returns the text of cell, with an apostrophe if a spreadsheet would evaluate it.
// Preserved numbers, lags and dashes are unchanged.
func (r *Result) escapeCell(cell Cell) string {
	if cell.Kind == Name {
		return EscapeName(cell.Text)
	}
	text := strings.TrimLeftFunc(cell.Text, unicode.IsSpace)
	first, _ := utf8.DecodeRuneInString(text)
	if cell.IsGenerated() || !strings.ContainsRune(formulaPrefixes, first) || IsBlank(strings.TrimSpace(text)) {
		return cell.Text
	}
	if _, err := r.notation.ParseAmount(text); err == nil || isNumber(text) {
		return cell.Text
	}
	return strings.TrimSuffix(cell.Text, text) + "'" + text
}

// WriteCSV writes the result with the separator of the input, and with the encoding and line endings in format.
func (r *Result) WriteCSV(w io.Writer, format input.TextFormat) error {
	var text strings.Builder
	writer := csv.NewWriter(&text) // writing to a Builder cannot fail
	writer.Comma = cmp.Or(r.separator, ',')
	for _, row := range slices.Concat(r.Rows, r.PeopleRows) {
		for range row.EmptyRowsAbove {
			_ = writer.Write(nil)
		}
		record := sliceutil.Map(row.Cells, r.escapeCell)
		_ = writer.Write(record)
	}
	writer.Flush()
	_, err := io.WriteString(w, format.Encode(text.String()))
	return err
}
