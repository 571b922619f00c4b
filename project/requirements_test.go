package project_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/cumulus-solver/cumulus/project"
)

const fittersJSON = `{
 "resources": [
  {"name": "ann", "capacity": 1, "skills": ["wiring", "piping"]},
  {"name": "bob", "capacity": 1, "skills": ["wiring"], "calendar": [{"from": 8, "to": 16, "capacity": 0}]},
  {"name": "node", "capacity": {"cpu": 6, "ram": [8, 64]}, "skills": ["host"]},
  {"name": "disk", "capacity": {"ram": 8}, "skills": ["host"]}],
 "tasks": [
  {"name": "install", "duration": 4, "resource_requirements": [{"skill": "wiring"}, {"skill": "piping"}]},
  {"name": "inspect", "duration": 1, "resource_requirements": [{"skill": "wiring", "same_as": "install"}]},
  {"name": "report", "duration": 2, "resource_requirements": [{"skill": "host", "amount": {"cpu": 4, "ram": 9}}]},
  {"name": "backup", "modes": [{"duration": 2, "resource_requirements": [{"skill": "host", "count": 1, "amount": {"cpu": 3}}]}]}],
 "objective": "peak"}`

const fittersScheduleJSON = `{"tasks": [
 {"name": "install", "start": 0, "assigned_resources": [["bob"], ["ann"]]},
 {"name": "inspect", "start": 4, "assigned_resources": [["bob"]]},
 {"name": "report", "start": 0, "assigned_resources": [["node"]]},
 {"name": "backup", "start": 2, "assigned_resources": [["node"]]}]}`

func decodeJSON[T any](t *testing.T, text string) *T {
	t.Helper()
	var value T
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	return &value
}

func checkRoundTrip[T any](t *testing.T, value *T) {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	if actual := decodeJSON[T](t, string(text)); !reflect.DeepEqual(actual, value) {
		t.Errorf("%s decodes to %+v, expected %+v", text, actual, value)
	}
}

func TestRequirementsRoundTripAndExpand(t *testing.T) {
	p := decodeJSON[project.Project](t, fittersJSON)
	s := p.Complete(decodeJSON[project.Schedule](t, fittersScheduleJSON))
	checkRoundTrip(t, p)
	checkRoundTrip(t, s)
	expected := &project.DimensionUsage{Capacity: map[string]int64{"cpu": 6, "ram": 9}, Peak: map[string]int64{"cpu": 4, "ram": 9}}
	if actual := s.Resources[2].Dimensions; !reflect.DeepEqual(actual, expected) {
		t.Errorf("the usage of node is %+v, expected %+v", actual, expected)
	}
	if err := p.Check(s); err != nil || p.Value(s) != 9 {
		t.Errorf("the check gives %v and the value is %d, expected nil and 9", err, p.Value(s))
	}
	p, s = p.ExpandRequirements(s)
	if err := p.Check(s); err != nil || p.Value(s) != 9 || s.Tasks[3].Demand["node/cpu"] != 3 {
		t.Errorf("the expanded schedule %+v has the error %v and the value %d", s, err, p.Value(s))
	}
}

func TestInvalidRequirements(t *testing.T) {
	for _, c := range []struct{ old, replacement, expected string }{
		{`"skill": "piping"`, `"skill": "pipping"`, `task "install": resource requirement 2: no resource has the skill "pipping"`},
		{`{"cpu": 3}`, `{"gpu": 3}`, `task "backup": mode 1: resource requirement 1: no resource has the dimension "gpu"`},
		{`"same_as": "install"`, `"same_as": "instal"`, `"instal", but there is no such task`},
		{`"count": 1`, `"count": -1`, `the count -1 is negative`},
		{`"cpu": 6`, `"cpu": -6`, `resource "node": dimension "node/cpu": the capacity -6 is negative`},
		{`"name": "bob"`, `"name": "node/cpu"`, `the name is used twice`},
		{`"duration": 4`, `"duration": 4, "demand": {"wiring": 1}`, `"wiring" is a skill`},
	} {
		err := decodeJSON[project.Project](t, strings.Replace(fittersJSON, c.old, c.replacement, 1)).Validate()
		if err == nil || !strings.Contains(err.Error(), c.expected) {
			t.Errorf("with %s: the error is %v, expected %s", c.replacement, err, c.expected)
		}
	}
}

func TestInvalidAssignments(t *testing.T) {
	p := decodeJSON[project.Project](t, fittersJSON)
	for _, c := range []struct{ old, replacement, expected string }{
		{`[["bob"], ["ann"]]`, `[["ann"], ["bob"]]`, `resource "bob", which lacks the skill "piping"`},
		{`[["bob"], ["ann"]]`, `[["ann"], ["ann"]]`, `resource "ann" more than once`},
		{`[["bob"], ["ann"]]`, `[["bob"]]`, `is assigned 0 resources for the skill "piping", but requires 1`},
		{`[["bob"]]`, `[["bob"], []]`, `has 2 lists of assigned resources`},
		{`[["bob"]]`, `[["ann"]]`, `must have the same as task "install", ["bob"]`},
		{`[["node"]]`, `[["disk"]]`, `resource "disk", which lacks the dimension "cpu"`},
		{`[["node"]]`, `[["cloud"]]`, `resource "cloud", which is not in the project`},
		{`"start": 4`, `"start": 8`, `resource "bob" is overloaded at time 8`},
		{`"start": 2`, `"start": 1`, `resource "node/cpu" is overloaded at time 1`},
	} {
		err := p.Check(p.Complete(decodeJSON[project.Schedule](t, strings.Replace(fittersScheduleJSON, c.old, c.replacement, 1))))
		if err == nil || !strings.Contains(err.Error(), c.expected) {
			t.Errorf("with %s: the error is %v, expected %s", c.replacement, err, c.expected)
		}
	}
}
