package syntax

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
)

// A jsonItem is a variable, an array, a constraint or the solve item of FlatZinc JSON.
type jsonItem struct {
	Type        string      `json:"type"`
	Domain      *jsonRanges `json:"domain"`
	Value       *jsonExpr   `json:"rhs"`
	IsDefined   bool        `json:"defined"`
	Elements    jsonExpr    `json:"a"`
	Predicate   string      `json:"id"`
	Arguments   jsonExpr    `json:"args"`
	DefinedName string      `json:"defines"`
	Method      string      `json:"method"`
	Objective   *jsonExpr   `json:"objective"`
	Annotations jsonExpr    `json:"ann"`

	name string
	line int
}

// A jsonFile holds the sections of a file, which may come in any order.
type jsonFile struct {
	variables, arrays, constraints []jsonItem
	solve                          *jsonItem
	outputNames                    []string
}

// parseJSON is [Parse] for FlatZinc JSON. The input starts on firstLine of the file.
func parseJSON(r io.Reader, firstLine int, visit func(item Item, line int) error) error {
	data, err := io.ReadAll(r)
	d := &jsonDecoder{Decoder: json.NewDecoder(bytes.NewReader(data)), data: data, line: firstLine}
	var file jsonFile
	if err == nil {
		err = d.decodeFile(&file)
	}
	if err != nil {
		return &Error{Line: d.updateLine(), Err: fmt.Errorf("invalid FlatZinc JSON: %w", err)}
	}
	c := jsonConverter{types: map[string]Kind{}, isOutput: map[string]bool{}}
	for _, name := range file.outputNames {
		c.isOutput[name] = true
	}
	for _, section := range []struct {
		items   []jsonItem
		convert func(*jsonItem) (Item, error)
	}{
		{file.variables, c.convertVariable},
		{file.arrays, c.convertArray},
		{file.constraints, convertConstraint},
		{[]jsonItem{*file.solve}, c.convertSolve},
	} {
		for _, source := range section.items {
			item, err := section.convert(&source)
			if err == nil {
				err = visit(item, source.line)
			}
			if err != nil {
				return &Error{Line: source.line, Err: err}
			}
		}
	}
	return nil
}

// A jsonDecoder preserves the order of the declarations, and records the line of each item.
type jsonDecoder struct {
	*json.Decoder
	data []byte
	// line is the line number at lineOffset in data.
	line       int
	lineOffset int64
}

func (d *jsonDecoder) updateLine() int {
	d.line += bytes.Count(d.data[d.lineOffset:d.InputOffset()], []byte{'\n'})
	d.lineOffset = d.InputOffset()
	return d.line
}

func (d *jsonDecoder) decodeFile(file *jsonFile) error {
	err := d.decodeMembers('{', func(key string) error {
		switch key {
		case "variables":
			return d.decodeItems('{', &file.variables)
		case "arrays":
			return d.decodeItems('{', &file.arrays)
		case "constraints":
			return d.decodeItems('[', &file.constraints)
		case "output":
			return d.Decode(&file.outputNames)
		case "solve":
			file.solve = &jsonItem{line: d.updateLine()}
			return d.Decode(file.solve)
		case "version":
			return d.Decode(new(string))
		default:
			return fmt.Errorf("unknown key %q", key)
		}
	})
	if err != nil {
		return err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return errors.New("expected the end of the file after the top-level object")
	}
	if file.solve == nil {
		return errors.New(`missing key "solve"`)
	}
	return nil
}

// decodeMembers calls decodeValue for each member of an object, or with an empty key for
// each element of an array.
func (d *jsonDecoder) decodeMembers(opening json.Delim, decodeValue func(key string) error) error {
	token, err := d.Token()
	if err == nil && token != opening {
		err = fmt.Errorf("expected %q, got %v", opening, token)
	}
	for err == nil && d.More() {
		if opening == '{' {
			token, err = d.Token()
		}
		if key, _ := token.(string); err == nil {
			err = decodeValue(key)
		}
	}
	if err == nil {
		_, err = d.Token()
	}
	return err
}

func (d *jsonDecoder) decodeItems(opening json.Delim, items *[]jsonItem) error {
	return d.decodeMembers(opening, func(name string) error {
		item := jsonItem{name: name}
		err := d.Decode(&item)
		item.line = d.updateLine()
		*items = append(*items, item)
		return err
	})
}

// A jsonExpr is an [Expr] in its JSON form.
type jsonExpr Expr

func (e *jsonExpr) UnmarshalJSON(data []byte) (err error) {
	switch data[0] {
	case '"':
		e.Kind = Name
		return json.Unmarshal(data, &e.Name)
	case 't', 'f':
		e.Kind = Bool
		if data[0] == 't' {
			e.Value = 1
		}
	case '[':
		var elements []jsonExpr
		err = json.Unmarshal(data, &elements)
		e.Kind, e.Items = Array, make([]Expr, len(elements))
		for i, element := range elements {
			e.Items[i] = Expr(element)
		}
	case '{':
		return e.unmarshalObject(data)
	default:
		if bytes.ContainsAny(data, ".eE") {
			e.Kind = Float
			return nil
		}
		e.Value, err = strconv.ParseInt(string(data), 10, 64)
		if err != nil {
			return fmt.Errorf("expected a 64-bit integer, got %.40s", data)
		}
	}
	return err
}

