package bestknown_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
)

func newRange(lower, upper int64) bestknown.Bounds {
	return bestknown.Bounds{Lower: &lower, Upper: &upper}
}

var tableCases = []struct {
	name, text string
	expected   bestknown.Table
}{
	{
		"bounds.csv", "instance,lower,upper\nA.sm,3,5\nb.sch,infeasible,infeasible\nc.rcp,,7\na.sm,4,6\n",
		bestknown.Table{"a.sm": newRange(4, 5), "b.sch": {Infeasible: true}, "c.rcp": {Upper: new(int64(7))}},
	},
	{
		"ghent.csv", "Title;X\nID;Ref1;LB value;UB value;OPT value;RS\n1;x1.rcp;10;12;;0,5\n2;x2.rcp;8;9;9;0,5\n# Record sets:\nID;1\n",
		bestknown.Table{"x1.rcp": newRange(10, 12), "x2.rcp": newRange(9, 9)},
	},
	{
		"renamed.txt", "Instance Set :X10\nType :MM\nParamter Instance Makespan CPU-Time[sec.]\n---\n 1, 1, 16384, 0.00\n 2, 10, 17, 0.31\n",
		bestknown.Table{"x101_1.mm": {Infeasible: true}, "x102_10.mm": newRange(17, 17)},
	},
	{"x60hrs.sm", "Par Inst Makespan Date\n3\t4\t70\tMon Jan 1\n", bestknown.Table{"x603_4.sm": {Upper: new(int64(70))}}},
	{"x60lb.sm", "Par Inst UB LB\n3 4 70 66\n3 5 71 71*\n", bestknown.Table{"x603_4.sm": newRange(66, 70), "x603_5.sm": newRange(71, 71)}},
	{"renamed.sm", "The upper bounds are those of x10hrs.sm.\nPar Inst UB LB Author LB\n1 1 6 5 A. Author\n", bestknown.Table{"x101_1.sm": newRange(5, 6)}},
	{"x10lb.sm", "Parameter,Instance,LB,UB\n1,1,5,6\n", bestknown.Table{"x101_1.sm": newRange(5, 6)}},
	{
		"bks.json", `[{"instance": "j30_1_2", "lower_bound": 5, "upper_bound": 6, "history": {"lb": [{"value": 4}]}},
			{"instance": "x1", "lower_bound": null, "upper_bound": 7}]`,
		bestknown.Table{"j30_1_2": newRange(5, 6), "j301_2.sm": newRange(5, 6), "x1": {Upper: new(int64(7))}},
	},
	{"sheet.csv", "ID;SubSet;FileName;LB-lit;UB-lit\n1;X;x1.rcp;5;6\n", bestknown.Table{"x1.rcp": newRange(5, 6)}},
	{"x10lb.sm", "1 1 6 5\n", bestknown.Table{"x101_1.sm": newRange(5, 6)}},
	{"x10lb.sm", "See x10hrs.sm.\nPar Inst LB Author\n1 1 5\n", bestknown.Table{"x101_1.sm": {Lower: new(int64(5))}}},
	{"renamed.sm", "See x10hrs.sm.\nPar Inst LB Author\n1 1 5\n", bestknown.Table{"x101_1.sm": {Lower: new(int64(5))}}},
	{"renamed.sm", "See x10opt.sm.\nPar Inst Makespan Date\n1 1 7\n", bestknown.Table{"x101_1.sm": {Upper: new(int64(7))}}},
}

func TestReadParsesEachLayout(t *testing.T) {
	for _, table := range tableCases {
		actual, err := bestknown.Read(strings.NewReader(table.text), table.name)
		require.NoError(t, err)
		assert.Equal(t, table.expected, actual, table.name)
	}
}

// readWorkbook reads a workbook whose sheets have the given rows of comma-separated cells.
func readWorkbook(t *testing.T, sheets map[string][]string) (bestknown.Table, error) {
	t.Helper()
	book := excelize.NewFile()
	defer book.Close()
	for name, rows := range sheets {
		_, err := book.NewSheet(name)
		require.NoError(t, err)
		for i, row := range rows {
			require.NoError(t, book.SetSheetRow(name, fmt.Sprint("A", i+1), new(strings.Split(row, ","))))
		}
	}
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	return bestknown.Read(data, "t.xlsx")
}

