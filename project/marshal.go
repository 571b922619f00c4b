package project

import (
	"bytes"
	"encoding/json"

	"github.com/cumulus-solver/cumulus/internal/sys/strictjson"
)

// These types have the fields of the public ones without their JSON methods.
type (
	projectFields     Project
	resourceFields    Resource
	requirementFields ResourceRequirement
	usageFields       Usage
)

type projectJSON struct {
	projectFields
	Objective objectiveJSON `json:"objective,omitzero"`
}

type resourceJSON struct {
	resourceFields
	Calendar  []CalendarEntry `json:"calendar,omitempty"`
	Renewable *bool           `json:"renewable,omitempty"`
}

// objectiveJSON is the value of the key "objective": a criterion, or a list of them.
type objectiveJSON struct {
	first       Criterion
	tieBreakers []Criterion
}

// MarshalJSON writes the project in the format of a project file.
func (p Project) MarshalJSON() ([]byte, error) {
	out := projectJSON{projectFields(p), objectiveJSON{Criterion{Objective: p.Objective}, p.TieBreakers}}
	if p.Objective == Weighted {
		out.Objective.first.Weights = p.Weights
	}
	return json.Marshal(out)
}

func (o objectiveJSON) MarshalJSON() ([]byte, error) {
	if o.tieBreakers == nil {
		return json.Marshal(o.first)
	}
	return json.Marshal(append([]Criterion{o.first}, o.tieBreakers...))
}

// MarshalJSON writes the objective's name, or an object of the weights.
func (c Criterion) MarshalJSON() ([]byte, error) {
	if c.Objective != Weighted {
		return json.Marshal(c.Objective)
	}
	weightsByName := map[string]int64{}
	for term, weight := range c.Weights {
		weightsByName[term.String()] = weight
	}
	return json.Marshal(weightsByName)
}

// MarshalJSON writes the resource in the format of a project file.
func (r Resource) MarshalJSON() ([]byte, error) {
	out := resourceJSON{resourceFields: resourceFields(r), Calendar: r.ListCalendarEntries()}
	if r.NonRenewable {
		out.Renewable = new(false)
	}
	if len(r.Dimensions) == 0 {
		return json.Marshal(out)
	}
	return json.Marshal(struct {
		resourceJSON
		Capacity strictjson.OrderedObject[Range] `json:"capacity"`
	}{out, strictjson.OrderedObject[Range]{Object: r.Dimensions, Order: r.DimensionOrder}})
}

// MarshalJSON writes Dimensions, if it is set, as the amount.
func (q ResourceRequirement) MarshalJSON() ([]byte, error) {
	if q.Dimensions == nil {
		return json.Marshal(requirementFields(q))
	}
	return json.Marshal(struct {
		requirementFields
		Amount map[string]int64 `json:"amount"`
	}{requirementFields(q), q.Dimensions})
}

// MarshalJSON writes Dimensions, if it is set, as the capacity and the peak.
func (u Usage) MarshalJSON() ([]byte, error) {
	if u.Dimensions == nil {
		return marshalUnescaped(usageFields(u))
	}
	type object = strictjson.OrderedObject[int64]
	return marshalUnescaped(struct {
		Name     string `json:"name"`
		Capacity object `json:"capacity"`
		Peak     object `json:"peak"`
	}{u.Name, object{Object: u.Dimensions.Capacity, Order: u.Dimensions.Order}, object{Object: u.Dimensions.Peak, Order: u.Dimensions.Order}})
}

// marshalUnescaped leaves the escaping of HTML to the caller's encoder.
func marshalUnescaped[T any](value T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return text.Bytes(), err
}

// MarshalJSON omits the times of an absent task.
func (p Placement) MarshalJSON() ([]byte, error) {
	type presentJSON Placement
	type absentJSON struct {
		Name   string `json:"name"`
		Absent bool   `json:"absent"`
	}
	if p.Absent {
		return marshalUnescaped(absentJSON{p.Name, true})
	}
	return marshalUnescaped(presentJSON(p))
}

// MarshalJSON writes the range as 3, [1, 3] or [1, null], and the zero Range as null.
func (r Range) MarshalJSON() ([]byte, error) {
	switch {
	case r.IsZero():
		return []byte("null"), nil
	case !r.IsRange():
		return json.Marshal(r.Min())
	case r.Max() == Unbounded:
		return json.Marshal([]*int64{new(r.Min()), nil})
	}
	return json.Marshal([]int64{r.Min(), r.Max()})
}

// MarshalJSON writes the type's name.
func (t PrecedenceType) MarshalJSON() ([]byte, error) { return json.Marshal(t.String()) }

// MarshalJSON writes the objective's name.
func (o Objective) MarshalJSON() ([]byte, error) { return json.Marshal(o.String()) }
