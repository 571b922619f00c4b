package instances_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/project"
)

func TestEncodingJSONUsesTheFileFormat(t *testing.T) {
	refit, err := instances.Load("example:refit")
	require.NoError(t, err)
	ranges := mustRead(t, "p.json", `{"objective": "peak", "deadline": 0, "resources": [{"name": "r", "capacity": [3, 3], "weight": 0}],
		"tasks": [{"name": "a", "start": [1, null], "duration": 0, "due": 0}, {"name": "b", "start": 0, "end": [2, 5]}],
		"precedences": [{"from": "a", "to": "b", "type": "start-end", "min": -1, "max": 0}]}`)
	type order struct{ Plan project.Project }
	for _, p := range []*project.Project{refit, ranges, {}} {
		data, err := json.Marshal(p)
		require.NoError(t, err)
		assert.Equal(t, p, mustRead(t, "p.json", string(data)))

		data, err = json.Marshal(order{*p})
		require.NoError(t, err)
		var decoded order
		require.NoError(t, json.Unmarshal(data, &decoded))
		assert.Equal(t, *p, decoded.Plan)
	}
	var file strings.Builder
	require.NoError(t, instances.Write(&file, refit, instances.JSON))
	var decoded project.Project
	require.NoError(t, json.Unmarshal([]byte(file.String()), &decoded))
	assert.Equal(t, *refit, decoded)
}

func TestUnmarshalRejectsInvalidInput(t *testing.T) {
	for text, expected := range map[string]string{
		`{"tasks": [{"duraton": 1}]}`:               "duraton",
		`{"tasks": [{"duration": [1]}]}`:            "a range is",
		`{"tasks": [{"duration": [1, 2, 3]}]}`:      "a range is",
		`{"resources": [{"renewabel": true}]}`:      "renewabel",
		`{"objective": "speed"}`:                    `unknown value "speed"`,
		`{"tasks": [{"demand": {"a": 1, "a": 2}}]}`: `"a" appears twice`,
		`{"tasks": [{"demand": {"a": "1"}}]}`:       "/tasks/0/demand: expected an integer",
		`{"objective": 1}`:                          "unknown value 1",
		`{"tasks": [], "tasks": []}`:                "appears twice",
	} {
		assert.ErrorContains(t, json.Unmarshal([]byte(text), new(project.Project)), expected)
	}
}
