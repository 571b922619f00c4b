package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

const overloadedCrewProject = `{
  "resources": [{"name": "crew", "capacity": 4}, {"name": "van", "capacity": 1}],
  "tasks": [
    {"name": "fetch", "duration": 2, "demand": {"van": 1}},
    {"name": "wire", "duration": 3, "demand": {"crew": 2}},
    {"name": "plumb", "start": [2, 9], "duration": 2, "demand": {"crew": 3}},
    {"name": "report", "duration": 1}
  ],
  "precedences": [{"from": "fetch", "to": "wire"}, {"from": "fetch", "to": "report"}]
}`

func TestExplainAsText(t *testing.T) {
	assert.Equal(t, `infeasible: no two of tasks "wire" and "plumb" can run at once, and together they take 5 between time 2 and time 6, where there is room for 4

These cannot hold together, and could without any one of them:
  every task ends by 6
  resource "crew" has 4
  task "fetch" lasts 2
  task "wire" lasts 3 with 2 of "crew"
  task "plumb" starts between 2 and 9, lasts 2 with 3 of "crew"
  "wire" starts no earlier than "fetch" ends

Any one of these would give the project a schedule:
  a deadline of 7, the earliest that can be met
  1 more of resource "crew", the least that would do

Other changes:
  more of resource "van" would not help alone
`, runSuccessfully(t, "explain", writeTempFile(t, "p.json", overloadedCrewProject), "--deadline", "6"))
}

func TestExplainAsJSONHoldsTheDeadlineInTheWindows(t *testing.T) {
	actual := runSuccessfully(t, "explain", writeTempFile(t, "p.json", overloadedCrewProject), "--deadline", "6", "--json")
	assert.JSONEq(t, `{
	  "status": "infeasible", "minimal": true, "windows": ["plumb"], "needs_deadline": true,
	  "reason": "no two of tasks \"wire\" and \"plumb\" can run at once, and together they take 5 between time 2 and time 6, where there is room for 4",
	  "project": {
	    "resources": [{"name": "crew", "capacity": 4}],
	    "tasks": [
	      {"name": "fetch", "duration": 2, "end": [0, 6]},
	      {"name": "wire", "duration": 3, "end": [0, 6], "demand": {"crew": 2}},
	      {"name": "plumb", "start": [2, 9], "duration": 2, "end": [2, 6], "demand": {"crew": 3}}
	    ],
	    "precedences": [{"from": "fetch", "to": "wire"}]
	  },
	  "mends": [
	    {"deadline": 7, "works": true, "proven": true},
	    {"resource": "crew", "extra": 1, "works": true, "proven": true},
	    {"resource": "van", "works": false, "proven": true}
	  ]
	}`, actual)
}

func TestExplainAFeasibleProject(t *testing.T) {
	path := writeTempFile(t, "p.json", overloadedCrewProject)
	assert.JSONEq(t, `{
	  "status": "feasible", "objective": 7, "objectives": [7], "bound": 7, "optimal": true,
	  "terms": [{"level": 1, "term": "makespan", "weight": 1, "value": 7}],
	  "chains": [[
	    {"task": "plumb", "start": 5, "end": 7, "cause": "resource", "after": "wire", "resource": "crew", "shortfall": 1},
	    {"task": "wire", "start": 2, "end": 5, "cause": "link", "after": "fetch", "link": {"from": "fetch", "to": "wire"}},
	    {"task": "fetch", "start": 0, "end": 2, "cause": "time-0"}
	  ]],
	  "improvements": [
	    {"change": "add-capacity", "proven": true, "resource": "crew", "value": 1, "objective": 5, "objectives": [5], "bound": 5, "optimal": true},
	    {"change": "remove-link", "proven": true, "link": {"from": "fetch", "to": "wire"}, "objective": 5, "objectives": [5], "bound": 5, "optimal": true}
	  ]
	}`, runSuccessfully(t, "explain", path, "--json", "--hint", writeTempFile(t, "s.json",
		`{"tasks": [{"name": "fetch", "start": 0}, {"name": "wire", "start": 2}, {"name": "plumb", "start": 5}, {"name": "report", "start": 2}]}`)))
}

func TestExplainAPlanWithDates(t *testing.T) {
	explainPlan := func(text string) string {
		return runSuccessfully(t, "explain", writeTempFile(t, "plan.csv", text), "--start-date", "2026-03-02")
	}
	assert.Equal(t, `feasible: makespan 15 days (ends 2026-03-20), proven optimal

This chain sets the end of "Roof":
  "Roof"        2026-03-19 to 2026-03-20  follows "Lift beams"
  "Lift beams"  2026-03-16 to 2026-03-18  cannot start before 2026-03-16

Any one of these would improve it:
  an earliest start of 2026-03-04 for "Lift beams": ends 2026-03-10, not 2026-03-20
  no link from "Lift beams" to "Roof": ends 2026-03-18, not 2026-03-20
`, explainPlan("ID,Task,Duration (days),Predecessors,Not before\n1,Clear site,2,,\n2,Lift beams,3,1,2026-03-16\n3,Roof,2,2,\n"))

	actual := explainPlan("ID,Task,Duration (days),Predecessors,Resource Names\n1,Frame,3,,welder\n2,Rails,4,,welder\n3,Order,2,,buyer\n4,Paint,1,\"1,2,3\",painter\n")
	assert.Regexp(t, `waits for "welder" behind "(Frame|Rails)"`, actual)
	assert.Contains(t, actual, `1 more of resource "welder": ends 2026-03-06, not 2026-03-11`)
	assert.NotContains(t, actual, "Order")
}

func TestExplainAtTheTimeLimit(t *testing.T) {
	path := writeTempFile(t, "p.json", overloadedCrewProject)
	assert.Contains(t, runSuccessfully(t, "explain", path, "--deadline", "6", "--time-limit", "1ns"), "not minimal")

	actual := runCommand(t, "explain", path, "--time-limit", "1ns", "--json")
	assert.Equal(t, exitStopped, actual.status)
	assert.JSONEq(t, `{"status": "unknown"}`, actual.stdout)
}
