package workbook

import (
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// Update writes the workbook original with the generated cells of result stored as values. It preserves the other
// cells, formulas, styles and sheets, and requests recalculation on load. The extension is as for [Write].
func Update(w io.Writer, original []byte, result *spreadsheet.Result, extension string) (err error) {
	defer recoverPanic(&err)
	book, err := openArchive(original)
	if err != nil {
		return err
	}
	defer book.Close()
	sheet := book.WorkBook.Sheets.Sheet[slices.Index(book.GetSheetList(), result.Sheet)]
	partPath := book.worksheetPaths[sheet.ID]
	u := updater{
		archive: book, result: result, editor: editor{part: book.readPart(partPath)},
		removedFormulas: map[int]sharedFormula{}, styleIDs: map[styleChange]int{}, writtenColumns: map[int]bool{},
	}
	elements, err := scanWorksheet(u.part, u.updateRow)
	if err != nil {
		return err
	}
	u.removeHidingMerges(elements.merges)
	u.widenColumns(elements)
	u.replace(elements.dimension, "") // it is optional, and would exclude the new columns
	book.Pkg.Store(partPath, u.applyEdits())
	book.convertStrictNamespaces()
	if err := errors.Join(book.requestRecalculation(), u.insertMissingHeader()); err != nil {
		return err
	}
	return saveFile(w, book.File, extension)
}

var calcChainTypePattern = input.NewPattern(`<Override [^>]*/xl/calcChain\.xml[^>]*(/>|></Override>)`)

// requestRecalculation also deletes the calculation chain, which must not list a cell without a formula. Excel rebuilds it.
func (a *archive) requestRecalculation() error {
	const contentTypesPath = "[Content_Types].xml"
	a.Pkg.Store(contentTypesPath, calcChainTypePattern().ReplaceAll(a.readPart(contentTypesPath), nil))
	a.Pkg.Delete("xl/calcChain.xml")
	a.CalcChain = nil
	if a.hasPlaceholders() {
		return nil
	}
	return a.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: new(true), CalcID: new(uint(regeneratedCalcID))})
}

var strictNamespacePattern = input.NewPattern(`"http://purl\.oclc\.org/ooxml/(spreadsheetml|drawingml|officeDocument)/`)

// convertStrictNamespaces makes all parts of a Strict Open XML file transitional, like those that the library rewrites.
func (a *archive) convertStrictNamespaces() {
	for name, content := range a.Pkg.Range {
		if data, _ := content.([]byte); strictNamespacePattern().Match(data) {
			a.Pkg.Store(name, strictNamespacePattern().ReplaceAll(data, []byte(`"http://schemas.openxmlformats.org/$1/2006/`)))
		}
	}
}

// An updater edits the XML of the plan's worksheet.
type updater struct {
	*archive
	editor
	result *spreadsheet.Result
	// removedFormulas has the overwritten definitions of shared formulas, by their index.
	removedFormulas map[int]sharedFormula
	styleIDs        map[styleChange]int
	writtenColumns  map[int]bool
}

// A sharedFormula is the definition of a formula that other cells use with shifted references.
type sharedFormula struct {
	column, line int
	text         string
}

// A styleChange is an existing style, and the kind of value that it must now display.
type styleChange struct {
	styleID int
	kind    spreadsheet.CellKind
}

// insertMissingHeader adds the header that the reader generated, with line 0, for a sheet without one.
func (u *updater) insertMissingHeader() error {
	header := u.result.Rows[0]
	if header.Line != 0 {
		return nil
	}
	var names []string
	for _, cell := range header.Cells {
		names = append(names, cell.Text)
	}
	if err := u.InsertRows(u.result.Sheet, 1, 1); err != nil {
		return err
	}
	return u.SetSheetRow(u.result.Sheet, "A1", &names)
}

func (u *updater) updateRow(row *rowElement) error {
	for _, cell := range row.Cells {
		if cell.Formula != nil {
			if err := u.detachFormula(cell.Formula, cell.column, row.Line); err != nil {
				return err
			}
		}
	}
	for column := range u.result.GeneratedCells(spreadsheet.CellRange{Right: excelize.MaxColumns, Top: row.Line, Bottom: row.Line}) {
		index, exists := slices.BinarySearchFunc(row.Cells, column, func(cell cellElement, column int) int { return cell.column - column })
		var previous cellElement
		switch {
		case exists:
			previous = row.Cells[index]
		case index > 0:
			previous.span = row.Cells[index-1].span.insertionPointAfter()
		default:
			previous.span = u.insertionPointBefore(row.Cells[0].span)
		}
		element, err := u.formatCell(column, row.Line, previous.StyleID)
		if err != nil {
			return err
		}
		u.replace(previous.span, element)
		u.writtenColumns[column] = true
	}
	return nil
}

