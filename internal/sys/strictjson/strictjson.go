package strictjson

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// NewOptions returns the options for [Unmarshal]. Each of the unmarshalers overrides the decoding of one type.
func NewOptions(unmarshalers ...*json.Unmarshalers) json.Options {
	joined := json.JoinUnmarshalers(append(unmarshalers, json.UnmarshalFromFunc(decodeInteger))...)
	return json.JoinOptions(json.RejectUnknownMembers(true), json.WithUnmarshalers(joined))
}

// Unmarshal decodes data into target. Every error is an [*Error].
func Unmarshal[T any](data []byte, target *T, options json.Options) error {
	if err := json.Unmarshal(data, target, options); err != nil {
		return convertError(err)
	}
	return nil
}

// decodeInteger leaves the target unchanged for null.
func decodeInteger(decoder *jsontext.Decoder, target *int64) error {
	value, err := decoder.ReadValue()
	if err == nil && value.Kind() != 'n' {
		*target, err = ParseInteger(value)
	}
	return err
}

// ParseInteger parses a JSON number that has an integer value.
func ParseInteger(text []byte) (int64, error) {
	if integer, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		return integer, nil
	}
	number, err := strconv.ParseFloat(string(text), 64)
	switch {
	case math.Abs(number) >= 1<<53:
		return 0, fmt.Errorf("%s is too large", Excerpt(text))
	case err != nil || number != math.Trunc(number):
		return 0, fmt.Errorf("expected an integer, got %s", Excerpt(text))
	}
	return int64(number), nil
}

// Excerpt returns the beginning of a JSON value on one line, for an error message.
func Excerpt(text []byte) string {
	return fmt.Sprintf("%.40s", bytes.Join(bytes.Fields(text[:min(len(text), 200)]), []byte(" ")))
}

// LimitLength returns an unmarshaler that rejects an array of more than limit elements of type T before
// it is allocated. Otherwise it defers to the next unmarshaler for T.
func LimitLength[T any](limit int64) *json.Unmarshalers {
	return json.UnmarshalFromFunc(func(decoder *jsontext.Decoder, _ *T) error {
		if _, length := decoder.StackIndex(decoder.StackDepth()); length >= limit {
			return fmt.Errorf("more than the limit of %d elements", limit)
		}
		return errors.ErrUnsupported
	})
}

// A ValueOrObject decodes a single value, or an object of such values. Object is nil for the former.
type ValueOrObject[T any] struct {
	Value  T
	Object map[string]T
	// Order holds the keys of Object as they were read. It is nil if they were sorted.
	Order []string
}

// UnmarshalJSONFrom implements [json.UnmarshalerFrom].
func (v *ValueOrObject[T]) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if decoder.PeekKind() != '{' {
		return json.UnmarshalDecode(decoder, &v.Value)
	}
	v.Object = map[string]T{}
	if _, err := decoder.ReadToken(); err != nil {
		return err
	}
	var order []string
	for decoder.PeekKind() != '}' {
		token, err := decoder.ReadToken()
		if err != nil {
			return err
		}
		var value T
		key := token.String()
		if err := json.UnmarshalDecode(decoder, &value); err != nil {
			return err
		}
		v.Object[key], order = value, append(order, key)
	}
	if !slices.IsSorted(order) {
		v.Order = order
	}
	_, err := decoder.ReadToken()
	return err
}

// An OrderedObject is written with the keys in Order first, and then the others in sorted order.
type OrderedObject[T any] struct {
	Object map[string]T
	Order  []string
}

// ListKeys returns the keys of Object in the order of writing.
func (o OrderedObject[T]) ListKeys() []string {
	rank := func(key string) uint { return uint(slices.Index(o.Order, key)) } // an unlisted key wraps to the maximum
	return slices.SortedFunc(maps.Keys(o.Object), func(a, b string) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b)) })
}

// MarshalJSON implements [json.Marshaler].
func (o OrderedObject[T]) MarshalJSON() ([]byte, error) {
	var members [][]byte
	for _, key := range o.ListKeys() {
		name, _ := jsontext.AppendQuote(nil, key) // invalid UTF-8 is replaced
		value, err := json.Marshal(o.Object[key])
		if err != nil {
			return nil, err
		}
		members = append(members, slices.Concat(name, []byte(":"), value))
	}
	return slices.Concat([]byte("{"), bytes.Join(members, []byte(",")), []byte("}")), nil
}

// FindOffset returns a byte offset within the first token of the value at pointer, or -1 if there is no such value.
func FindOffset(data []byte, pointer jsontext.Pointer) int {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(data))
	depth := bytes.Count([]byte(pointer), []byte("/"))
	for {
		if _, err := decoder.ReadToken(); err != nil {
			return -1
		}
		if decoder.StackDepth() <= depth+1 && decoder.StackPointer() == pointer {
			return int(decoder.InputOffset()) - 1
		}
	}
}
