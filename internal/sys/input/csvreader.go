package input

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

const (
	// maxTitleLines is the number of non-blank lines that are searched for the header.
	maxTitleLines = 100
	// maxRowBytes bounds the memory that one row of empty cells can take.
	maxRowBytes = 1 << 20
)

// A CSVReader reads the rows below the header of a CSV file with any common separator.
type CSVReader struct {
	Header        Row
	text          string
	reader        *csv.Reader
	limitedReader *io.LimitedReader
	// firstRowWidth is the number of cells in the first row below the header.
	firstRowWidth int
}

// A Row is a record of a [CSVReader], and the byte offset at which it begins.
type Row struct {
	Cells  []string
	Offset int
}

// Cell returns a cell without surrounding space. It is empty if column is out of range.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return strings.TrimSpace(r.Cells[column])
}

// FindColumn returns the first column whose [NormalizeHeader] is one of keys, trying them in order, or -1.
func (r Row) FindColumn(keys ...string) int {
	headerKeys := sliceutil.Map(r.Cells, NormalizeHeader)
	for _, key := range keys {
		if column := slices.Index(headerKeys, key); column >= 0 {
			return column
		}
	}
	return -1
}

// NormalizeHeader returns the letters and digits of header in lower case, without a unit in brackets.
func NormalizeHeader(header string) string {
	if bracket := strings.IndexAny(header, "(["); bracket > 0 {
		header = header[:bracket]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}

// NewCSVReader skips title lines up to the first row that isHeader accepts. It returns nil if there is
// none.
func NewCSVReader(text string, isHeader func(Row) bool) *CSVReader {
	offset, titleCount := 0, 0
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) != "" {
			if sheet := tryHeaderAt(text, offset, isHeader); sheet != nil {
				return sheet
			}
			titleCount++
			if titleCount > maxTitleLines {
				break
			}
		}
		offset += len(line)
	}
	return nil
}

func tryHeaderAt(text string, offset int, isHeader func(Row) bool) *CSVReader {
	for _, separator := range ",;\t|" {
		s := &CSVReader{text: text, limitedReader: &io.LimitedReader{R: strings.NewReader(text[offset:]), N: maxRowBytes}}
		s.reader = csv.NewReader(s.limitedReader)
		s.reader.Comma, s.reader.FieldsPerRecord, s.reader.TrimLeadingSpace = separator, -1, separator != '\t'
		cells, err := s.reader.Read()
		s.Header = (Row{cells, offset})
		if err == nil && s.limitedReader.N > 0 && isHeader(s.Header) {
			return s
		}
	}
	return nil
}

// ReadDataRow returns the next row that is neither blank nor a comment, or [io.EOF] after the last. The
// row's Offset is also set on an error.
func (s *CSVReader) ReadDataRow() (Row, error) {
	for {
		if row, err := s.ReadRow(); err != nil || !row.IsBlankOrComment() {
			return row, err
		}
	}
}

// ReadRow is like [CSVReader.ReadDataRow], but skips only empty lines.
func (s *CSVReader) ReadRow() (Row, error) {
	row := Row{Offset: s.offset()}
	for row.Offset < len(s.text) && s.text[row.Offset] == '\n' {
		row.Offset++
	}
	s.limitedReader.N = maxRowBytes
	var err error
	row.Cells, err = s.reader.Read()
	if s.limitedReader.N == 0 {
		return row, fmt.Errorf("the row is longer than the limit of %d MiB, or a quote is not closed", maxRowBytes>>20)
	}
	if syntaxErr, ok := errors.AsType[*csv.ParseError](err); ok {
		return row, fmt.Errorf("%w; put the cell in quotes, and double each quote inside it", syntaxErr.Err)
	}
	if err != nil || row.IsBlankOrComment() {
		return row, err
	}
	return row, s.checkWidth(row)
}

// StartTable makes the following rows belong to another table, with the given header.
func (s *CSVReader) StartTable(header Row) { s.Header.Cells, s.firstRowWidth = header.Cells, 0 }

// Separator is the character between the cells.
func (s *CSVReader) Separator() rune { return s.reader.Comma }

// RowText returns the text of lastRow, the most recently read row, with its line ending.
func (s *CSVReader) RowText(lastRow Row) string { return s.text[lastRow.Offset:s.offset()] }

func (s *CSVReader) offset() int { return s.Header.Offset + int(s.reader.InputOffset()) }

// IsBlankOrComment reports whether the row is blank or a comment.
func (r Row) IsBlankOrComment() bool {
	isFilled := func(cell string) bool { return strings.TrimSpace(cell) != "" }
	return len(r.Cells) == 0 || (r.Cell(0) == "" || r.Cell(0)[0] == '#') && !slices.ContainsFunc(r.Cells[1:], isFilled)
}

// checkWidth rejects a row whose cell count suggests that its cells are in the wrong columns.
func (s *CSVReader) checkWidth(row Row) error {
	headerWidth, width := len(s.Header.Cells), len(row.Cells)
	if s.firstRowWidth == 0 {
		s.firstRowWidth = width
	}
	hasExtraCells := width > headerWidth && (width != s.firstRowWidth || strings.TrimSpace(strings.Join(row.Cells[headerWidth:], "")) != "")
	switch {
	case hasExtraCells:
		return fmt.Errorf("the row has %d cells and the header %d; quote any cell that contains the separator, or remove the extra cell", width, headerWidth)
	case s.firstRowWidth > headerWidth && width != s.firstRowWidth:
		return fmt.Errorf("the row has %d cells and the first row %d; quote any cell that contains the separator", width, s.firstRowWidth)
	case width < min(headerWidth, s.firstRowWidth) && s.offset() == len(s.text) && !strings.HasSuffix(s.text, "\n"):
		return fmt.Errorf("the file ends after %d of the row's %d cells", width, headerWidth)
	}
	return nil
}
