package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// rewriteFlagError replaces a strconv error in a flag's message by the expected type and the actual
// text.
func rewriteFlagError(_ *cobra.Command, err error) error {
	numberError, ok := errors.AsType[*strconv.NumError](err)
	if !ok {
		return err
	}
	expected := "an integer"
	switch {
	case errors.Is(numberError, strconv.ErrRange):
		expected = "a number of smaller magnitude"
	case numberError.Func == "ParseUint":
		expected += " >= 0"
	case numberError.Func == "ParseFloat":
		expected = "a number"
	case numberError.Func == "ParseBool":
		expected = "true or false"
	}
	return errors.New(strings.Replace(err.Error(), numberError.Error(), fmt.Sprintf("expected %s, got %q", expected, numberError.Num), 1))
}

// A parsedFlag is a flag value with a parse function. A parse error is a usage error.
type parsedFlag[T any] struct {
	target   *T
	parse    func(string) (T, error)
	typeName string
	text     string
}

// newParsedFlag returns a value for cmd.Flags().Var. The help prints typeName after the flag's
// name, and defaultText as its default.
func newParsedFlag[T any](target *T, typeName, defaultText string, parse func(string) (T, error)) *parsedFlag[T] {
	return &parsedFlag[T]{target: target, parse: parse, typeName: typeName, text: defaultText}
}

func (f *parsedFlag[T]) Set(text string) error {
	value, err := f.parse(text)
	if err != nil {
		return err
	}
	*f.target, f.text = value, text
	return nil
}

func (f *parsedFlag[T]) String() string { return f.text }

func (f *parsedFlag[T]) Type() string { return f.typeName }

// A listFlag is a repeatable flag value that holds a comma-separated list. A backslash escapes a
// comma.
type listFlag[T any] struct {
	target *[]T
	parse  func(string) (T, error)
	texts  []string
}

func newListFlag[T any](target *[]T, parse func(string) (T, error)) *listFlag[T] {
	return &listFlag[T]{target: target, parse: parse}
}

func (f *listFlag[T]) Set(text string) error {
	const escapedComma = "\x00" // An argument cannot contain NUL.
	for item := range strings.SplitSeq(strings.ReplaceAll(text, `\,`, escapedComma), ",") {
		value, err := f.parse(strings.ReplaceAll(strings.TrimSpace(item), escapedComma, ","))
		if err != nil {
			return err
		}
		*f.target = append(*f.target, value)
	}
	f.texts = append(f.texts, text)
	return nil
}

func (f *listFlag[T]) String() string { return strings.Join(f.texts, ",") }

func (*listFlag[T]) Type() string { return "LIST" }
