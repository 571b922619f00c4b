package infeasibility

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/project"
)

// Summary returns SimpleReason or, if that is empty, a sentence that counts the parts of the
// conflict.
func (r *Report) Summary() string {
	if r.SimpleReason != "" || r.Conflict == nil {
		return r.SimpleReason
	}
	names := sliceutil.Map(r.Conflict.Tasks, func(t project.Task) string { return t.Name })
	text := formatTaskList(names) + " cannot be scheduled"
	if r.NeedsDeadline {
		text += fmt.Sprintf(" by time %d", *r.Conflict.Deadline)
	}
	var parts []string
	if r.Conflict.StatusTime != nil {
		parts = append(parts, "the status time")
	}
	for _, part := range []struct {
		count int
		noun  string
	}{
		{len(r.Conflict.Resources), "resource"}, {len(r.Conflict.Stocks), "stock"}, {len(r.Conflict.Choices), "choice"},
		{len(r.Conflict.Precedences), "precedence"}, {len(r.Windows), "window"},
	} {
		if part.count == 1 {
			parts = append(parts, "1 "+part.noun)
		} else if part.count > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss", part.count, part.noun))
		}
	}
	if len(parts) > 0 {
		text += " under " + joinWithAnd(parts)
	}
	return text + formatSkillCause(r.Conflict)
}

// formatSkillCause returns a phrase that names the skills that p requires, or "".
func formatSkillCause(p *project.Project) string {
	const maxNames = 10
	names := sliceutil.Map(listSkills(p), func(s skill) string { return strconv.Quote(s.name) })
	switch {
	case len(names) == 0:
		return ""
	case len(names) > maxNames:
		names = append(names[:maxNames], fmt.Sprintf("%d more", len(names)-maxNames))
	}
	return ", given the resources for " + joinWithAnd(names)
}

func formatTaskList(names []string) string {
	const maxNames = 10 // A longer list makes the sentence unreadable.
	switch {
	case len(names) == 1:
		return "task " + strconv.Quote(names[0])
	case len(names) > maxNames:
		return fmt.Sprintf("%d tasks", len(names))
	}
	return "tasks " + joinWithAnd(sliceutil.Map(names, strconv.Quote))
}

