package instances_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
)

func requireReadError(t *testing.T, name, text, expected string) error {
	t.Helper()
	_, err := instances.Read(strings.NewReader(text), name)
	require.ErrorAs(t, err, new(*instances.Error), expected)
	assert.ErrorContains(t, err, name+expected)
	assert.NotContains(t, err.Error(), "\n")
	return err
}

func TestErrorsReportLineAndCause(t *testing.T) {
	for _, c := range []struct{ sample, oldText, newText, expected string }{
		{"plan.rcp", "2   2   3", "2   2   9", ":3: job 1: successor 9 does not exist"},
		{"plan.rcp", "  12", " -12", ":4: job 2: the duration is negative: -12"},
		{"plan.rcp", "  12", " 1.5", ":4: job 2: expected the duration, but 1.5 is not a whole number"},
		{"plan.rcp", "  12", " 100000000001", `:4: task "2": the duration 100000000001 passes the limit of 100000000000`},
		{"plan.rcp", "  12", " 99999999999999999999", ":4: job 2: expected the duration, but 99999999999999999999 is too large"},
		{"plan.rcp", "    4    1", "2000000001 1", `:2: resource "R1": the capacity 2000000001 passes the limit of 2000000000`},
		{"plan.rcp", "4 2\n", "1000000000 2\n", ":1: the number of jobs is 1000000000, above the limit of 1000000"},
		{"plan.rcp", "4 2\n", "900000 2\n", ":1: the header declares 900000 jobs"},
		{"plan.rcp", "4 2\n", "5 2\n", ":6: job 5: expected the duration, got the end of the file"},
		{"plan.rcp", "1    0\n", "1    0\n7 7\n", `:7: "7" follows the last record`},
		{"plan.sm", "sink ):  6", "sink ):  1000000000", ":6: the number of jobs is 1000000000, above the limit"},
		{"plan.sm", ":  0   D", ":  1   D", ":11: doubly constrained resources are not supported"},
		{"plan.sm", ":  1\n", ":  2\n", ":5: multi-project PSPLIB files are not supported"},
		{"plan.sm", "3   4\n", "3\n", ":21: job 3: expected the job number 3, got 1"},
		{"plan.sm", "REQUESTS/", "NEEDS/", `:26: expected REQUESTS/DURATIONS, got "NEEDS/DURATIONS:"`},
		{"lags.sch", "2\t2\t0\t0", "2\t2\t0\t1", ":1: ProGen/max files with doubly constrained"},
		{"lags.sch", "[-5]", "-5", `:4: job 2: expected a lag in square brackets, got "-5"`},
		{"plan.dzn", "{2, 3}", "{2, 5}", ":8: task 1: successor 5 does not exist"},
		{"plan.dzn", "3, 12, ", "3, ", ":5: d: expected 4 entries, got 3"},
		{"plan.dzn", "12", "-12", `:5: d: expected an integer >= 0, got "-12"`},
		{"plan.dzn", "1, 2\n      | 0,", "1\n      | 2, 0,", ":7: rr: a row does not have n_tasks = 4 entries"},
		{"plan.dzn", "n_res", "n_dc = 0; n_res", ":2: the parameter n_dc belongs to MiniZinc's model of RCPSP/max"},
		{"plan.dzn", "n_res", "setup = 3; n_res", `:2: "setup" is not a parameter`},
		{"multi-skill.dzn", "2,1,", "2,1,1,", ":8: sreq: a row does not have nSkills = 2 entries"},
		{"multi-skill.dzn", "true,true", "true,yes", `:12: mastery: expected true or false, got "yes"`},
		{"multi-skill.dzn", "[2,3,4,4]", "[2,3,4,5]", ":16: succ: task 5 does not exist"},
		{"multi-skill.dzn", "[1,1,2,3]", "[1,1,2]", ":15: pred: expected 4 entries, got 3"},
		{"multi-skill.dzn", "true,false,\n\t| true", "false,false,\n\t| false", `:7: task "2": resource requirement 1: no resource has the skill "skill 1"`},
		{"multi-skill.dzn", "mint", "due", `:2: "due" is not a parameter of MiniZinc's multi-skill model`},
		{"plan.dzn", "rc = [4, 1];", "", ": the parameter rc is missing"},
		{"plan.json", `"duration": 12`, `"durration": 12`, `:8: /tasks/1: unknown key "durration"; the keys are name, start,`},
		{"plan.json", `"duration": 12`, `"duration": 12, "duration": 1`, `:8: /tasks/1: the key "duration" appears twice`},
		{"plan.json", `"duration": 12`, `"duration": "12"`, `:8: /tasks/1/duration: expected an integer, got "12"`},
		{"plan.json", `"duration": 12`, `"duration": [1, 2, 3]`, `:8: /tasks/1/duration: a range is [lo, hi]`},
		{"plan.json", `"duration": 12`, `"duration": -12`, `:8: task "façade": the duration -12 is negative`},
		{"plan.json", `"duration": 12,`, `"duration": 12`, ":8: invalid JSON"},
		{"plan.json", `"name": "drains"`, `"name": "dig"`, `:9: task "dig": the name is used twice`},
		{"plan.json", `{"crew": 1}`, `{"crow": 1}`, `:9: task "drains": there is no resource "crow"`},
		{"plan.json", `"to": "drains"`, `"to": "pipes"`, `:14: precedence from "dig" to "pipes": there is no task "pipes"`},
		{"plan.json", `"to": "drains"`, `"to": "drains", "type": "FS"`, `:14: /precedences/1/type: unknown value "FS"; choose from end-start, start-start, end-end, start-end`},
		{"plan.json", `"to": "drains"`, `"to": "drains", "type": 1`, `:14: /precedences/1/type: unknown value 1`},
		{"plan.json", `"to": "drains"`, `"to": "drains", "to-mode": 0`, `:14: /precedences/1/to-mode: expected a mode number >= 1, got 0`},
		{"plan.json", `"capacity": 4`, `"capacity": 4, "calendar": [{"from": 1, "to": 2}]`, `:3: /resources/0/calendar/0: a calendar window needs`},
		{"plan.json", `"capacity": 1`, `"capacity": 1, "setups": [{"from": "a", "to": "b"}]`, `:4: /resources/1/setups/0: a setup needs`},
		{"plan.json", `"capacity": 1`, `"capacity": 1, "renewable": 0`, `:4: /resources/1/renewable: expected true or false, got a number`},
		{"plan.csv", "s,2,dig", "s,2,dug", `:4: column "predecessors": no task is called "dug"`},
		{"plan.csv", ",12,", `,"1,200",`, `:3: column "duration": 1,200 is ambiguous`},
		{"plan.csv", ",12,", ",-12,", `:3: task "façade": the duration -12 is negative`},
		{"plan.csv", "3,,2,\nfaçade,12", "3d,,2,\nfaçade,12 ells", `:3: column "duration": "12 ells" is not a duration`},
		{"plan.csv", `"façade,drains"`, "façade,drains", ":5: the row has 6 cells and the header 5"},
		{"plan.csv", "capacity,,,4,1", "capacity,,,4,", `:1: column "crane" is read as a resource, but has no capacity`},
		{"plan.csv", "capacity,", "total,5,,,\ncapacity,", ":6: the row looks like a total"},
	} {
		text := loadSample(t, c.sample)
		require.Contains(t, text, c.oldText)
		_ = requireReadError(t, c.sample, strings.Replace(text, c.oldText, c.newText, 1), c.expected)
	}
}

