package translate

import (
	"fmt"
	"strconv"

	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
)

// An output is a variable or an array that is printed with each solution.
type output struct {
	// prefix and suffix are the text around the values.
	prefix, suffix string
	views          []view
	isBoolean      bool
}

func (r *reader) declareOutput(d *syntax.Declaration, s symbol) {
	o := output{prefix: d.Name + " = ", suffix: ";\n", isBoolean: d.Type == syntax.Bool}
	shape := findAnnotation(d.Annotations, "output_array")
	switch {
	case shape == nil && findAnnotation(d.Annotations, "output_var") == nil:
		return
	case !s.isAssignableTo(syntax.Int):
		failf("%s: expected an output of type int or bool", d.Name)
	case d.IsArray != (shape != nil):
		failf("%s: expected output_array on an array, or output_var on a scalar", d.Name)
	case d.IsArray:
		o.prefix, o.suffix, o.views = o.prefix+r.formatArrayPrefix(*shape), "]);\n", s.views
	default:
		o.views = []view{s.view}
	}
	r.outputs = append(r.outputs, o)
}

func (r *reader) formatArrayPrefix(shape syntax.Expr) string {
	if len(shape.Items) != 1 || shape.Items[0].Kind != syntax.Array {
		failf("output_array: expected one array of index ranges")
	}
	dimensions := shape.Items[0].Items
	text := fmt.Appendf(nil, "array%dd(", len(dimensions))
	for _, dimension := range dimensions {
		indices := interval{dimension.Value, dimension.Last}
		switch values := r.readSet(dimension); {
		case len(values) > 1:
			failf("output_array: expected index ranges without gaps")
		case len(values) == 1:
			indices = values.hull()
		case dimension.Kind != syntax.Range:
			indices = interval{1, 0}
		}
		text = fmt.Appendf(text, "%d..%d, ", indices.lo, indices.hi)
	}
	return string(text) + "["
}

func (o output) appendTo(text []byte, getValue func(view) int64) []byte {
	text = append(text, o.prefix...)
	for i, x := range o.views {
		if i > 0 {
			text = append(text, ", "...)
		}
		if o.isBoolean {
			text = strconv.AppendBool(text, getValue(x) == 1)
		} else {
			text = strconv.AppendInt(text, getValue(x), 10)
		}
	}
	return append(text, o.suffix...)
}
