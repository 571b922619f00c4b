package project

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cumulus-solver/cumulus/internal/sys/strictjson"
)

const maxDecodedTasks = 1_000_000

// decodeOptions limits the length of arrays of large elements, so that a small file cannot exhaust the memory.
var decodeOptions = strictjson.NewOptions(
	strictjson.LimitLength[Task](maxDecodedTasks), strictjson.LimitLength[Choice](maxDecodedTasks),
	strictjson.LimitLength[Precedence](10_000_000), strictjson.LimitLength[Mode](1_000),
	strictjson.LimitLength[Resource](10_000), strictjson.LimitLength[Stock](10_000),
	json.UnmarshalFromFunc(decodeResource), json.UnmarshalFromFunc(decodeCalendarEntry), json.UnmarshalFromFunc(decodeSetup),
	json.UnmarshalFromFunc(decodeRange), json.UnmarshalFromFunc(decodeModeNumber), json.UnmarshalFromFunc(decodeObjective),
	json.UnmarshalFromFunc(decodeDemand), strictjson.LimitLength[ResourceRequirement](10_000), json.UnmarshalFromFunc(decodeRequirement),
	json.UnmarshalFromFunc(decodeCriterion), json.UnmarshalFromFunc(decodeBaseline), json.UnmarshalFromFunc(decodeOverload),
)

// UnmarshalJSON reads a project file. It rejects unknown and duplicate keys, but does not call [Project.Validate].
// Package instances does both, and reports the line of each error.
func (p *Project) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	// Growing these arrays by copying would take a third of the time, so their lengths are estimated from their required keys.
	var decoded projectJSON
	decoded.Tasks = slices.Grow(decoded.Tasks, min(bytes.Count(data, []byte(`name"`)), maxDecodedTasks))
	decoded.Precedences = slices.Grow(decoded.Precedences, min(bytes.Count(data, []byte(`from"`)), maxDecodedTasks))
	if err := strictjson.Unmarshal(data, &decoded, decodeOptions); err != nil {
		return err
	}
	decoded.Resources, decoded.Tasks = nilIfEmpty(decoded.Resources), nilIfEmpty(decoded.Tasks)
	decoded.Precedences = nilIfEmpty(decoded.Precedences)
	*p = Project(decoded.projectFields)
	p.Objective, p.Weights, p.TieBreakers = decoded.Objective.first.Objective, decoded.Objective.first.Weights, decoded.Objective.tieBreakers
	return nil
}

func nilIfEmpty[T any](elements []T) []T {
	if len(elements) == 0 {
		return nil
	}
	return elements
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Resource) UnmarshalJSON(data []byte) error {
	return strictjson.Unmarshal(data, r, decodeOptions)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Range) UnmarshalJSON(data []byte) error { return strictjson.Unmarshal(data, r, decodeOptions) }

// UnmarshalJSON reads what MarshalJSON writes.
func (q *ResourceRequirement) UnmarshalJSON(data []byte) error {
	return strictjson.Unmarshal(data, q, decodeOptions)
}

// UnmarshalJSON reads what MarshalJSON writes. It ignores unknown keys.
func (u *Usage) UnmarshalJSON(data []byte) error {
	var decoded struct {
		Name     string                          `json:"name"`
		Capacity strictjson.ValueOrObject[int64] `json:"capacity"`
		Peak     strictjson.ValueOrObject[int64] `json:"peak"`
	}
	if err := json.Unmarshal(data, &decoded, json.MatchCaseInsensitiveNames(true)); err != nil {
		return err
	}
	*u = Usage{Name: decoded.Name, Capacity: decoded.Capacity.Value, Peak: decoded.Peak.Value}
	if decoded.Capacity.Object != nil {
		u.Dimensions = &DimensionUsage{decoded.Capacity.Object, decoded.Peak.Object, decoded.Capacity.Order}
	}
	return nil
}

// UnmarshalJSON reads the type's name.
func (t *PrecedenceType) UnmarshalJSON(data []byte) error { return decodeName(data, t, StartEnd+1) }

// UnmarshalJSON reads the objective's name.
func (o *Objective) UnmarshalJSON(data []byte) error { return decodeName(data, o, objectiveCount) }

// UnmarshalJSON reads what MarshalJSON writes.
func (c *Criterion) UnmarshalJSON(data []byte) error {
	return strictjson.Unmarshal(data, c, decodeOptions)
}

type enumeration interface {
	~uint8
	String() string
}

// decodeName reads the name of a constant below count that is not excluded. It leaves the target unchanged for null.
func decodeName[T enumeration](data []byte, target *T, count T, excluded ...T) error {
	if string(data) == "null" {
		return nil
	}
	name, _ := jsontext.AppendUnquote(nil, data) // a value of another kind matches no name
	var names []string
	for value := range count {
		if slices.Contains(excluded, value) {
			continue
		}
		if value.String() == string(name) {
			*target = value
			return nil
		}
		names = append(names, value.String())
	}
	return fmt.Errorf("unknown value %s; choose from %s", strictjson.Excerpt(data), strings.Join(names, ", "))
}

func decodeObjective(decoder *jsontext.Decoder, o *objectiveJSON) error {
	if decoder.PeekKind() != '[' {
		return decodeCriterion(decoder, &o.first)
	}
	var criteria []Criterion
	if err := json.UnmarshalDecode(decoder, &criteria); err != nil {
		return err
	}
	if len(criteria) == 0 {
		return errors.New("expected at least one objective in the list")
	}
	o.first, o.tieBreakers = criteria[0], criteria[1:]
	return nil
}

