package main

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/project"
)

func TestTaskJSONEqualsTheLibraryPlacement(t *testing.T) {
	present := project.Placement{Name: "a", Mode: 2, Start: 3, Duration: 4, End: 7, Demand: map[string]int64{"r": 1}, AssignedResources: [][]string{{"x"}}}
	require.Equal(t, 8, reflect.TypeFor[project.Placement]().NumField(), "add the new field to taskJSON and to this test")
	for _, placement := range []project.Placement{present, {Name: "b"}, {Name: "c", Absent: true}} {
		expected, err := json.Marshal(placement)
		require.NoError(t, err)
		actual, err := json.Marshal(newTaskJSON(placement))
		require.NoError(t, err)
		assert.JSONEq(t, string(expected), string(actual))
	}
}
