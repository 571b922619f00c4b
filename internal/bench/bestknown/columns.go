package bestknown

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/workbook"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A columnLayout has the column indexes of a CSV table or a sheet, or -1 for a missing column.
type columnLayout struct {
	instanceColumn, setColumn, lowerColumn, upperColumn, optimumColumn int
	// defaultSet is the set of a row that names none.
	defaultSet string
	// isGhent is true for the headers of Ghent University's CSV files and workbooks.
	isGhent bool
}

func parseColumnLayout(header input.Row, sheetName string) columnLayout {
	// Ghent's workbooks also have columns for single algorithms. "-lit" marks the best bounds in the literature.
	if header.FindColumn("lblit", "ublit") >= 0 {
		return columnLayout{
			instanceColumn: header.FindColumn("filename"), setColumn: header.FindColumn("subset"), defaultSet: sheetName,
			lowerColumn: header.FindColumn("lblit"), upperColumn: header.FindColumn("ublit"), optimumColumn: -1,
			isGhent: true,
		}
	}
	return columnLayout{
		instanceColumn: header.FindColumn("instance", "ref1", "name", "file"),
		setColumn:      -1,
		defaultSet:     sheetName,
		lowerColumn:    header.FindColumn("lower", "lowerbound", "lb", "lbvalue"),
		upperColumn:    header.FindColumn("upper", "upperbound", "ub", "ubvalue"),
		optimumColumn:  header.FindColumn("optimum", "opt", "optvalue"),
		isGhent:        header.FindColumn("ref1") >= 0,
	}
}

// isHeader is false for a PSPLIB header, in which the instance column has numbers instead of file names.
func isHeader(row input.Row) bool {
	layout := parseColumnLayout(row, "")
	return layout.instanceColumn >= 0 && max(layout.lowerColumn, layout.upperColumn, layout.optimumColumn) >= 0 &&
		!headerPattern().MatchString(strings.ToLower(strings.Join(row.Cells, " ")))
}

// isFooter reports whether row starts the section on the authors of the bounds, which ends Ghent's tables.
func (l columnLayout) isFooter(row input.Row) bool {
	return l.isGhent && (row.Cell(0) == "ID" || strings.HasPrefix(row.Cell(0), "#"))
}

// readWorkbook adds the rows of each sheet that has a header.
func (t Table) readWorkbook(data []byte, fileName string) error {
	sheets, err := workbook.Read(data)
	if err != nil {
		return fmt.Errorf("%s: %w", fileName, err)
	}
	for _, sheet := range sheets {
		rows := sliceutil.Map(sheet.Rows, func(row spreadsheet.Row) input.Row { return input.Row{Cells: row.Cells} })
		headerIndex := slices.IndexFunc(rows, isHeader)
		if headerIndex < 0 {
			continue
		}
		layout := parseColumnLayout(rows[headerIndex], sheet.Name)
		for i := headerIndex + 1; i < len(rows) && !layout.isFooter(rows[i]); i++ {
			if err := t.addRow(rows[i], layout); err != nil {
				return fmt.Errorf("%s: sheet %s, row %d: %w", fileName, input.Quote(sheet.Name), sheet.Rows[i].Line, err)
			}
		}
	}
	return nil
}

// readCSV adds the rows of a CSV table. With an error, it returns the offset of the invalid row.
func (t Table) readCSV(sheet *input.CSVReader) (offset int, err error) {
	layout := parseColumnLayout(sheet.Header, "")
	for {
		row, err := sheet.ReadDataRow()
		if errors.Is(err, io.EOF) || layout.isFooter(row) {
			return 0, nil
		}
		if err == nil {
			err = t.addRow(row, layout)
		}
		if err != nil {
			return row.Offset, err
		}
	}
}

func (t Table) addRow(row input.Row, layout columnLayout) error {
	instance := row.Cell(layout.instanceColumn)
	if layout.isGhent && instance == "" { // a row of totals or averages
		return nil
	}
	kinds := []boundKind{lowerBound, upperBound, optimum}
	for i, column := range []int{layout.lowerColumn, layout.upperColumn, layout.optimumColumn} {
		var bounds Bounds
		switch cell := row.Cell(column); {
		case cell == "" || cell == "-":
			continue
		case strings.EqualFold(cell, "infeasible"):
			bounds.Infeasible = true
		default:
			value, err := input.ParseLocalInteger(cell)
			if err != nil {
				return err
			}
			if layout.isGhent && value <= 0 { // a placeholder for an unknown bound
				continue
			}
			bounds = newBounds(kinds[i], value)
		}
		if err := t.addBounds(cmp.Or(row.Cell(layout.setColumn), layout.defaultSet), instance, bounds); err != nil {
			return err
		}
	}
	return nil
}
