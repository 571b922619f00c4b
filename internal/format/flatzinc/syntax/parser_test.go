package syntax

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func parseItems(r io.Reader) (items []Item, lines []int, err error) {
	err = Parse(r, func(item Item, line int) error {
		items, lines = append(items, item), append(lines, line)
		return nil
	})
	return items, lines, err
}

func TestEverySyntacticFormIsParsed(t *testing.T) {
	const text = "\uFEFF" + `% a remark; with a semicolon
predicate own(array [int] of var int: xs, var 1..2: y);
array [1..2] of float: weights = [1.5e-3, -2E4];
var -0x1e..0o17: x :: output_var :: note("a \" ; b", 0.5..1.5);
array [1..1] of var {1,3}: xs = [x,];
constraint c([], {}, true) :: domain;
solve :: seq_search([first(xs)])
  maximize x; % the end`
	x, xs := Expr{Kind: Name, Name: "x"}, Expr{Kind: Name, Name: "xs"}
	expected := []Item{
		&Declaration{Name: "weights", Type: Float, IsArray: true, Length: 2, Value: &Expr{Kind: Array, Items: []Expr{{Kind: Float}, {Kind: Float}}}},
		&Declaration{Name: "x", IsVariable: true, Domain: &Expr{Kind: Range, Value: -30, Last: 15}, Annotations: []Expr{
			{Kind: Name, Name: "output_var"}, {Kind: Call, Name: "note", Items: []Expr{{Kind: String}, {Kind: Float}}},
		}},
		&Declaration{
			Name: "xs", IsVariable: true, IsArray: true, Length: 1,
			Domain: &Expr{Kind: Set, Items: []Expr{{Value: 1}, {Value: 3}}}, Value: &Expr{Kind: Array, Items: []Expr{x}},
		},
		&Constraint{Name: "c", Arguments: []Expr{{Kind: Array}, {Kind: Set}, {Kind: Bool, Value: 1}}, Annotations: []Expr{{Kind: Name, Name: "domain"}}},
		&Solve{Goal: Maximize, Objective: x, Annotations: []Expr{
			{Kind: Call, Name: "seq_search", Items: []Expr{{Kind: Array, Items: []Expr{{Kind: Call, Name: "first", Items: []Expr{xs}}}}}},
		}},
	}
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		items, lines, err := parseItems(iotest.OneByteReader(strings.NewReader(strings.ReplaceAll(text, "\n", lineEnd))))
		require.NoError(t, err)
		assert.Equal(t, expected, items)
		assert.Equal(t, []int{3, 4, 5, 6, 7}, lines)
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for text, expected := range map[string]string{
		"":                                       "line 1: the file ends without a solve item",
		"var bool: b\nsolve satisfy;":            `line 2: expected ";", got "solve"`,
		"\n\nconstraint c(1,":                    "line 3: expected an expression, got the end of the file",
		"solve satisfy;\nvar bool: b;":           `line 2: "var" follows the solve item`,
		"solve satisfy;\n\x00":                   `line 2: unexpected byte "\x00"`,
		"int: n = 9223372036854775808;":          "line 1: \"9223372036854775808\" is not a 64-bit integer",
		"int: n = 1e;":                           `line 1: "1e" is not a number`,
		"array [0..1] of int: a = [1,2];":        "line 1: the indices of an array must be 1..n",
		"include \"globals.mzn\";":               "line 1: expected a type, a constraint or the solve item",
		"solve :: note(\"open\n\") satisfy;":     "line 1: a string has no closing quote",
		"solve :: " + strings.Repeat("[", 1000):  "deeper than the limit of 100",
		"int: " + strings.Repeat("n", 1<<20+100): "longer than the limit",

		"{\n\"constraint\": []}":                            `line 2: invalid FlatZinc JSON: unknown key "constraint"`,
		`{"variables": {}}`:                                 `line 1: invalid FlatZinc JSON: missing key "solve"`,
		`{"variables": {"x": {"domain": [[1]]}}}`:           "expected a list of [min, max] pairs",
		`{"solve": {"method": "minimize"}}`:                 `requires the key "objective"`,
		`{"solve": {"method": "satisfy"}} {}`:               "expected the end of the file",
		`{"solve": {"method": "satisfy"}, "output": ["x"]}`: `"output" has undeclared names: ["x"]`,
	} {
		_, _, err := parseItems(strings.NewReader(text))
		assert.ErrorContains(t, err, expected)
	}
}

func TestReadErrorsAreReturned(t *testing.T) {
	_, _, err := parseItems(io.MultiReader(strings.NewReader("solve satisfy;"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}