func (e *jsonExpr) unmarshalObject(data []byte) error {
	var object struct {
		Set       *jsonRanges `json:"set"`
		Name      string      `json:"id"`
		Arguments jsonExpr    `json:"args"`
	}
	err := json.Unmarshal(data, &object)
	switch {
	case object.Set != nil:
		*e = jsonExpr(*object.Set)
	case object.Name != "":
		*e = jsonExpr{Kind: Call, Name: object.Name, Items: object.Arguments.Items}
	default:
		e.Kind = String
	}
	return err
}

// A jsonRanges is a Set, written as a list of [min, max] pairs.
type jsonRanges Expr

func (r *jsonRanges) UnmarshalJSON(data []byte) error {
	var pairs [][]jsonExpr
	if err := json.Unmarshal(data, &pairs); err != nil {
		return fmt.Errorf("expected a list of [min, max] pairs: %w", err)
	}
	r.Kind = Set
	for _, pair := range pairs {
		if len(pair) != 2 || slices.ContainsFunc(pair, func(e jsonExpr) bool { return e.Kind != Int && e.Kind != Float }) {
			return errors.New("expected a list of [min, max] pairs of numbers")
		}
		r.Items = append(r.Items, newRange(Expr(pair[0]), Expr(pair[1])))
	}
	return nil
}

// A jsonConverter turns JSON items into the items of the text format.
type jsonConverter struct {
	// types holds the type of each variable, from which the types of arrays are inferred.
	types map[string]Kind
	// isOutput holds the names in "output" that are not declared yet.
	isOutput map[string]bool
}

var (
	jsonTypes   = map[string]Kind{"int": Int, "bool": Bool, "float": Float, "set of int": Set}
	jsonMethods = map[string]Goal{"satisfy": Satisfy, "minimize": Minimize, "maximize": Maximize}
)

func (c jsonConverter) convertVariable(item *jsonItem) (Item, error) {
	kind, found := jsonTypes[item.Type]
	if !found {
		return nil, fmt.Errorf(`%s: expected the type "int" or "bool", got %q`, item.name, item.Type)
	}
	c.types[item.name] = kind
	d := &Declaration{Name: item.name, Type: kind, IsVariable: true, Value: (*Expr)(item.Value)}
	if kind == Int {
		d.Domain = (*Expr)(item.Domain)
	}
	if item.IsDefined {
		d.Annotations = append(d.Annotations, Expr{Kind: Name, Name: "is_defined_var"})
	}
	c.annotateOutput(d, Expr{Kind: Name, Name: "output_var"})
	return d, nil
}

func (c jsonConverter) convertArray(item *jsonItem) (Item, error) {
	elements := item.Elements.Items
	d := &Declaration{Name: item.name, IsArray: true, Length: int64(len(elements)), Value: (*Expr)(&item.Elements)}
	switch {
	case len(elements) == 0:
		d.Type = Bool // accepted for an array of int too
	case elements[0].Kind == Name:
		d.Type = c.types[elements[0].Name]
	default:
		d.Type = elements[0].Kind
	}
	indexSets := Expr{Kind: Array, Items: []Expr{{Kind: Range, Value: 1, Last: d.Length}}}
	c.annotateOutput(d, Expr{Kind: Call, Name: "output_array", Items: []Expr{indexSets}})
	return d, nil
}

func (c jsonConverter) annotateOutput(d *Declaration, annotation Expr) {
	if c.isOutput[d.Name] {
		d.Annotations = append(d.Annotations, annotation)
		delete(c.isOutput, d.Name)
	}
}

func convertConstraint(item *jsonItem) (Item, error) {
	c := &Constraint{Name: item.Predicate, Arguments: item.Arguments.Items, Annotations: item.Annotations.Items}
	if item.DefinedName != "" {
		c.Annotations = append(c.Annotations, Expr{Kind: Call, Name: "defines_var", Items: []Expr{{Kind: Name, Name: item.DefinedName}}})
	}
	return c, nil
}

func (c jsonConverter) convertSolve(item *jsonItem) (Item, error) {
	goal, found := jsonMethods[item.Method]
	switch {
	case len(c.isOutput) > 0:
		return nil, fmt.Errorf(`"output" has undeclared names: %q`, slices.Sorted(maps.Keys(c.isOutput)))
	case !found:
		return nil, fmt.Errorf(`expected the method "satisfy", "minimize" or "maximize", got %q`, item.Method)
	case goal == Satisfy:
		return &Solve{Annotations: item.Annotations.Items}, nil
	case item.Objective == nil:
		return nil, fmt.Errorf(`the method %q requires the key "objective"`, item.Method)
	default:
		return &Solve{Goal: goal, Objective: Expr(*item.Objective), Annotations: item.Annotations.Items}, nil
	}
}
