package instances

import (
	"bufio"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sys/strictjson"
	"github.com/cumulus-solver/cumulus/project"
)

// writeJSON writes each resource, task and precedence on one line, so that files are easy to edit
// and compare. Exported encodings store a hash of this output, so its bytes must not change.
func writeJSON(out *bufio.Writer, p *project.Project) {
	var root jsonObject
	if p.Unit != "" {
		root.add("unit", quoteString(p.Unit))
	}
	root.add("resources", formatMultilineArray(p.Resources, formatResource))
	if len(p.Stocks) > 0 {
		root.add("stocks", formatMultilineArray(p.Stocks, formatStock))
	}
	root.add("tasks", formatMultilineArray(p.Tasks, formatTask))
	if len(p.Precedences) > 0 {
		root.add("precedences", formatMultilineArray(p.Precedences, formatPrecedence))
	}
	if len(p.Choices) > 0 {
		root.add("choices", formatMultilineArray(p.Choices, formatChoice))
	}
	if criteria := sliceutil.Join(p.Criteria(), formatCriterion, ", "); p.TieBreakers != nil {
		root.add("objective", "["+criteria+"]")
	} else if p.Objective != project.Makespan {
		root.add("objective", criteria)
	}
	root.addInteger("deadline", p.Deadline)
	root.addInteger("status_time", p.StatusTime)
	root.writeMultiline(out)
}

func formatCriterion(c project.Criterion) string {
	if c.Objective != project.Weighted {
		return quoteString(c.Objective.String())
	}
	var weights jsonObject
	for _, term := range slices.Sorted(maps.Keys(c.Weights)) {
		weights.add(term.String(), formatInteger(c.Weights[term]))
	}
	return weights.String()
}

// A jsonObject holds the formatted members of a JSON object.
type jsonObject []string

func (o *jsonObject) add(key, value string) { *o = append(*o, quoteString(key)+": "+value) }

func (o *jsonObject) addInteger(key string, value *int64) {
	if value != nil {
		o.add(key, formatInteger(*value))
	}
}

func (o *jsonObject) addNonzero(key string, value int64) {
	if value != 0 {
		o.addInteger(key, &value)
	}
}

func (o *jsonObject) addBool(key string, value bool) {
	if value {
		o.add(key, "true")
	}
}

func (o *jsonObject) addNames(key string, names []string) {
	if len(names) > 0 {
		o.add(key, formatNames(names))
	}
}

func formatNames(names []string) string { return "[" + sliceutil.Join(names, quoteString, ", ") + "]" }

func (o *jsonObject) addRequirements(requirements []project.ResourceRequirement) {
	if len(requirements) > 0 {
		o.add("resource_requirements", "["+sliceutil.Join(requirements, formatRequirement, ", ")+"]")
	}
}

func formatRequirement(q project.ResourceRequirement) string {
	var o jsonObject
	o.add("skill", quoteString(q.Skill))
	o.addInteger("count", q.Count)
	o.addInteger("amount", q.Amount)
	if q.Dimensions != nil {
		o.add("amount", formatAmounts(q.Dimensions, formatInteger))
	}
	if q.SameAs != "" {
		o.add("same_as", quoteString(q.SameAs))
	}
	return o.String()
}

func (o *jsonObject) addStocksAndCost(takes, gives map[string]int64, cost int64) {
	if len(takes) > 0 {
		o.add("takes", formatAmounts(takes, formatInteger))
	}
	if len(gives) > 0 {
		o.add("gives", formatAmounts(gives, formatInteger))
	}
	o.addNonzero("cost", cost)
}

func (o *jsonObject) addRange(key string, r project.Range) {
	if !r.IsZero() {
		o.add(key, formatRange(r))
	}
}

func (o *jsonObject) addDemand(demand map[string]project.Range) {
	if len(demand) > 0 {
		o.add("demand", formatAmounts(demand, formatRange))
	}
}

func (o *jsonObject) writeMultiline(out *bufio.Writer) {
	_, _ = out.WriteString("{\n  " + strings.Join(*o, ",\n  ") + "\n}\n") // Flush reports the error
}

func (o *jsonObject) String() string { return "{" + strings.Join(*o, ", ") + "}" }

func formatAmounts[T any](amounts map[string]T, format func(T) string, order ...string) string {
	members := make(jsonObject, 0, len(amounts))
	for _, name := range (strictjson.OrderedObject[T]{Object: amounts, Order: order}).ListKeys() {
		members.add(name, format(amounts[name]))
	}
	return members.String()
}

func formatInteger(value int64) string { return strconv.FormatInt(value, 10) }

func quoteString(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return `"` + text + `"`
	}
	data, _ := json.Marshal(text) //nolint:errchkjson // a string always marshals
	return string(data)
}

