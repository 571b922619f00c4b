package spreadsheet

import (
	"iter"
	"sort"
	"time"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
)

// A Result is a table with a schedule, ready to be written as CSV or as a workbook.
type Result struct {
	// Sheet is the name of the sheet that the plan was read from, if any.
	Sheet string
	// HeaderIndex is the index of the header row.
	HeaderIndex int
	Rows        []ResultRow
	// PeopleRows are tables of the people and the absences from other sheets or files. A new file has them below Rows.
	PeopleRows []ResultRow
	// HasHours is true if the dates have a time of day.
	HasHours bool

	// separator and notation are those of the CSV file that the plan was read from, if any.
	separator rune
	notation  worktime.Notation
}

// A ResultRow is a row of a [Result].
type ResultRow struct {
	Cells []Cell
	// Line and EmptyRowsAbove are those of the input [Row].
	Line, EmptyRowsAbove int
	// IsSummary is also true for a section heading.
	IsSummary bool
}

// A Cell is a cell of a [Result].
type Cell struct {
	// Text is the value as a CSV file has it, before escaping.
	Text string
	Kind CellKind
	// Number and Date are set in a cell of that kind.
	Number float64
	Date   time.Time
}

// A CellKind is the origin and the type of a [Cell].
type CellKind uint8

// The kinds of cell.
const (
	// Preserved is a cell of the input.
	Preserved CellKind = iota
	// PreservedText is a cell of the input that must not become a number, such as the outline number 1.10.
	PreservedText
	// Name is the name of a task or a resource. A CSV file has it escaped by [EscapeName].
	Name
	Text
	Number
	Date
)

// IsGenerated reports whether the cell comes from the schedule, and not from the input.
func (c Cell) IsGenerated() bool { return c.Kind > PreservedText }

func newTextCell(text string) Cell { return Cell{Text: text, Kind: Text} }

// findRow returns the index of the first row at or below line.
func (r *Result) findRow(line int) int {
	return sort.Search(len(r.Rows), func(i int) bool { return r.Rows[i].Line >= line })
}

// CellAt returns the cell at a position of the input table. Outside the rows, it is an empty preserved cell.
func (r *Result) CellAt(column, line int) Cell {
	if i := r.findRow(line); i < len(r.Rows) && r.Rows[i].Line == line && column < len(r.Rows[i].Cells) {
		return r.Rows[i].Cells[column]
	}
	return Cell{}
}

// GeneratedCells yields the column and the line of each generated cell in a range.
func (r *Result) GeneratedCells(cells CellRange) iter.Seq2[int, int] {
	return func(yield func(column, line int) bool) {
		for _, row := range r.Rows[r.findRow(cells.Top):r.findRow(cells.Bottom+1)] {
			for column := cells.Left; column <= min(cells.Right, len(row.Cells)-1); column++ {
				if row.Cells[column].IsGenerated() && !yield(column, row.Line) {
					return
				}
			}
		}
	}
}
