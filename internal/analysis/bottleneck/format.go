package bottleneck

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/cumulus-solver/cumulus/explanation"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/analysis/windows"
	"github.com/cumulus-solver/cumulus/project"
)

// A Notation formats the numbers of a report.
type Notation struct {
	// FormatSpan formats the times of a task of the report's schedule.
	FormatSpan                             func(step explanation.Step) (start, end string)
	FormatStart, FormatEnd, FormatDuration func(time int64) string
	FormatAmount                           func(resource string, amount int64) string
	HasDates                               bool
}

func formatInteger(n int64) string { return strconv.FormatInt(n, 10) }

// FormatPlain is [Format] with plain integers.
func FormatPlain(r *explanation.Report) string {
	return Format(r, Notation{
		FormatSpan:  func(s explanation.Step) (string, string) { return formatInteger(s.Start), formatInteger(s.End) },
		FormatStart: formatInteger, FormatEnd: formatInteger, FormatDuration: formatInteger,
		FormatAmount: func(_ string, amount int64) string { return formatInteger(amount) },
	})
}

// Format returns the report as several lines of text.
func Format(r *explanation.Report, n Notation) string {
	if len(r.Terms) == 0 {
		return "the project has a schedule, and no objective to explain"
	}
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	writeSection := func(heading string, lines []string) {
		fmt.Fprintf(w, "\n\n%s\n  %s", heading, strings.Join(lines, "\n  "))
	}
	for level, c := range r.Criteria {
		if level > 0 {
			fmt.Fprint(w, "then ")
		}
		fmt.Fprintf(w, "%s %s, ", c.Objective, n.formatValue(c.Objective, r.Objectives[level]))
	}
	if r.Optimal {
		fmt.Fprint(w, "proven optimal")
	} else {
		fmt.Fprintf(w, "not proven optimal: the bound is %s", n.formatValue(r.Criteria[0].Objective, r.Bound))
	}
	if len(r.Terms) > 1 || len(r.Terms[0].Contributions) > 0 {
		writeSection("These contribute most:", sliceutil.Map(r.Terms, n.describeTerm))
	}
	isListed := map[string]bool{}
	for _, chain := range r.Chains {
		heading := fmt.Sprintf("This chain sets the end of %q:", chain[0].Task)
		if last := chain[len(chain)-1]; last.Cause == explanation.EarlyCause {
			heading = fmt.Sprintf("This chain follows %q without slack:", last.Task)
		}
		if k := slices.IndexFunc(chain, func(s explanation.Step) bool { return isListed[s.Task] }); k >= 0 && chain[len(chain)-1].Cause != explanation.EarlyCause {
			writeSection(heading, append(n.describeChain(chain[:k]), "...\t\tjoins a chain above"))
		} else {
			writeSection(heading, n.describeChain(chain))
		}
		for _, step := range chain {
			isListed[step.Task] = true
		}
	}
	if lines := n.describeImprovements(r, true); lines != nil {
		writeSection("Any one of these would improve it:", lines)
	}
	if lines := n.describeImprovements(r, false); lines != nil {
		writeSection("These gave a better schedule, which a longer search may also reach without the change:", lines)
	}
	fmt.Fprint(w, formatCaveats(r))
	_ = w.Flush() // a strings.Builder does not fail
	return text.String()
}

func formatCaveats(r *explanation.Report) string {
	var sentences []string
	if len(r.Improvements) == 0 && r.TrialCount > 0 {
		sentences = append(sentences, fmt.Sprintf("No single change gave a better schedule (%d tried).", r.TrialCount))
	}
	if r.TimedOut {
		sentences = append(sentences, "The time limit left some changes untried.")
	}
	if sentences == nil {
		return ""
	}
	return "\n\n" + strings.Join(sentences, " ")
}

func (n Notation) formatValue(objective project.Objective, value int64) string {
	switch {
	case objective != project.Makespan:
		return formatInteger(value)
	case n.HasDates:
		return fmt.Sprintf("%s (ends %s)", n.FormatDuration(value), n.FormatEnd(value))
	}
	return n.FormatDuration(value)
}

func (n Notation) describeTerm(t explanation.Term) string {
	text := fmt.Sprintf("%s %s", t.Objective, n.formatValue(t.Objective, t.Value))
	if t.Weight != 1 {
		text += fmt.Sprintf(", with weight %d", t.Weight)
	}
	if len(t.Contributions) == 0 {
		return text
	}
	return text + ": " + sliceutil.Join(t.Contributions, func(c explanation.Contribution) string {
		if len(c.Users) > 0 {
			return fmt.Sprintf("%d from resource %q (most for %s)", c.Value, c.Resource, sliceutil.Join(c.Users, strconv.Quote, ", "))
		} else if c.Task == "" {
			return fmt.Sprintf("%d from resource %q", c.Value, c.Resource)
		}
		return fmt.Sprintf("%d from %q", c.Value, c.Task)
	}, ", ")
}

// describeChain replaces the middle of a long chain by the number of its waits.
func (n Notation) describeChain(chain []explanation.Step) []string {
	const headLength, tailLength = 6, 2
	if len(chain) <= headLength+tailLength+2 {
		return sliceutil.Map(chain, n.describeStep)
	}
	middle, waitCount := chain[headLength:len(chain)-tailLength], 0
	for _, step := range middle {
		if step.Resource != "" {
			waitCount++
		}
	}
	lines := append(n.describeChain(chain[:headLength]), fmt.Sprintf("...\t\t%d more tasks, of which %d wait for a resource or a stock", len(middle), waitCount))
	return append(lines, n.describeChain(chain[len(chain)-tailLength:])...)
}