func decodeCriterion(decoder *jsontext.Decoder, c *Criterion) error {
	if decoder.PeekKind() == '{' {
		c.Objective = Weighted
		return json.UnmarshalDecode(decoder, &c.Weights)
	}
	name, err := decoder.ReadValue()
	if err != nil {
		return err
	}
	return decodeName(name, &c.Objective, objectiveCount, Weighted)
}

func decodeResource(decoder *jsontext.Decoder, r *Resource) error {
	var decoded *struct {
		resourceJSON
		Capacity strictjson.ValueOrObject[Range] `json:"capacity"`
	}
	if err := json.UnmarshalDecode(decoder, &decoded); err != nil || decoded == nil {
		return err
	}
	*r = Resource(decoded.resourceFields)
	r.NonRenewable = decoded.Renewable != nil && !*decoded.Renewable
	r.Capacity, r.Dimensions, r.DimensionOrder = decoded.Capacity.Value, decoded.Capacity.Object, decoded.Capacity.Order
	return r.splitCalendarEntries(decoded.Calendar)
}

func decodeRequirement(decoder *jsontext.Decoder, q *ResourceRequirement) error {
	var decoded struct {
		requirementFields
		Amount strictjson.ValueOrObject[*int64] `json:"amount"`
	}
	if err := json.UnmarshalDecode(decoder, &decoded); err != nil {
		return err
	}
	*q = ResourceRequirement(decoded.requirementFields)
	q.Amount = decoded.Amount.Value
	if decoded.Amount.Object != nil {
		q.Dimensions = make(map[string]int64, len(decoded.Amount.Object))
	}
	for dimension, amount := range decoded.Amount.Object {
		if amount != nil {
			q.Dimensions[dimension] = *amount
		}
	}
	return nil
}

// unsetInteger marks a required key until it has been decoded.
const unsetInteger = math.MinInt64

func decodeCalendarEntry(decoder *jsontext.Decoder, e *CalendarEntry) error {
	type entryFields CalendarEntry
	*e = CalendarEntry{From: unsetInteger, To: unsetInteger}
	err := json.UnmarshalDecode(decoder, (*entryFields)(e))
	if err == nil && (min(e.From, e.To) == unsetInteger || e.Capacity == nil && e.CostRate == nil) {
		return errors.New(`a calendar window needs the keys "from", "to" and "capacity" or "cost_rate"`)
	}
	return err
}

func decodeBaseline(decoder *jsontext.Decoder, b *Baseline) error {
	type baselineFields Baseline
	*b = Baseline{Start: unsetInteger}
	err := json.UnmarshalDecode(decoder, (*baselineFields)(b))
	if err == nil && b.Start == unsetInteger {
		return errors.New(`a baseline needs the key "start"`)
	}
	return err
}

func decodeOverload(decoder *jsontext.Decoder, o *Overload) error {
	type overloadFields Overload
	*o = Overload{Max: unsetInteger}
	err := json.UnmarshalDecode(decoder, (*overloadFields)(o))
	if err == nil && o.Max == unsetInteger {
		return errors.New(`an overload needs the key "max"`)
	}
	return err
}

func decodeSetup(decoder *jsontext.Decoder, s *Setup) error {
	type setupFields Setup
	*s = Setup{Time: unsetInteger}
	err := json.UnmarshalDecode(decoder, (*setupFields)(s))
	if err == nil && s.Time == unsetInteger {
		return errors.New(`a setup needs the key "time"`)
	}
	return err
}

// decodeModeNumber decodes the mode numbers, which are the only fields of type int. An explicit 0 would silently mean every mode.
func decodeModeNumber(decoder *jsontext.Decoder, target *int) error {
	var number *int64
	if err := json.UnmarshalDecode(decoder, &number); err != nil || number == nil {
		return err
	}
	if *number < 1 || *number > math.MaxInt32 {
		return fmt.Errorf("expected a mode number >= 1, got %d", *number)
	}
	*target = int(*number)
	return nil
}

// decodeDemand is a faster equivalent of the library's decoding of maps, which uses reflection.
func decodeDemand(decoder *jsontext.Decoder, demand *map[string]Range) error {
	if decoder.PeekKind() != '{' {
		return errors.ErrUnsupported // the library handles null and reports other values
	}
	_, err := decoder.ReadToken()
	for err == nil {
		var key jsontext.Token
		key, err = decoder.ReadToken()
		if key.Kind() != '"' {
			break
		}
		if *demand == nil {
			*demand = map[string]Range{}
		}
		resource := key.String()
		var amount Range
		err = decodeRange(decoder, &amount)
		if !amount.IsZero() {
			(*demand)[resource] = amount
		}
	}
	return err
}

func decodeRange(decoder *jsontext.Decoder, r *Range) error {
	if decoder.PeekKind() != '[' {
		text, err := decoder.ReadValue()
		if err != nil || text.Kind() == 'n' {
			return err
		}
		value, err := strictjson.ParseInteger(text)
		*r = Fixed(value)
		return err
	}
	var bounds []*int64
	switch err := json.UnmarshalDecode(decoder, &bounds); {
	case err != nil:
		return err
	case len(bounds) != 2 || bounds[0] == nil:
		return errors.New("a range is [lo, hi], where only hi may be null")
	case bounds[1] == nil:
		*r = AtLeast(*bounds[0])
	default:
		*r = Between(*bounds[0], *bounds[1])
	}
	return nil
}
