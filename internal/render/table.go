package render

import (
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
)

// AlignColumns pads the cells of each column to one width, and returns one line per row. The first leftColumnCount
// columns are left-aligned, and the others right-aligned. Cells must not contain line breaks.
func AlignColumns(rows [][]string, leftColumnCount int, separator string) []string {
	writer := table.NewWriter()
	writer.SetStyle(table.Style{Box: table.BoxStyle{MiddleVertical: separator}, Options: table.Options{SeparateColumns: true}})
	var columns []table.ColumnConfig
	for index := leftColumnCount; index < len(rows[0]); index++ {
		columns = append(columns, table.ColumnConfig{Number: index + 1, Align: text.AlignRight})
	}
	writer.SetColumnConfigs(columns)
	for _, cells := range rows {
		row := make(table.Row, len(cells))
		for index, cell := range cells {
			row[index] = cell
		}
		writer.AppendRow(row)
	}
	return strings.Split(writer.Render(), "\n")
}