func TestWorkbookDistinguishesSetsWithEqualFileNames(t *testing.T) {
	table, err := readWorkbook(t, map[string][]string{
		"Overview": {"LB-lit,The best lower bound"},
		"X":        {"Title", "ID,SubSet,FileName,OPT,UB,LB-lit,UB-lit", "1,Set 1,a.rcp,0,9,5,6", "2,Set 2,a.rcp,1,9,8,8", ",,,,,6.5,7"},
		"Y":        {"ID,FileName,LB-lit,UB-lit", "1,b.mm,3,4"},
		"All":      {"ID,SubSet,FileName,LB-lit,UB-lit", "1,Y1,b.mm,3,4", "2,Set 1,a.rcp,5,6"},
	})
	require.NoError(t, err)
	for _, c := range []struct {
		set, instance string
		expected      bestknown.Bounds
	}{{"Set 1", "a.rcp", newRange(5, 6)}, {"set_2", "A.rcp", newRange(8, 8)}, {"z", "b.mm", newRange(3, 4)}, {"z", "c.mm", bestknown.Bounds{}}} {
		actual, err := table.LookupInSet(c.set, c.instance)
		require.NoError(t, err)
		assert.Equal(t, c.expected, actual, "%s/%s", c.set, c.instance)
	}
	_, err = table.LookupInSet("z", "a.rcp")
	assert.ErrorContains(t, err, `"a.rcp" has different bounds in the sets set1, set2`)
}

func TestWorkbookErrorNamesSheetAndRow(t *testing.T) {
	_, err := readWorkbook(t, map[string][]string{"X": {"instance,lower,upper", "", "a,low,3"}})
	assert.ErrorContains(t, err, `t.xlsx: sheet "X", row 3: "low" is not a number`)
}

func TestLookupDistinguishesExtensions(t *testing.T) {
	table := bestknown.Table{"a.sm": newRange(1, 2), "b": newRange(3, 4)}
	for name, expected := range map[string]bool{"set/A.SM.gz": true, "a.mm": false, "b.rcp": true} {
		_, found := table.Lookup(name)
		assert.Equal(t, expected, found, name)
	}
}

func TestInvalidTablesAreRejected(t *testing.T) {
	for text, expected := range map[string]string{
		"instance,lower,upper\na,5,3\n":                           `t:2: "a" has the lower bound 5 above the upper bound 3`,
		"instance,lower,upper\na,infeasible,3\n":                  `t:2: "a" is infeasible, but has the upper bound 3`,
		"instance,lower,upper\n\na,low,3\n":                       `t:3: "low" is not a number`,
		"Par Inst Makespan\n1 1 43\n":                             "t:2: the table does not name its instance set",
		"See x10hrs.sm.\n1 1 43\n":                                "t:2: expected a header",
		"x10hrs.sm, x20hrs.sm\nPar Inst LB\n1 1 43\n":             "t:3: the table cites several instance sets",
		"x10hrs.sm\nPar Inst UB LB\n1 1 43\n":                     "t:3: expected 4 numbers in the row, got 3",
		"[{\"instance\": \"a\"},\n{\"lower_bound\": 1.5}]":        "t:2: expected an object with a string instance and integers",
		`[{"instance": "a", "lower_bound": 2, "upper_bound": 1}]`: `t:1: "a" has the lower bound 2 above`,
		`[{"instance": "a", "lower_bound": 2}`:                    "t:1: ",
		`[{"instance": "a", "lower_bound": 2}] []`:                "t:1: expected the end of the array",
		"hello": "t: no bounds found",
	} {
		_, err := bestknown.Read(strings.NewReader(text), "t")
		assert.ErrorContains(t, err, expected)
	}
}

func TestPublishedTablesAgreeWithBoundsFiles(t *testing.T) {
	root := os.Getenv("CUMULUS_DATA")
	if root == "" {
		t.Skip("CUMULUS_DATA is not set")
	}
	for name, set := range map[string]string{"J30.csv": "j30", "j20opt.mm": "mm20", "j30hrs.mm": "mm30"} {
		published, err := bestknown.Load(filepath.Join(root, "formats", name))
		require.NoError(t, err)
		local, err := bestknown.Load(filepath.Join(root, set, "bounds.csv"))
		require.NoError(t, err)
		for instance, expected := range local {
			actual, found := published.Lookup(instance)
			require.True(t, found, instance)
			if actual.Lower != nil {
				assert.Equal(t, expected, actual, instance)
			}
			assert.GreaterOrEqual(t, *actual.Upper, *expected.Lower, instance)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, table := range tableCases {
		f.Add(table.text, table.name)
	}
	f.Fuzz(func(t *testing.T, text, name string) {
		table, _ := bestknown.Read(strings.NewReader(text), name)
		for _, bounds := range table {
			require.False(t, bounds.Upper != nil && (bounds.Infeasible || bounds.Lower != nil && *bounds.Lower > *bounds.Upper))
		}
	})
}
