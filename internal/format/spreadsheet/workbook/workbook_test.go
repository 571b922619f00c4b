package workbook

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

const sheetName = "Sheet1"

func newWorkbook(tb testing.TB, rows ...[]any) *excelize.File {
	tb.Helper()
	file := excelize.NewFile()
	for i, row := range rows {
		require.NoError(tb, file.SetSheetRow(sheetName, fmt.Sprint("A", i+1), &row))
	}
	return file
}

func saveWorkbook(tb testing.TB, file *excelize.File) []byte {
	tb.Helper()
	buffer, err := file.WriteToBuffer()
	require.NoError(tb, err)
	return buffer.Bytes()
}

func setStyle(t *testing.T, file *excelize.File, cell string, style excelize.Style) {
	t.Helper()
	id, err := file.NewStyle(&style)
	require.NoError(t, err)
	require.NoError(t, file.SetCellStyle(sheetName, cell, cell, id))
}

func TestReadAppliesFormatsWithoutRounding(t *testing.T) {
	file := newWorkbook(t, []any{2.5, 3, 0.5, 46083, 46083.5, 0.0625, 1.1, 0.1 + 0.2, "Dig", true}, nil, []any{"x"})
	for cell, style := range map[string]excelize.Style{
		"A1": {NumFmt: 1}, "B1": {CustomNumFmt: new(`0 "weeks"`)}, "C1": {NumFmt: 9}, "D1": {NumFmt: 14},
		"E1": {CustomNumFmt: new(`[$-409]d\-mmm;@`)}, "F1": {CustomNumFmt: new("[h]:mm")}, "G1": {NumFmt: 2},
		"I1": {Alignment: &excelize.Alignment{Horizontal: "left", Indent: 2}},
	} {
		setStyle(t, file, cell, style)
	}
	require.NoError(t, file.SetRowOutlineLevel(sheetName, 3, 2))
	require.NoError(t, file.SetCellFormula(sheetName, "B3", "A1*2"))
	tables, err := Read(saveWorkbook(t, file))
	require.NoError(t, err)
	assert.Equal(t, []string{"2.5", "3 weeks", "50%", "2026-03-02", "2026-03-02 12:00:00", "1:30:00", "1.10", "0.3", "    Dig", "TRUE"},
		tables[0].Rows[0].Cells)
	assert.Equal(t, spreadsheet.Row{Cells: []string{"x", spreadsheet.Uncalculated}, Line: 3, EmptyRowsAbove: 1, OutlineLevel: 2}, tables[0].Rows[1])
}

func buildScheduledPlan(t *testing.T, p *spreadsheet.Plan) *spreadsheet.ScheduledPlan {
	t.Helper()
	s := &project.Schedule{}
	for _, task := range p.Project.Tasks {
		s.Tasks = append(s.Tasks, project.Placement{Name: task.Name})
	}
	return p.WithSchedule(p.Project.Complete(s))
}

func openRows(t *testing.T, data *bytes.Buffer) (*excelize.File, [][]string) {
	t.Helper()
	file, err := excelize.OpenReader(data)
	require.NoError(t, err)
	rows, err := file.GetRows(file.GetSheetName(0))
	require.NoError(t, err)
	return file, rows
}

var mondayOptions = spreadsheet.Options{Start: time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)}

func TestWriteKeepsTextAsText(t *testing.T) {
	p, err := spreadsheet.ReadCSV("id,name,duration,cost,notes\n007,=1+1,2,400,@x\n1.10,12,1,1e3,\n", mondayOptions)
	require.NoError(t, err)
	var written bytes.Buffer
	require.NoError(t, Write(&written, buildScheduledPlan(t, p).BuildResult(), ".xlsx"))
	file, rows := openRows(t, &written)
	assert.Equal(t, [][]string{
		{"id", "name", "duration", "cost", "notes", "start", "finish", "slack"},
		{"007", "=1+1", "2", "400", "@x", "2026-03-02", "2026-03-03", "0"},
		{"1.10", "12", "1", "1e3", "", "2026-03-02", "2026-03-02", "1"},
	}, rows)
	for cell, expected := range map[string]excelize.CellType{"B2": excelize.CellTypeInlineString, "B3": excelize.CellTypeInlineString,
		"D2": excelize.CellTypeUnset, "F2": excelize.CellTypeUnset} {
		kind, err := file.GetCellType("Plan", cell)
		require.NoError(t, err)
		assert.Equal(t, expected, kind, cell)
	}
}