func formatRange(r project.Range) string {
	low := formatInteger(r.Min())
	switch {
	case !r.IsRange():
		return low
	case r.Max() == project.Unbounded:
		return "[" + low + ", null]"
	default:
		return "[" + low + ", " + formatInteger(r.Max()) + "]"
	}
}

func formatMultilineArray[T any](list []T, format func(T) string) string {
	if len(list) == 0 {
		return "[]"
	}
	return "[\n    " + sliceutil.Join(list, format, ",\n    ") + "\n  ]"
}

func formatResource(r project.Resource) string {
	var o jsonObject
	o.add("name", quoteString(r.Name))
	if len(r.Dimensions) > 0 {
		o.add("capacity", formatAmounts(r.Dimensions, formatRange, r.DimensionOrder...))
	} else {
		o.add("capacity", formatRange(r.Capacity))
	}
	o.addNames("skills", r.Skills)
	if entries := r.ListCalendarEntries(); len(entries) > 0 {
		o.add("calendar", "["+sliceutil.Join(entries, formatCalendarEntry, ", ")+"]")
	}
	o.addNonzero("cost_rate", r.CostRate)
	if r.Overload != nil {
		var overload jsonObject
		overload.addInteger("max", &r.Overload.Max)
		overload.addNonzero("cost_rate", r.Overload.CostRate)
		o.add("overload", overload.String())
	}
	if r.NonRenewable {
		o.add("renewable", "false")
	}
	o.addInteger("weight", r.Weight)
	if len(r.Setups) > 0 {
		o.add("setups", "["+sliceutil.Join(r.Setups, formatSetup, ", ")+"]")
	}
	return o.String()
}

func formatSetup(s project.Setup) string {
	var o jsonObject
	o.add("from", quoteString(s.From))
	o.add("to", quoteString(s.To))
	o.addInteger("time", &s.Time)
	return o.String()
}

func formatStock(s project.Stock) string {
	var o jsonObject
	o.add("name", quoteString(s.Name))
	o.addNonzero("initial", s.Initial)
	o.addNonzero("min", s.Min)
	o.addInteger("max", s.Max)
	return o.String()
}

func formatChoice(c project.Choice) string {
	var o jsonObject
	o.addNames("tasks", c.Tasks)
	o.addInteger("min", c.Min)
	o.addInteger("max", c.Max)
	return o.String()
}

func formatCalendarEntry(w project.CalendarEntry) string {
	var o jsonObject
	o.addInteger("from", &w.From)
	o.addInteger("to", &w.To)
	o.addInteger("capacity", w.Capacity)
	o.addInteger("cost_rate", w.CostRate)
	return o.String()
}

func formatTask(t project.Task) string {
	var o jsonObject
	o.add("name", quoteString(t.Name))
	o.addRange("start", t.Start)
	o.addRange("duration", t.Duration)
	o.addRange("end", t.End)
	o.addDemand(t.Demand)
	o.addRequirements(t.ResourceRequirements)
	if len(t.Modes) > 0 {
		o.add("modes", "["+sliceutil.Join(t.Modes, formatMode, ", ")+"]")
	}
	o.addInteger("due", t.Due)
	o.addInteger("weight", t.Weight)
	o.addBool("optional", t.Optional)
	o.addNonzero("penalty", t.Penalty)
	o.addNames("requires", t.Requires)
	o.addBool("pauses", t.Pauses)
	if t.Family != "" {
		o.add("family", quoteString(t.Family))
	}
	o.addStocksAndCost(t.Takes, t.Gives, t.Cost)
	if t.Baseline != nil {
		o.add("baseline", formatBaseline(t.Baseline))
	}
	return o.String()
}

func formatBaseline(b *project.Baseline) string {
	var o jsonObject
	o.addInteger("start", &b.Start)
	o.addNonzero("mode", int64(b.Mode))
	if b.AssignedResources != nil {
		o.add("assigned_resources", "["+sliceutil.Join(b.AssignedResources, formatNames, ", ")+"]")
	}
	o.addBool("started", b.Started)
	return o.String()
}

func formatMode(m project.Mode) string {
	var o jsonObject
	o.addRange("duration", m.Duration)
	o.addDemand(m.Demand)
	o.addRequirements(m.ResourceRequirements)
	o.addStocksAndCost(m.Takes, m.Gives, m.Cost)
	return o.String()
}

func formatPrecedence(p project.Precedence) string {
	var o jsonObject
	o.add("from", quoteString(p.From))
	o.add("to", quoteString(p.To))
	if p.Type != project.EndStart {
		o.add("type", quoteString(p.Type.String()))
	}
	o.addNonzero("min", p.Min)
	o.addInteger("max", p.Max)
	o.addNonzero("from-mode", int64(p.FromMode))
	o.addNonzero("to-mode", int64(p.ToMode))
	return o.String()
}
