package instances

import (
	"errors"
	"fmt"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cumulus-solver/cumulus/internal/sys/strictjson"
	"github.com/cumulus-solver/cumulus/project"
)

func parseJSON(builder *projectBuilder) {
	builder.isJSON = true
	builder.failOnJSONError(builder.UnmarshalJSON([]byte(builder.text)))
	if builder.ok() && len(builder.Tasks) == 0 && builder.findJSONOffset("/tasks") == noOffset {
		builder.failAt(noOffset, `a project needs the key "tasks"`)
	}
}

func (s *source) failOnJSONError(err error) {
	if located, ok := errors.AsType[*strictjson.Error](err); ok {
		s.failAt(located.ByteOffset, "%w", err)
	}
}

// findJSONOffset scans the text again, so it is meant for errors only.
func (s *source) findJSONOffset(pointer string) int {
	return strictjson.FindOffset([]byte(s.text), jsontext.Pointer(pointer))
}

// formatJSONPointer returns the path of an element of one of the project's arrays.
func formatJSONPointer(part project.Part, index int) string {
	keys := map[project.Part]string{
		project.InResources: "resources", project.InTasks: "tasks", project.InPrecedences: "precedences",
		project.InStocks: "stocks", project.InChoices: "choices",
	}
	return fmt.Sprintf("/%s/%d", keys[part], index)
}
