package instances

import (
	"bufio"
	"errors"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/format/partial"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/internal/sys/strictjson"
	"github.com/cumulus-solver/cumulus/project"
)

// scheduleJSON is a schedule file or a result.
type scheduleJSON struct {
	Status    string          `json:"status"`
	Tasks     []placementJSON `json:"tasks"`
	Resources []usageJSON     `json:"resources"`
	// OtherKeys accepts the remaining keys of a result, including those of later versions.
	OtherKeys jsontext.Value `json:",embed"`
}

type placementJSON struct {
	Name     string           `json:"name"`
	Mode     int64            `json:"mode"`
	Start    *int64           `json:"start"`
	Duration *int64           `json:"duration"`
	End      *int64           `json:"end"`
	Demand   map[string]int64 `json:"demand"`
	Absent   bool             `json:"absent"`

	AssignedResources [][]string `json:"assigned_resources"`

	// The command adds these keys for a plan. Their values are ignored.
	ID         jsontext.Value `json:"id"`
	Slack      jsontext.Value `json:"slack"`
	StartDate  jsontext.Value `json:"start_date"`
	FinishDate jsontext.Value `json:"finish_date"`
}

type usageJSON struct {
	Name     string                           `json:"name"`
	Capacity *strictjson.ValueOrObject[int64] `json:"capacity"`
	Peak     strictjson.ValueOrObject[int64]  `json:"peak"`
}

func (u usageJSON) toUsage() project.Usage {
	if u.Capacity.Object != nil {
		return project.Usage{Name: u.Name, Dimensions: &project.DimensionUsage{Capacity: u.Capacity.Object, Peak: u.Peak.Object, Order: u.Capacity.Order}}
	}
	return project.Usage{Name: u.Name, Capacity: u.Capacity.Value, Peak: u.Peak.Value}
}

var scheduleDecodeOptions = strictjson.NewOptions(
	strictjson.LimitLength[placementJSON](maxTasks), strictjson.LimitLength[usageJSON](maxResources))

func (d *scheduleDecoder) parseJSON() {
	var decoded scheduleJSON
	d.failOnJSONError(strictjson.Unmarshal([]byte(d.text), &decoded, scheduleDecodeOptions))
	for i := 0; i < len(decoded.Tasks) && d.ok(); i++ {
		t := &decoded.Tasks[i]
		err := d.AddPlacement(partial.Placement{
			Name: t.Name, Mode: t.Mode, Start: t.Start, Duration: t.Duration, End: t.End, Demand: t.Demand, Absent: t.Absent,
			AssignedResources: t.AssignedResources,
		})
		if t.Name == "" {
			err = errors.New(`a scheduled task needs the key "name"`)
		}
		if err != nil {
			d.failAt(d.findJSONOffset(formatJSONPointer(project.InTasks, i)), "%w", err)
		}
	}
	for i, usage := range decoded.Resources {
		if usage.Name == "" || usage.Capacity == nil {
			d.failAt(d.findJSONOffset(formatJSONPointer(project.InResources, i)), `a schedule's resource needs the keys "name" and "capacity"`)
			return
		}
		d.Resources = append(d.Resources, usage.toUsage())
	}
	switch {
	case decoded.Tasks != nil:
	case decoded.Status == "":
		d.failAt(noOffset, `a schedule needs the key "tasks"`)
	case len(d.project.Tasks) > 0 || decoded.Status != "optimal" && decoded.Status != "feasible":
		d.failAt(noOffset, "the result holds no schedule; its status is %s", input.Quote(decoded.Status))
	}
}

func writeScheduleJSON(out *bufio.Writer, s *project.Schedule) {
	var root jsonObject
	root.add("tasks", formatMultilineArray(s.Tasks, formatPlacement))
	root.add("resources", formatMultilineArray(s.Resources, formatUsage))
	root.writeMultiline(out)
}

func formatPlacement(p project.Placement) string {
	var o jsonObject
	o.add("name", quoteString(p.Name))
	o.addBool("absent", p.Absent)
	if p.Absent {
		return o.String()
	}
	if p.Mode != 0 {
		o.add("mode", strconv.Itoa(p.Mode))
	}
	o.addInteger("start", &p.Start)
	o.addInteger("duration", &p.Duration)
	o.addInteger("end", &p.End)
	o.add("demand", formatAmounts(p.Demand, formatInteger))
	if len(p.AssignedResources) > 0 {
		o.add("assigned_resources", "["+sliceutil.Join(p.AssignedResources, formatNames, ", ")+"]")
	}
	return o.String()
}

func formatUsage(u project.Usage) string {
	var o jsonObject
	o.add("name", quoteString(u.Name))
	if u.Dimensions != nil {
		o.add("capacity", formatAmounts(u.Dimensions.Capacity, formatInteger, u.Dimensions.Order...))
		o.add("peak", formatAmounts(u.Dimensions.Peak, formatInteger, u.Dimensions.Order...))
		return o.String()
	}
	o.addInteger("capacity", &u.Capacity)
	o.addInteger("peak", &u.Peak)
	return o.String()
}