// detachFormula makes a formula independent of the generated cells. A shared formula is expanded if its
// definition is overwritten. An array formula is rejected if it fills both generated and preserved cells.
func (u *updater) detachFormula(formula *formulaElement, column, line int) error {
	definition, isRemoved := u.removedFormulas[formula.SharedIndex]
	switch {
	case formula.Type == "array":
		cells, err := parseRange(formula.Range)
		generatedCount := 0
		for range u.result.GeneratedCells(cells) {
			generatedCount++
		}
		if generatedCount > 0 && generatedCount < (cells.Right-cells.Left+1)*(cells.Bottom-cells.Top+1) {
			return fmt.Errorf("the array formula in %s fills both schedule cells and other cells; replace it with values, or write CSV", cells)
		}
		return err
	case formula.Type != "shared":
	case u.result.CellAt(column, line).IsGenerated():
		if formula.Range != "" {
			u.removedFormulas[formula.SharedIndex] = sharedFormula{column, line, formula.Text}
		}
	case isRemoved:
		text := shiftFormula(definition.text, column-definition.column, line-definition.line)
		u.replace(formula.span, "<f>"+html.EscapeString(text)+"</f>")
	}
	return nil
}

// formatCell returns the element of a generated cell that previously had the style styleID.
func (u *updater) formatCell(column, line, styleID int) (element string, err error) {
	cell := u.result.CellAt(column, line)
	if u.canAddStyles() {
		styleID, err = u.adaptStyle(styleChange{styleID, cell.Kind})
	}
	element = fmt.Sprintf(`<c r="%s" s="%d"`, spreadsheet.FormatCellName(column, line), styleID)
	// Without a style, a date would be displayed as its serial number.
	serial, hasSerial := u.convertDate(cell.Date)
	switch {
	case cell.Text == "":
		return element + "/>", err
	case cell.Kind == spreadsheet.Number:
		return element + "><v>" + formatDigits(cell.Number) + "</v></c>", err
	case cell.Kind == spreadsheet.Date && hasSerial && u.canAddStyles():
		return element + "><v>" + formatDigits(serial) + "</v></c>", err
	}
	return element + ` t="inlineStr"><is><t>` + html.EscapeString(cell.Text) + "</t></is></c>", err
}

// convertDate returns the serial number of a date. ok is false before 1904, where the date systems differ.
func (a *archive) convertDate(date time.Time) (serial float64, ok bool) {
	epoch := epoch1900
	if a.isDate1904() {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return float64(date.Unix()-epoch.Unix()) / secondsPerDay, date.Year() >= 1904
}

// canAddStyles is false for a minimal style sheet, on which the library panics.
func (a *archive) canAddStyles() bool {
	s := a.Styles
	return s != nil && s.CellXfs != nil && len(s.CellXfs.Xf) > 0 && s.Fonts != nil && len(s.Fonts.Font) > 0 && s.Fills != nil && s.Borders != nil
}

// adaptStyle returns a style with the same font and borders, and with a number format that suits the value.
func (u *updater) adaptStyle(change styleChange) (styleID int, err error) {
	if styleID, isCached := u.styleIDs[change]; isCached {
		return styleID, nil
	}
	styleID = change.styleID
	format := u.readFormat(styleID)
	needsDateFormat := change.kind == spreadsheet.Date && (format.kind != dateKind || u.result.HasHours)
	if needsDateFormat || change.kind == spreadsheet.Number && (format.kind != numberKind || format.unitSuffix != "") {
		style, undefinedErr := u.GetStyle(styleID)
		if undefinedErr != nil {
			style = &excelize.Style{}
		}
		style.NumFmt, style.CustomNumFmt, style.DecimalPlaces = 0, nil, nil
		if needsDateFormat {
			style.CustomNumFmt = selectDateFormat(u.result)
		}
		styleID, err = u.NewStyle(style)
	}
	u.styleIDs[change] = styleID
	return styleID, err
}

// removeHidingMerges removes the merged ranges that would hide a generated value.
func (u *updater) removeHidingMerges(merges mergeList) {
	var elements strings.Builder
	for _, merged := range merges.ranges {
		hidesValue := false
		for column, line := range u.result.GeneratedCells(merged) {
			hidesValue = hidesValue || (column != merged.Left || line != merged.Top) && u.result.CellAt(column, line).Text != ""
		}
		if !hidesValue {
			fmt.Fprintf(&elements, `<mergeCell ref="%s"/>`, merged)
		}
	}
	u.replaceList(merges.span, "mergeCells", elements.String())
}

// widenColumns prevents dates from being displayed as ####. It gives each written column its own col element.
func (u *updater) widenColumns(elements sheetElements) {
	columns := elements.columns.Elements
	for index := range u.writtenColumns {
		number := index + 1
		widened := columnElement{}
		if i := slices.IndexFunc(columns, func(c columnElement) bool { return c.Min <= number && number <= c.Max }); i >= 0 {
			widened = columns[i]
			right := widened
			columns[i].Max, right.Min = number-1, number+1
			columns = append(columns, right)
		}
		widened.Min, widened.Max, widened.CustomWidth = number, number, true
		widened.Width = max(widened.Width, measureColumn(u.result, index))
		columns = append(columns, widened)
	}
	columns = slices.DeleteFunc(columns, func(c columnElement) bool { return c.Min > c.Max })
	slices.SortFunc(columns, func(a, b columnElement) int { return a.Min - b.Min })
	encoded, _ := xml.Marshal(columns) // the type has no value that fails
	u.replace(elements.columns.span, "")
	u.replaceList(u.insertionPointBefore(elements.sheetData), "cols", string(encoded))
}