func (n Notation) describeStep(s explanation.Step) string {
	start, end := n.FormatSpan(s)
	text := fmt.Sprintf("%q\t%s to %s\t%s", s.Task, start, end, n.describeCause(s))
	if len(s.Breaks) == 0 {
		return text
	}
	b, verb, state := s.Breaks[0], "waits", "unavailable"
	if b.From > s.Start {
		verb = "pauses"
	}
	if b.Capacity > 0 {
		state = "limited to " + n.FormatAmount(b.Resource, b.Capacity)
	}
	text += fmt.Sprintf(", and %s while %q is %s %s", verb, b.Resource, state, n.formatWindow(b.Window))
	if len(s.Breaks) > 1 {
		text += fmt.Sprintf(" (the first of %d breaks)", len(s.Breaks))
	}
	return text
}

func (n Notation) formatWindow(w project.Window) string {
	if w.From == -windows.Infinity {
		return "until " + n.FormatEnd(w.To)
	}
	first, last := n.FormatStart(w.From), n.FormatEnd(w.To)
	if first == last { // a window of one day
		return "on " + first
	}
	return fmt.Sprintf("from %s to %s", first, last)
}

func (n Notation) describeCause(s explanation.Step) string {
	switch s.Cause {
	case explanation.LinkCause:
		return fmt.Sprintf("follows %q%s", s.After, n.describeLink(s.Link))
	case explanation.MaxLagCause:
		return fmt.Sprintf("precedes %q by at most %s (%s)", s.After, n.FormatDuration(*s.Link.Max), s.Link.Type)
	case explanation.SetupCause:
		return fmt.Sprintf("waits for %q behind %q and a setup of %s", s.Resource, s.After, n.FormatDuration(s.Time))
	case explanation.ResourceCause:
		return fmt.Sprintf("waits for %q behind %q", s.Resource, s.After)
	case explanation.StockCause:
		if s.Shortfall == 0 {
			return fmt.Sprintf("waits until %q takes from the stock %q", s.After, s.Resource)
		}
		return fmt.Sprintf("waits for the stock %q from %q", s.Resource, s.After)
	case explanation.EarlyCause:
		return "ends before it is due"
	case explanation.StartedCause:
		return "has started"
	case explanation.StatusCause:
		return "cannot start before the status time, " + n.FormatStart(s.Time)
	case explanation.OriginCause:
		return "cannot start before the project does"
	case explanation.StartCause:
		return "cannot start before " + n.FormatStart(s.Time)
	case explanation.EndCause:
		return "cannot end before " + n.FormatEnd(s.Time)
	default:
		return "is not delayed by a date or another task"
	}
}

func (n Notation) describeLink(link *project.Precedence) (text string) {
	if link.Type != project.EndStart {
		text = fmt.Sprintf(" (%s)", link.Type)
	}
	if link.Min != 0 {
		text += " with a lag of " + n.FormatDuration(link.Min)
	}
	return text
}

func (n Notation) describeChange(c explanation.Change) string {
	switch c.Kind {
	case explanation.AddCapacity:
		return fmt.Sprintf("%s more of resource %q", n.FormatAmount(c.Resource, c.Value), c.Resource)
	case explanation.AddResource:
		return fmt.Sprintf("1 more resource like %q with the skill %q", c.Resource, c.Skill)
	case explanation.AddStock:
		return fmt.Sprintf("%d more of stock %q at the start", c.Value, c.Resource)
	case explanation.RemoveSetups:
		return fmt.Sprintf("no setups on %q", c.Resource)
	case explanation.RemoveBreak:
		return fmt.Sprintf("%q fully available %s", c.Resource, n.formatWindow(c.Window))
	case explanation.RemoveLink:
		return fmt.Sprintf("no link from %q to %q%s", c.Link.From, c.Link.To, n.describeLink(c.Link))
	case explanation.RemoveLag:
		return fmt.Sprintf("no lag from %q to %q", c.Link.From, c.Link.To)
	case explanation.AdvanceStart:
		return fmt.Sprintf("an earliest start of %s for %q", n.FormatStart(c.Value), c.Task)
	case explanation.AdvanceEnd:
		return fmt.Sprintf("an earliest end of %s for %q", n.FormatEnd(c.Value), c.Task)
	default:
		return "a deadline of " + n.FormatEnd(c.Value)
	}
}

// describeImprovements lists those whose Proven equals isProven.
func (n Notation) describeImprovements(r *explanation.Report, isProven bool) (lines []string) {
	for _, c := range r.Improvements {
		if c.Proven == isProven {
			lines = append(lines, n.describeChange(c.Change)+": "+n.describeGain(r, c))
		}
	}
	return lines
}

// describeGain compares the first priority level that differs.
func (n Notation) describeGain(r *explanation.Report, c explanation.Improvement) string {
	level := 0
	for c.Objectives[level] == r.Objectives[level] {
		level++
	}
	objective, value, baseValue := r.Criteria[level].Objective, c.Objectives[level], r.Objectives[level]
	if objective == project.Makespan && n.HasDates {
		return fmt.Sprintf("ends %s, not %s", n.FormatEnd(value), n.FormatEnd(baseValue))
	}
	return fmt.Sprintf("%s %s, not %s", objective, n.formatValue(objective, value), n.formatValue(objective, baseValue))
}
