package strictjson_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sys/strictjson"
)

type item struct {
	Name  string `json:"name"`
	Count int64  `json:"count"`
}

var options = strictjson.NewOptions(strictjson.LimitLength[item](2))

func TestIntegerNotations(t *testing.T) {
	var items []item
	require.NoError(t, strictjson.Unmarshal([]byte(`[{"count": 3.0}, {"count": -3e2, "name": null}]`), &items, options))
	assert.Equal(t, []item{{Count: 3}, {Count: -300}}, items)
}

func TestErrorsReportLocationAndCause(t *testing.T) {
	for _, c := range []struct {
		text, message string
		offset        int
	}{
		{`[{"Name": ""}]`, `/0: unknown key "Name"; the keys are name, count`, 2},
		{`[{"name": "", "name": ""}]`, `/0: the key "name" appears twice`, 14},
		{`[{"name": 1}]`, `/0/name: expected a string, got a number`, 10},
		{`[{"count": 1.5}]`, `/0/count: expected an integer, got 1.5`, 11},
		{`[{"count": 1e999}]`, `/0/count: 1e999 is too large`, 11},
		{`[{}, {}, {}]`, `/2: more than the limit of 2 elements`, 9},
		{`[{}`, `invalid JSON: unexpected EOF`, 3},
	} {
		var actual *strictjson.Error
		require.ErrorAs(t, strictjson.Unmarshal([]byte(c.text), new([]item), options), &actual, c.text)
		assert.Equal(t, c.message, actual.Error())
		assert.Equal(t, c.offset, actual.ByteOffset, c.text)
	}
}

func TestFindOffset(t *testing.T) {
	data := []byte(`{"a": [{"b": 1}, {"b": 2}]}`)
	assert.Equal(t, 17, strictjson.FindOffset(data, "/a/1"))
	assert.Equal(t, -1, strictjson.FindOffset(data, "/b"))
}