func TestUpdatePreservesOtherCellsAndSheets(t *testing.T) {
	file := newWorkbook(t, []any{"Task", "Duration", "Start", "Notes"}, []any{"All", 2}, []any{"Dig", 2, 46000})
	setStyle(t, file, "C3", excelize.Style{CustomNumFmt: new("dd.mm.yyyy")})
	require.NoError(t, file.SetRowOutlineLevel(sheetName, 3, 1))
	require.NoError(t, file.SetCellFormula(sheetName, "D3", "B3*2"))
	_, err := file.NewSheet("Other")
	require.NoError(t, err)
	original := saveWorkbook(t, file)
	tables, err := Read(original)
	require.NoError(t, err)
	p, err := spreadsheet.Read(tables, mondayOptions)
	require.NoError(t, err)
	require.Len(t, p.Project.Tasks, 1, "the grouped row makes a summary")

	var written bytes.Buffer
	require.NoError(t, Update(&written, original, buildScheduledPlan(t, p).BuildResult(), ".xlsx"))
	file, rows := openRows(t, &written)
	assert.Equal(t, []string{"Dig", "2", "02.03.2026", "", "2026-03-03", "0"}, rows[2])
	assert.Equal(t, []string{sheetName, "Other"}, file.GetSheetList())
	formula, err := file.GetCellFormula(sheetName, "D3")
	require.NoError(t, err)
	assert.Equal(t, "B3*2", formula)
}

// editPart replaces the XML of a part of a workbook.
func editPart(t *testing.T, data []byte, name string, edit func(string) string) []byte {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	require.NoError(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range archive.File {
		r, err := part.Open()
		require.NoError(t, err)
		content, err := io.ReadAll(r)
		require.NoError(t, err)
		if strings.HasSuffix(part.Name, name) {
			content = []byte(edit(string(content)))
		}
		partWriter, err := w.Create(part.Name)
		require.NoError(t, err)
		_, err = partWriter.Write(content)
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return out.Bytes()
}

func TestUpdateWithoutStylesWritesDatesAsText(t *testing.T) {
	original := editPart(t, saveWorkbook(t, newWorkbook(t, []any{"name", "duration"}, []any{"Dig", 2})), "styles.xml", func(string) string {
		return `<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>`
	})
	tables, err := Read(original)
	require.NoError(t, err)
	p, err := spreadsheet.Read(tables, mondayOptions)
	require.NoError(t, err)
	var written bytes.Buffer
	require.NoError(t, Update(&written, original, buildScheduledPlan(t, p).BuildResult(), ".xlsx"))
	_, rows := openRows(t, &written)
	assert.Equal(t, []string{"Dig", "2", "2026-03-02", "2026-03-03", "0"}, rows[1])
}

func TestReadRejectsCorruptWorkbooks(t *testing.T) {
	data := saveWorkbook(t, newWorkbook(t, []any{"name", "duration"}, []any{"A", 1}, []any{"B", 2}))
	for name, corrupt := range map[string][]byte{
		"truncated archive": data[:len(data)-30],
		"truncated sheet":   editPart(t, data, "sheet1.xml", func(xml string) string { return strings.Split(xml, `<row r="3"`)[0] }),
		"unordered rows":    editPart(t, data, "sheet1.xml", func(xml string) string { return strings.Replace(xml, `<row r="3"`, `<row r="1"`, 1) }),
	} {
		_, err := Read(corrupt)
		assert.ErrorContains(t, err, "corrupt", name)
	}
}

func TestReadRejectsOversizedArchiveBeforeDecompression(t *testing.T) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: input.MaxBytes + 1})
	require.NoError(t, err)
	require.NoError(t, w.Close())
	require.True(t, HasSignature(out.Bytes()))
	_, err = Read(out.Bytes())
	assert.ErrorIs(t, err, input.ErrTooLarge)
}

// BenchmarkRead shows that the time and the memory for a row do not grow with the number of rows.
func BenchmarkRead(b *testing.B) {
	for _, rowCount := range []int{5_000, 50_000} {
		rows := [][]any{{"ID", "Name", "Duration", "Predecessors", "Resource Names"}}
		for i := range rowCount {
			rows = append(rows, []any{i + 1, fmt.Sprint("task ", i), "2 days", i, fmt.Sprint("crew ", i%50)})
		}
		data := saveWorkbook(b, newWorkbook(b, rows...))
		b.Run(fmt.Sprint(rowCount), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				tables, err := Read(data)
				require.NoError(b, err)
				_, err = spreadsheet.Read(tables, spreadsheet.Options{})
				require.NoError(b, err)
			}
		})
	}
}