func joinWithAnd(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// DescribeParts returns one line for each part of a conflict. It includes the start and end ranges
// only of the tasks named in windows.
func DescribeParts(conflict *project.Project, windows []string, deadline bool) (lines []string) {
	if deadline {
		lines = append(lines, fmt.Sprintf("every task ends by %d", *conflict.Deadline))
	}
	if conflict.StatusTime != nil {
		lines = append(lines, fmt.Sprintf("every task that has not started starts at the status time %d or later", *conflict.StatusTime))
	}
	for _, resource := range conflict.Resources {
		lines = append(lines, describeResource(resource))
	}
	for _, stock := range conflict.Stocks {
		lines = append(lines, describeStock(stock))
	}
	for _, choice := range conflict.Choices {
		counts := project.Between(defaultToOne(choice.Min), defaultToOne(choice.Max))
		lines = append(lines, fmt.Sprintf("%s of %s must be present", formatAmount(counts), formatTaskList(choice.Tasks)))
	}
	showsWindows := make(map[string]bool, len(windows))
	for _, name := range windows {
		showsWindows[name] = true
	}
	for _, t := range conflict.Tasks {
		lines = append(lines, describeTask(t, showsWindows[t.Name]))
	}
	for _, precedence := range conflict.Precedences {
		lines = append(lines, describePrecedence(precedence))
	}
	return lines
}

func describeResource(r project.Resource) string {
	var text strings.Builder
	fmt.Fprintf(&text, "resource %q has %s", r.Name, formatDimensions(listCapacities(r), formatAmount))
	if r.NonRenewable {
		text.WriteString(" in all")
	}
	for _, w := range r.Calendar {
		fmt.Fprintf(&text, ", but %d from %d to %d", w.Capacity, w.From, w.To)
	}
	if r.Overload != nil {
		fmt.Fprintf(&text, ", may be overloaded by %d", r.Overload.Max)
	}
	for _, s := range r.Setups {
		if s.Time > 0 {
			fmt.Fprintf(&text, ", takes %d from %q to %q", s.Time, s.From, s.To)
		}
	}
	if len(r.Skills) > 0 {
		text.WriteString(", and is skilled in " + joinWithAnd(sliceutil.Map(r.Skills, strconv.Quote)))
	}
	return text.String()
}

// formatDimensions formats the result of listAmounts or listCapacities.
func formatDimensions[T any](amounts map[string]T, format func(T) string) string {
	return joinWithAnd(sliceutil.Map(slices.Sorted(maps.Keys(amounts)), func(dimension string) string {
		return strings.TrimSpace(format(amounts[dimension]) + " " + dimension)
	}))
}

func describeRequirement(q project.ResourceRequirement) string {
	var details []string
	if len(q.Dimensions) > 0 || defaultToOne(q.Amount) != 1 {
		details = append(details, formatDimensions(listAmounts(q), func(amount int64) string { return strconv.FormatInt(amount, 10) })+" of each")
	}
	if q.SameAs != "" {
		details = append(details, fmt.Sprintf("the same as in %q", q.SameAs))
	}
	text := fmt.Sprintf("%s skilled in %q", formatResourceCount(defaultToOne(q.Count), ""), q.Skill)
	if len(details) > 0 {
		text += " (" + strings.Join(details, ", ") + ")"
	}
	return text
}

func formatResourceCount(count int64, adjective string) string {
	if count == 1 {
		return "1 " + adjective + "resource"
	}
	return fmt.Sprintf("%d %sresources", count, adjective)
}

func describeStock(s project.Stock) string {
	text := fmt.Sprintf("stock %q has %d and stays at %d or more", s.Name, s.Initial, s.Min)
	if s.Max != nil {
		text += fmt.Sprintf(" and at %d or less", *s.Max)
	}
	return text + ", with all the help that other tasks could give"
}

func formatAmount(r project.Range) string {
	if r.IsFixed() {
		return strconv.FormatInt(r.Min(), 10)
	}
	return fmt.Sprintf("%d to %d", r.Min(), r.Max())
}

func formatTimeRange(r project.Range) string {
	switch {
	case r.Max() == project.Unbounded:
		return fmt.Sprintf("at %d or later", r.Min())
	case r.IsFixed():
		return fmt.Sprintf("at %d", r.Min())
	}
	return fmt.Sprintf("between %d and %d", r.Min(), r.Max())
}

func describeTask(t project.Task, withWindows bool) string {
	var phrases []string
	if t.HasStarted() {
		phrases = append(phrases, describeStart(t.Baseline))
	} else if t.Optional {
		phrases = append(phrases, "is optional")
	}
	if len(t.Requires) > 0 {
		phrases = append(phrases, "requires "+formatTaskList(t.Requires))
	}
	if t.Family != "" {
		phrases = append(phrases, fmt.Sprintf("is of family %q", t.Family))
	}
	if t.Pauses {
		phrases = append(phrases, "pauses over breaks")
	}
	if withWindows && !t.Start.IsZero() && !t.HasStarted() {
		phrases = append(phrases, "starts "+formatTimeRange(t.Start))
	}
	if withWindows && !t.End.IsZero() {
		phrases = append(phrases, "ends "+formatTimeRange(t.End))
	}
	modes := sliceutil.Map(t.ListModes(), describeMode)
	return fmt.Sprintf("task %q %s", t.Name, strings.Join(append(phrases, strings.Join(modes, ", or ")), ", "))
}

func describeMode(mode project.Mode) string {
	text := "lasts " + formatAmount(mode.Duration)
	if mode.Duration.IsZero() {
		text = "lasts from its start to its end"
	}
	var demands []string
	for _, name := range slices.Sorted(maps.Keys(mode.Demand)) {
		if mode.Demand[name].Max() > 0 {
			demands = append(demands, fmt.Sprintf("%s of %q", formatAmount(mode.Demand[name]), name))
		}
	}
	demands = append(demands, sliceutil.Map(mode.ResourceRequirements, describeRequirement)...)
	if len(demands) > 0 {
		text += " with " + joinWithAnd(demands)
	}
	return text + describeAmounts("takes", mode.Takes) + describeAmounts("gives", mode.Gives)
}

func describeAmounts(verb string, amounts map[string]int64) (text string) {
	for _, name := range slices.Sorted(maps.Keys(amounts)) {
		text += fmt.Sprintf(" and %s %d of %q", verb, amounts[name], name)
	}
	return text
}

func formatMode(number int) string {
	if number == 0 {
		return ""
	}
	return fmt.Sprintf(" in mode %d", number)
}

func describePrecedence(precedence project.Precedence) string {
	from, to, _ := strings.Cut(precedence.Type.String(), "-")
	var lag string
	switch {
	case precedence.Max != nil:
		lag = formatAmount(project.Between(precedence.Min, *precedence.Max)) + " after"
	case precedence.Min > 0:
		lag = fmt.Sprintf("at least %d after", precedence.Min)
	case precedence.Min < 0:
		lag = fmt.Sprintf("at most %d before", -precedence.Min)
	default:
		lag = "no earlier than"
	}
	return fmt.Sprintf("%q%s %ss %s %q%s %ss", precedence.To, formatMode(precedence.ToMode), to, lag, precedence.From, formatMode(precedence.FromMode), from)
}

// String describes the repair, and whether it is proven minimal.
func (m Repair) String() string {
	change, minimalPhrase := fmt.Sprintf("%d more of resource %q", m.Value, m.Resource), "the least that would do"
	anyChange := fmt.Sprintf("more of resource %q", m.Resource)
	if m.Skill != "" {
		change, anyChange = fmt.Sprintf("%s with the skill %q", formatResourceCount(m.Value, "more "), m.Skill), fmt.Sprintf("more resources with the skill %q", m.Skill)
	} else if m.Resource == "" {
		change, minimalPhrase, anyChange = fmt.Sprintf("a deadline of %d", m.Value), "the earliest that can be met", "a later deadline"
	}
	switch {
	case m.Feasible && m.Proven:
		return change + ", " + minimalPhrase
	case m.Feasible:
		return change + ", perhaps not " + minimalPhrase
	case m.Proven:
		return anyChange + " would not help alone"
	}
	return anyChange + " might help; the search stopped early"
}
