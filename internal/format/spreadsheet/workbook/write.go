package workbook

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
)

const newSheetName = "Plan"

// Write writes result as a new workbook. The extension, ".xlsx" or ".xlsm", selects the content type.
func Write(w io.Writer, result *spreadsheet.Result, extension string) error {
	file := excelize.NewFile()
	defer file.Close()
	if err := file.SetSheetName(file.GetSheetName(0), newSheetName); err != nil {
		return err
	}
	styleIDs, err := addStyles(file, result)
	if err != nil {
		return err
	}
	sheet, err := file.NewStreamWriter(newSheetName)
	if err != nil {
		return err
	}
	if err := setSheetLayout(sheet, result); err != nil {
		return err
	}
	line := 0
	for i, row := range slices.Concat(result.Rows, result.PeopleRows) {
		line += 1 + row.EmptyRowsAbove
		cells := make([]any, len(row.Cells))
		for column, cell := range row.Cells {
			value, err := convertValue(cell)
			if err != nil {
				return err
			}
			key := styleKey{isBold: i == result.HeaderIndex || row.IsSummary, isDate: cell.Kind == spreadsheet.Date}
			cells[column] = excelize.Cell{Value: value, StyleID: styleIDs[key]}
		}
		if err := sheet.SetRow(spreadsheet.FormatCellName(0, line), cells); err != nil {
			return err
		}
	}
	if err := sheet.Flush(); err != nil {
		return err
	}
	return saveFile(w, file, extension)
}

func saveFile(w io.Writer, file *excelize.File, extension string) error {
	file.Path = extension // the library derives the content type from it
	return file.Write(w)
}

// convertValue returns the value to store for cell. Input text becomes a number only if the conversion
// is lossless, and never becomes a formula.
func convertValue(cell spreadsheet.Cell) (any, error) {
	switch {
	case cell.Text == "":
		return nil, nil
	case cell.Kind == spreadsheet.Date:
		return cell.Date, nil
	case cell.Kind == spreadsheet.Number:
		return cell.Number, nil
	case utf8.RuneCountInString(cell.Text) > excelize.TotalCellChars:
		return nil, fmt.Errorf("a cell exceeds the workbook limit of %d characters; write CSV instead", excelize.TotalCellChars)
	}
	number, err := strconv.ParseFloat(cell.Text, 64)
	isFinite := err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	if isFinite && cell.Kind == spreadsheet.Preserved && len(cell.Text) <= significantDigits && formatDigits(number) == cell.Text {
		return number, nil
	}
	return cell.Text, nil
}

func selectDateFormat(result *spreadsheet.Result) *string {
	if result.HasHours {
		return new("yyyy-mm-dd hh:mm")
	}
	return new("yyyy-mm-dd")
}

type styleKey struct{ isBold, isDate bool }

func addStyles(file *excelize.File, result *spreadsheet.Result) (styleIDs map[styleKey]int, err error) {
	styleIDs = map[styleKey]int{}
	for _, key := range []styleKey{{isBold: true}, {isDate: true}, {isBold: true, isDate: true}} {
		var style excelize.Style
		if key.isBold {
			style.Font = &excelize.Font{Bold: true, Family: "Calibri", Size: 11}
		}
		if key.isDate {
			style.CustomNumFmt = selectDateFormat(result)
		}
		styleIDs[key], err = file.NewStyle(&style)
		if err != nil {
			return nil, err
		}
	}
	return styleIDs, nil
}

// measureColumn returns the width, in characters, that shows the text of a column.
func measureColumn(result *spreadsheet.Result, column int) float64 {
	const minWidth, maxWidth, margin = 6, 60, 2
	width := minWidth
	for _, row := range result.Rows[result.HeaderIndex:] {
		if column < len(row.Cells) {
			width = max(width, utf8.RuneCountInString(row.Cells[column].Text))
		}
	}
	return float64(min(width, maxWidth) + margin)
}

// setSheetLayout sets the column widths and freezes the rows down to the header.
func setSheetLayout(sheet *excelize.StreamWriter, result *spreadsheet.Result) error {
	for column := range result.Rows[result.HeaderIndex].Cells {
		if err := sheet.SetColWidth(column+1, column+1, measureColumn(result, column)); err != nil {
			return err
		}
	}
	headerLine := 0
	for _, row := range result.Rows[:result.HeaderIndex+1] {
		headerLine += 1 + row.EmptyRowsAbove
	}
	return sheet.SetPanes(&excelize.Panes{
		Freeze: true, YSplit: headerLine, TopLeftCell: spreadsheet.FormatCellName(0, headerLine+1), ActivePane: "bottomLeft",
	})
}
