package strictjson

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// An Error is a decoding error and its location.
type Error struct {
	ByteOffset int
	// Pointer is the path of the value, such as /tasks/0/duration. It is empty for the root and for syntax errors.
	Pointer jsontext.Pointer
	Err     error
}

func (e *Error) Error() string {
	if e.Pointer == "" {
		return e.Err.Error()
	}
	quoted := strconv.Quote(string(e.Pointer)) // a key may contain a line break
	return fmt.Sprintf("%.200s: %v", quoted[1:len(quoted)-1], e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// convertError replaces the library's message, which describes Go types, by one that describes the file.
func convertError(err error) *Error {
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		if errors.Is(err, jsontext.ErrDuplicateName) {
			return &Error{int(syntax.ByteOffset), syntax.JSONPointer.Parent(), fmt.Errorf("the key %.40q appears twice", syntax.JSONPointer.LastToken())}
		}
		return &Error{ByteOffset: int(syntax.ByteOffset), Err: fmt.Errorf("invalid JSON: %w", syntax.Err)}
	}
	semantic, ok := errors.AsType[*json.SemanticError](err)
	if !ok {
		return &Error{Err: err}
	}
	converted := &Error{int(semantic.ByteOffset), semantic.JSONPointer, semantic.Err}
	switch {
	case errors.Is(err, json.ErrUnknownName):
		converted.Pointer = semantic.JSONPointer.Parent()
		converted.Err = fmt.Errorf("unknown key %.40q; the keys are %s", semantic.JSONPointer.LastToken(), strings.Join(listKeys(semantic.GoType), ", "))
	case semantic.Err == nil:
		converted.Err = fmt.Errorf("expected %s, got %s", goKindNames[semantic.GoType.Kind()], jsonKindNames[semantic.JSONKind])
	}
	return converted
}

var (
	goKindNames = map[reflect.Kind]string{
		reflect.Bool: "true or false", reflect.Int: "an integer", reflect.String: "a string",
		reflect.Slice: "an array", reflect.Map: "an object", reflect.Struct: "an object",
	}
	jsonKindNames = map[jsontext.Kind]string{'t': "true", 'f': "false", '0': "a number", '"': "a string", '[': "an array", '{': "an object"}
)

func listKeys(structType reflect.Type) (keys []string) {
	for _, field := range reflect.VisibleFields(structType) {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if key != "" && key != "-" && !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}
