package instances_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func TestDimensionsKeepTheirOrder(t *testing.T) {
	const capacity = `"capacity":{"cpu":16,"ram":128,"gpu":4}`
	var p project.Project
	require.NoError(t, json.Unmarshal([]byte(`{"resources":[{"name":"node",`+capacity+`}],"tasks":[{"name":"a","duration":1}]}`), &p))
	schedule := p.Complete(&project.Schedule{Tasks: []project.Placement{{Name: "a"}}})
	marshalledProject, err := json.Marshal(p)
	require.NoError(t, err)
	require.Contains(t, string(marshalledProject), capacity)
	marshalledSchedule, err := json.Marshal(schedule)
	require.NoError(t, err)
	require.Contains(t, string(marshalledSchedule), capacity)
	var text strings.Builder
	require.NoError(t, instances.Write(&text, &p, instances.JSON))
	require.Contains(t, strings.ReplaceAll(text.String(), " ", ""), capacity)
}
