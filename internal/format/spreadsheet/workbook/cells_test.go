package workbook

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/project"
)

func TestFormatNumber(t *testing.T) {
	for _, c := range []struct{ code, raw, expected string }{
		{`0\ \h`, "4", "4 h"},
		{`General" hrs"`, "4", "4 hrs"},
		{`0 "edays"`, "4", "4 edays"},
		{`"Days: "0`, "4", "4 days"},
		{`0.0 "working days";[Red]-0.0`, "4", "4 working days"},
		{`0"%"`, "50", "50%"},
		{`#,##0.00\ [$kr.-406]`, "4", "4"},
		{`[mm]:ss`, "0.0625", "1:30:00"},
		{`d"d" h"h"`, "1.25", "1d 6h 0min"},
		{`h:mm`, "46083.5", "2026-03-02 12:00:00"},
		{`m"月"d"日"`, "46083", "2026-03-02"},
	} {
		assert.Equal(t, c.expected, parseFormatCode(c.code).formatNumber(c.raw, false), c.code)
	}
}

func TestFormatISO8601(t *testing.T) {
	for raw, expected := range map[string]string{
		"2026-03-02T00:00:00.000Z": "2026-03-02", "2026-03-02T08:30": "2026-03-02 08:30:00", "T04:00:00": "4:00:00",
		"P1DT12H": "36:00:00", "1899-12-31T12:00:00": "36:00:00", "soon": "soon",
	} {
		assert.Equal(t, expected, parseFormatCode("[h]:mm").formatISO8601(raw), raw)
	}
}

func readPlan(t *testing.T, data []byte) (*spreadsheet.Plan, error) {
	t.Helper()
	tables, err := Read(data)
	require.NoError(t, err)
	return spreadsheet.Read(tables, spreadsheet.Options{})
}

func TestMergedRanges(t *testing.T) {
	header := []any{"Task", "Duration", "Predecessors", "Resources", "Notes"}
	for name, c := range map[string]struct {
		rows          [][]any
		merges        []string
		expectedTasks int
		expectedError string
	}{
		"section heading":    {[][]any{header, {"Phase"}, {"A", 1}}, []string{"A2:E2"}, 1, ""},
		"task on two rows":   {[][]any{header, {"A", 1}, {nil, nil, nil, nil, "note"}, {"B", 1}}, []string{"A2:A3", "B2:B3"}, 2, ""},
		"shared name":        {[][]any{header, {"A", 1}, {nil, 2}}, []string{"A2:A3"}, 2, ""},
		"list on two rows":   {[][]any{header, {"A", 1, nil, "x"}, {nil, nil, nil, "y"}}, []string{"A2:A3", "B2:B3"}, 0, "cell D3 belongs to the task"},
		"two input columns":  {[][]any{header, {"A", 1}, {"B", 1, "A"}}, []string{"C3:D3"}, 0, "the merged range C3:D3"},
		"header over values": {[][]any{header[:3], {"A", 1}, {"B", 1}, {"C", 1, "A", "B"}}, []string{"C1:D1"}, 0, "the merged header C1:D1"},
	} {
		file := newWorkbook(t, c.rows...)
		for _, merged := range c.merges {
			first, last, _ := strings.Cut(merged, ":")
			require.NoError(t, file.MergeCell(sheetName, first, last))
		}
		plan, err := readPlan(t, saveWorkbook(t, file))
		if c.expectedError != "" {
			assert.ErrorContains(t, err, c.expectedError, name)
		} else if assert.NoError(t, err, name) {
			assert.Len(t, plan.Project.Tasks, c.expectedTasks, name)
		}
	}
}

func TestUnknownUnitInFormatIsRejectedUnlessUniform(t *testing.T) {
	file := newWorkbook(t, []any{"Task", "Duration"}, []any{"A", 2}, []any{"B", 4})
	style := excelize.Style{CustomNumFmt: new(`0 "shifts"`)}
	setStyle(t, file, "B3", style)
	_, err := readPlan(t, saveWorkbook(t, file))
	require.ErrorContains(t, err, `"4 shifts"`)
	setStyle(t, file, "B2", style)
	_, err = readPlan(t, saveWorkbook(t, file))
	assert.NoError(t, err)
}

// newWorkbookWithCells returns a workbook with the header Task, Duration, Finish, and the XML of a second row.
func newWorkbookWithCells(t *testing.T, cellsXML string) []byte {
	t.Helper()
	return editPart(t, saveWorkbook(t, newWorkbook(t, []any{"Task", "Duration", "Finish"})), "sheet1.xml", func(part string) string {
		return strings.Replace(part, "</sheetData>", `<row><c t="inlineStr"><is><r><t>A</t></r><r><t>B</t></r></is></c>`+cellsXML+"</row></sheetData>", 1)
	})
}