func TestUnsupportedFormatsAreNamed(t *testing.T) {
	for expected, text := range map[string]string{
		"XML":                       `<?xml version="1.0"?><Project/>`,
		"a DIMACS formula":          "p cnf 2 1\n1 2 0\n",
		"a solver's result":         `{"status": "optimal", "tasks": []}`,
		"a PSPLIB table of results": "Par Inst Makespan\n1 1 43\n",
		"a MiniZinc or FlatZinc":    "include \"cumulative.mzn\";\n",
	} {
		for _, name := range []string{"nameless", "a.rcp"} {
			err := requireReadError(t, name, text, ": not a project in a known format: it is "+expected)
			assert.ErrorIs(t, err, instances.ErrUnknownFormat)
		}
	}
}

func TestEmptyInputIsRejected(t *testing.T) {
	_ = requireReadError(t, "a.sm", " \n", ": the file is empty")
	_ = requireReadError(t, "a.json", "0 0", ":1: expected an object, got a number")
	_ = requireReadError(t, "a.json", "{}", `: a project needs the key "tasks"`)
	_ = requireReadError(t, "a.csv", "name,duration\n", ":1: there is no task under the header")
	assert.Equal(t, mustRead(t, "a.json", `{"tasks": []}`), mustRead(t, "a.rcp", "0 0"))
}

// A truncated file must never be accepted as a smaller project.
func TestTruncationIsRejectedOrEquivalent(t *testing.T) {
	for _, name := range []string{"plan.json", "plan.sm", "modes.mm", "plan.rcp", "plan.dzn", "lags.sch", "time-dependent-demands.smt", "open-shop.txt"} {
		text := loadSample(t, name)
		complete := mustRead(t, name, text)
		for length := range len(text) {
			if p, err := instances.Read(strings.NewReader(text[:length]), name); err == nil {
				require.Equal(t, complete, p, "%s cut to %d bytes", name, length)
			}
		}
	}
}

func TestRangesOfSuccessorsAreCountedBeforeTheyAreStored(t *testing.T) {
	text := "n_res=0; rc=[]; rr=[]; n_tasks=4000; d=[" + strings.Repeat("1,", 4000) + "]; suc=[" + strings.Repeat("1..4000,", 4000) + "];"
	_ = requireReadError(t, "dense.dzn", text, ":1: more than the limit of 10000000 precedences")
}

func TestTransposedTableIsRejected(t *testing.T) {
	const twoByFour, fourByTwo = "n_res=2; rc=[3,3]; n_tasks=4; d=[1,2,3,4]; suc=[{},{},{},{}];\n", "n_res=4; rc=[3,3,3,3]; n_tasks=2; d=[1,2]; suc=[{},{}];\n"
	for _, sets := range []string{"1..n_tasks,1..n_res", "Tasks,Res", "1..4,1..2", "1..4,Tasks", "0..1,1..4", "index_set(d),index_set(rc)"} {
		_ = requireReadError(t, "t.dzn", twoByFour+"rr=array2d("+sets+",[1,2,2,2,3,1,1,0]);", ":2: rr: the index set")
	}
	_ = requireReadError(t, "t.dzn", fourByTwo+"rr=[|1,2,2,2|3,1,1,0|];", ":2: rr: a row does not have")
	assert.Equal(t, mustRead(t, "t.dzn", twoByFour+"rr=[|1,2,2,2|3,1,1,0|];"), mustRead(t, "t.dzn", twoByFour+"rr=array2d(Res,Tasks,[1,2,2,2,3,1,1,0]);"))
}
