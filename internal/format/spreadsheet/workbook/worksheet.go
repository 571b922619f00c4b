package workbook

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
)

type rowElement struct {
	Line         int           `xml:"r,attr"`
	OutlineLevel int           `xml:"outlineLevel,attr"`
	Hidden       bool          `xml:"hidden,attr"`
	Height       *float64      `xml:"ht,attr"`
	Cells        []cellElement `xml:"c"`
}

type cellElement struct {
	Reference string `xml:"r,attr"`
	StyleID   int    `xml:"s,attr"`
	// Type is "s" for a shared string, "str" for a formula's text result, "n" or empty for a number, and so on.
	Type         string          `xml:"t,attr"`
	Formula      *formulaElement `xml:"f"`
	Value        *string         `xml:"v"`
	InlineString *richText       `xml:"is"`
	// column counts from 0.
	column int
	span   byteSpan
}

// UnmarshalXML also records the element's location.
func (c *cellElement) UnmarshalXML(decoder *xml.Decoder, start xml.StartElement) (err error) {
	type attributes cellElement
	c.span, err = decodeElement(decoder, start, (*attributes)(c))
	return err
}

type formulaElement struct {
	Text string `xml:",chardata"`
	Type string `xml:"t,attr"`
	// Range is set in an array formula, and in the cell that defines a shared formula.
	Range       string `xml:"ref,attr"`
	SharedIndex int    `xml:"si,attr"`
	span        byteSpan
}

// UnmarshalXML also records the element's location.
func (f *formulaElement) UnmarshalXML(decoder *xml.Decoder, start xml.StartElement) (err error) {
	type attributes formulaElement
	f.span, err = decodeElement(decoder, start, (*attributes)(f))
	return err
}

func decodeElement(decoder *xml.Decoder, start xml.StartElement, target any) (byteSpan, error) {
	contentStart := int(decoder.InputOffset())
	err := decoder.DecodeElement(target, &start)
	return byteSpan{contentStart: contentStart, end: int(decoder.InputOffset())}, err
}

// A richText is a string with optional formatting runs.
type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

func (r richText) String() string { return r.Text + strings.Join(r.Runs, "") }

// A mergeList is the mergeCells element of a worksheet.
type mergeList struct {
	Elements []struct {
		Range string `xml:"ref,attr"`
	} `xml:"mergeCell"`
	ranges []spreadsheet.CellRange
	span   byteSpan
}

// A columnElement has the width and the style of the columns from Min to Max, which count from 1.
type columnElement struct {
	XMLName         struct{}   `xml:"col"`
	Min             int        `xml:"min,attr"`
	Max             int        `xml:"max,attr"`
	Width           float64    `xml:"width,attr,omitempty"`
	CustomWidth     bool       `xml:"customWidth,attr,omitempty"`
	OtherAttributes []xml.Attr `xml:",any,attr"`
}

// sheetElements are the elements of a worksheet other than its rows.
type sheetElements struct {
	merges  mergeList
	columns struct {
		Elements []columnElement `xml:"col"`
		span     byteSpan
	}
	// The span of sheetData covers only its start tag.
	dimension, sheetData byteSpan
}

// scanWorksheet decodes one row at a time and passes it to visitRow.
func scanWorksheet(part []byte, visitRow func(*rowElement) error) (elements sheetElements, err error) {
	decoder := xml.NewDecoder(bytes.NewReader(part))
	for previousLine := 0; err == nil; {
		var token xml.Token
		token, err = decoder.Token()
		if end, _ := token.(xml.EndElement); end.Name.Local == "worksheet" {
			return elements, nil
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "row":
			var row rowElement
			if err := errors.Join(decoder.DecodeElement(&row, &start), row.resolveCoordinates(previousLine)); err != nil {
				return elements, newCorruptError(err)
			}
			if err := visitRow(&row); err != nil {
				return elements, err
			}
			previousLine = row.Line
		case "mergeCells":
			merges := &elements.merges
			merges.span, err = decodeElement(decoder, start, merges)
			for _, element := range merges.Elements {
				merged, rangeErr := parseRange(element.Range)
				merges.ranges, err = append(merges.ranges, merged), cmp.Or(err, rangeErr)
			}
		case "cols":
			elements.columns.span, err = decodeElement(decoder, start, &elements.columns)
		case "dimension":
			elements.dimension, err = decodeElement(decoder, start, &struct{}{})
		case "sheetData":
			elements.sheetData.contentStart = int(decoder.InputOffset())
		case "extLst":
			err = decoder.Skip()
		}
	}
	return elements, newCorruptError(err)
}

// resolveCoordinates sets the line and the columns. A row or a cell without a reference follows the previous one.
func (row *rowElement) resolveCoordinates(previousLine int) error {
	row.Line = cmp.Or(row.Line, previousLine+1)
	if row.Line <= previousLine || row.Line > excelize.TotalRows {
		return fmt.Errorf("row %d follows row %d", row.Line, previousLine)
	}
	columnNumber := 0
	for i := range row.Cells {
		columnNumber++
		if reference := row.Cells[i].Reference; reference != "" {
			var err error
			columnNumber, _, err = excelize.CellNameToCoordinates(reference)
			if err != nil {
				return err
			}
		}
		row.Cells[i].column = columnNumber - 1
	}
	slices.SortStableFunc(row.Cells, func(a, b cellElement) int { return a.column - b.column })
	return nil
}

// parseRange parses a reference such as "D2:F4" or "D2".
func parseRange(reference string) (spreadsheet.CellRange, error) {
	first, last, _ := strings.Cut(reference, ":")
	left, top, firstErr := excelize.CellNameToCoordinates(first)
	right, bottom, lastErr := excelize.CellNameToCoordinates(cmp.Or(last, first))
	return spreadsheet.CellRange{
		Left: min(left, right) - 1, Right: max(left, right) - 1, Top: min(top, bottom), Bottom: max(top, bottom),
	}, cmp.Or(firstErr, lastErr)
}