func updateWorkbook(t *testing.T, original []byte) (*bytes.Buffer, error) {
	t.Helper()
	plan, err := readPlan(t, original)
	require.NoError(t, err)
	var written bytes.Buffer
	return &written, Update(&written, original, buildScheduledPlan(t, plan).BuildResult(), ".xlsx")
}

func TestUpdateKeepsSharedFormulasAndCalculatedZeros(t *testing.T) {
	const formula = `IF('My notes'!B2<1,"a""b",SUM($B$2:B2))`
	written, err := updateWorkbook(t, newWorkbookWithCells(t, `<c r="B2"><f>1-1</f><v>0</v></c>`+
		`<c r="C2"><f t="shared" si="0" ref="C2:D2">`+strings.ReplaceAll(formula, "<", "&lt;")+`</f><v>1</v></c>`+
		`<c r="D2" t="str"><f t="shared" si="0"/><v></v></c>`))
	require.NoError(t, err)
	plan, err := readPlan(t, written.Bytes())
	require.NoError(t, err)
	assert.Equal(t, []project.Task{{Name: "AB", Duration: project.Fixed(0)}}, plan.Project.Tasks)
	file, _ := openRows(t, written)
	actual, err := file.GetCellFormula(sheetName, "D2")
	require.NoError(t, err)
	assert.Equal(t, `IF('My notes'!C2<1,"a""b",SUM($B$2:C2))`, actual)
}

func TestShiftFormula(t *testing.T) {
	for formula, expected := range map[string]string{
		`A1+$A1+A$1+$A$1+Q!Z9`:           `B3+$A3+B$1+$A$1+Q!AA11`,
		`SUM(A:A,$B:C,1:$2,A1:INDEX(X))`: `SUM(B:B,$B:D,3:$2,B3:INDEX(X))`,
		`LOG10(1E5)&"A1"&'A1'!TAX&T[A1]`: `LOG10(1E5)&"A1"&'A1'!TAX&T[A1]`,
	} {
		assert.Equal(t, expected, shiftFormula(formula, 1, 2))
	}
}

func TestUpdateRejectsArrayFormulaOverScheduleCells(t *testing.T) {
	_, err := updateWorkbook(t, newWorkbookWithCells(t, `<c r="B2"><f t="array" ref="B2:C2">{1,2}</f><v>1</v></c><c r="C2"><v>2</v></c>`))
	assert.ErrorContains(t, err, "the array formula in B2:C2")
}

func TestUpdateKeepsLongSheetName(t *testing.T) {
	const name = "The plan from the weekly site meeting"
	written, err := updateWorkbook(t, editPart(t, newWorkbookWithCells(t, `<c r="B2"><v>1</v></c>`), "workbook.xml", func(part string) string {
		return strings.Replace(part, sheetName, name, 1)
	}))
	require.NoError(t, err)
	tables, err := Read(written.Bytes())
	require.NoError(t, err)
	assert.Equal(t, name, tables[0].Name)
	assert.Equal(t, []string{"AB", "1", "1", "0", "0"}, tables[0].Rows[1].Cells)
}

func TestUpdateWidensOnlyWrittenColumnsAndKeepsDateSystem(t *testing.T) {
	file := newWorkbook(t, []any{"Start", "Task", "Duration"}, []any{nil, "A", 2})
	require.NoError(t, file.SetColWidth(sheetName, "A", "C", 5))
	require.NoError(t, file.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	// Some libraries give every element a namespace prefix.
	original := editPart(t, saveWorkbook(t, file), "sheet1.xml", func(part string) string {
		return strings.NewReplacer("<?", "<?", "</", "</x:", "<", "<x:", "xmlns=", "xmlns:x=").Replace(part)
	})
	tables, err := Read(original)
	require.NoError(t, err)
	plan, err := spreadsheet.Read(tables, mondayOptions)
	require.NoError(t, err)
	var written bytes.Buffer
	require.NoError(t, Update(&written, original, buildScheduledPlan(t, plan).BuildResult(), ".xlsx"))
	editPart(t, written.Bytes(), "sheet1.xml", func(part string) string {
		assert.NotRegexp(t, `</?[a-z]+[ >]`, part)
		return part
	})
	file, rows := openRows(t, &written)
	assert.Equal(t, []string{"2026-03-02", "A", "2", "2026-03-03", "0"}, rows[1])
	for column, expected := range map[string]float64{"A": 12, "B": 5, "C": 5, "D": 12} {
		actual, err := file.GetColWidth(sheetName, column)
		require.NoError(t, err)
		assert.InDelta(t, expected, actual, 0, column)
	}
}
