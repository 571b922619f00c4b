package chart_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/chart"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func Example() {
	p, _ := instances.Load("example:house")
	result, _ := cumulus.Solve(context.Background(), p, cumulus.Options{})
	gantt := chart.Chart{Project: p, Schedule: result.Schedule, Start: time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)}
	var page bytes.Buffer
	err := gantt.WriteHTML(&page)
	fmt.Println(err, bytes.Contains(page.Bytes(), []byte("from Mon 2 Mar 2026 to Tue 31 Mar 2026")))
	// Output: <nil> true
}

func TestInvalidInputIsAnError(t *testing.T) {
	p := &project.Project{Tasks: []project.Task{{Name: "dig", Duration: project.Fixed(2)}}}
	s := &project.Schedule{Tasks: []project.Placement{{Name: "dig", Duration: 2, End: 2}}}
	assert.NoError(t, chart.Chart{Project: p, Schedule: s}.WriteSVG(io.Discard))
	for expected, c := range map[string]chart.Chart{
		"no project":    {Schedule: s},
		"no schedule":   {Project: p},
		"is missing":    {Project: p, Schedule: &project.Schedule{}},
		"invalid Unit":  {Project: p, Schedule: s, Unit: "ells"},
		"7 in Workdays": {Project: p, Schedule: s, Workdays: []time.Weekday{7}},
	} {
		assert.ErrorContains(t, c.WriteSVG(io.Discard), expected)
	}
}
