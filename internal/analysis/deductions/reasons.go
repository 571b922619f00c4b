package deductions

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/filter"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/calendar"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/softcumulative"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/model"
)

const (
	ruleLinear = "linear"
	// ruleModes replaces the engine's clause rule, as the clauses of a project link modes to
	// durations and demands.
	ruleModes      = "modes"
	ruleAssignment = "assignment"
	// Substrings of the names of the Booleans for optional tasks and for setups.
	presenceInfix, orderInfix = ".present", " before "
	// assignmentInfix is a substring of the names of the variables that assign resources.
	assignmentInfix = " assigned "
	// maxListLength is the maximum number of names or bounds in a reason.
	maxListLength = 12
)

func (t *tracer) formatVariable(v model.Var) string {
	if int(v) <= t.taskCount {
		return t.Domain(v).Name + ".start"
	}
	return t.Domain(v).Name
}

func (t *tracer) formatLiteral(l model.Lit) string {
	switch {
	case l.Var == 0:
		return NoSchedule
	case l.Upper:
		return fmt.Sprintf("%s ≤ %d", t.formatVariable(l.Var), l.Value)
	}
	return fmt.Sprintf("%s ≥ %d", t.formatVariable(l.Var), l.Value)
}

// formatBounds formats premises, omitting those on constants. The two bounds of a variable must be
// adjacent.
func (t *tracer) formatBounds(premises []model.Lit) string {
	var parts []string
	for k := 0; k < len(premises); k++ {
		switch l := premises[k]; {
		case t.formatVariable(l.Var) == "":
		case k+1 < len(premises) && premises[k+1].Var == l.Var:
			k++
			parts = append(parts, fmt.Sprintf("%d ≤ %s ≤ %d", l.Value, t.formatVariable(l.Var), premises[k].Value))
		default:
			parts = append(parts, t.formatLiteral(l))
		}
	}
	return joinList(parts, "and")
}

// appendPremises appends the premises on named variables to a sentence.
func (t *tracer) appendPremises(sentence string, premises []model.Lit) string {
	if bounds := t.formatBounds(premises); bounds != "" {
		return sentence + ", given " + bounds
	}
	return sentence
}

func joinList(items []string, conjunction string) string {
	if len(items) > maxListLength {
		items = append(items[:maxListLength-1:maxListLength-1], fmt.Sprintf("%d more", len(items)-maxListLength+1))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " " + conjunction + " " + items[len(items)-1]
}

func (t *tracer) formatTaskNames(tasks []model.Task) string {
	var names []string
	for _, task := range tasks {
		if t.isCalendar(task) {
			task.Name = "the time off in a calendar"
		}
		names = append(names, task.Name)
	}
	return joinList(slices.Compact(names), "and")
}

// attachReason returns an engine step with its user-facing rule and reason.
func (t *tracer) attachReason(s step) step {
	premises := s.premises
	sentence := func() string { return t.describeOverload(s) }
	resourceName, isNonRenewable := t.findNonRenewable(s)
	switch {
	case s.rule == calendar.Rule:
		sentence = newConstantReason("the task does its work outside the breaks of its resources")
	case s.rule == softcumulative.Rule:
		sentence = newConstantReason("the cost of a resource covers the rates of its load and overload")
	case t.isAssignmentStep(s) && (s.rule == engine.RuleClause || !isNonRenewable):
		s.rule, sentence = ruleAssignment, newConstantReason("each requirement gets its count of distinct resources, and the same as any that it names")
	case s.rule == engine.RuleClause && t.hasVariableNamed(s, presenceInfix, orderInfix):
		s.rule, sentence = RuleConstraint, newConstantReason("the rules on which tasks are present, and in which order, allow nothing else")
	case s.rule == ruleLinear && t.hasVariableNamed(s, presenceInfix, orderInfix, "max-tardiness", ".shortfall") && !isNonRenewable:
		sentence = newConstantReason("a sum of the project allows nothing else")
	case s.rule == engine.RuleClause && t.hasVariableNamed(s, ".late"):
		s.rule, sentence = RuleConstraint, newConstantReason("a task that ends after it is due is late")
	case s.rule == engine.RuleClause:
		s.rule, sentence = ruleModes, newConstantReason("a task takes one mode, with its duration and demands")
	case isNonRenewable:
		s.rule, sentence = ruleLinear, newConstantReason("the demands on "+resourceName+" add up to at most its capacity")
	case s.rule == ruleLinear:
		sentence = newConstantReason("start + duration = end")
	case s.rule == engine.RuleDifference && slices.ContainsFunc(s.buildNogood(), func(l model.Lit) bool { return t.isVariableAmount[l.Var] }):
		s.rule, sentence = filter.Timetable.String(), newConstantReason("a task that takes time must fit the capacity")
	case s.rule == engine.RuleDifference:
		return t.attachLagReason(s)
	}
	s.reason = func() string { return t.appendPremises(sentence(), premises) }
	return s
}

// isAssignmentStep reports whether s follows from a clause or a sum over assigned resources, without times or orders.
func (t *tracer) isAssignmentStep(s step) bool {
	return slices.Contains([]string{engine.RuleClause, engine.RuleDifference, ruleLinear}, s.rule) &&
		t.hasVariableNamed(s, assignmentInfix) && !t.hasVariableNamed(s, orderInfix) &&
		!slices.ContainsFunc(s.buildNogood(), func(l model.Lit) bool { return len(t.occurrences[l.Var]) > 0 })
}

// hasVariableNamed reports whether the name of a non-start variable of s contains one of the
// substrings.
func (t *tracer) hasVariableNamed(s step, substrings ...string) bool {
	return slices.ContainsFunc(s.buildNogood(), func(l model.Lit) bool {
		return int(l.Var) > t.taskCount && slices.ContainsFunc(substrings, func(substring string) bool { return strings.Contains(t.formatVariable(l.Var), substring) })
	})
}

// attachLagReason is attachReason for a difference constraint. An inferred lag is attributed to the
// rule that inferred it.
func (t *tracer) attachLagReason(s step) step {
	premises := s.premises
	if len(premises) != 1 || s.bound == falseLit || premises[0].Upper != s.bound.Upper {
		rules := "the precedences"
		if t.hasVariableNamed(s, orderInfix) {
			rules = "the setups"
		}
		s.reason = func() string { return t.appendPremises(rules+" and durations leave no other time", premises) }
		return s
	}
	from, to := premises[0], s.bound
	if to.Upper {
		from, to = to, from
	}
	l := lag{from.Var, to.Var, to.Value - from.Value}
	inferred, isInferred := t.lags[l]
	if isInferred {
		s.rule, s.premises = inferred.rule, slices.Concat(premises, inferred.premises)
	}
	s.reason = func() string {
		sentence := t.formatTerm(l.from) + formatOffset(l.length) + " ≤ " + t.formatTerm(l.to)
		if isInferred {
			sentence += " (" + inferred.reason() + ")"
		}
		return t.appendPremises(sentence, premises)
	}
	return s
}

// formatTerm returns the name of a variable, or the value of a constant.
func (t *tracer) formatTerm(v model.Var) string {
	return cmp.Or(t.formatVariable(v), strconv.FormatInt(t.Domain(v).Min, 10))
}

func formatOffset(value int64) string {
	switch {
	case value < 0:
		return fmt.Sprintf(" - %d", -value)
	case value > 0:
		return fmt.Sprintf(" + %d", value)
	}
	return ""
}

// findNonRenewable returns the non-renewable resource whose demands occur in s, if any.
func (t *tracer) findNonRenewable(s step) (string, bool) {
	for _, l := range s.buildNogood() {
		if name, ok := t.nonRenewableNames[l.Var]; ok {
			return name, true
		}
	}
	return "", false
}

func newConstantReason(sentence string) func() string { return func() string { return sentence } }

// describeInference returns the reason for an inference of presolve.
func (t *tracer) describeInference(inference presolve.Inference) string {
	tasks := t.formatTaskNames(inference.Tasks)
	switch inference.Rule {
	case presolve.Energy:
		return fmt.Sprintf("%s has to carry the work of %s", inference.Resource, tasks)
	case presolve.Span:
		return "the precedences need that long between the start and the end of " + tasks
	case presolve.Order:
		return fmt.Sprintf("%s cannot overlap, and %s cannot come first", tasks, inference.Tasks[1].Name)
	case presolve.Overlap:
		return fmt.Sprintf("the lags make %s run at once on %s", tasks, inference.Resource)
	case presolve.Disjunctive:
		return fmt.Sprintf("no two of %s fit on %s at once", tasks, inference.Resource)
	case presolve.Cliques:
		return fmt.Sprintf("resources and precedences keep any two of %s apart", tasks)
	case presolve.Lifting:
		return fmt.Sprintf("too few of %s fit on %s at once", tasks, cmp.Or(inference.Resource, "the resources"))
	default:
		return fmt.Sprintf("%s need that long, with what precedes and follows them, even if they may be interrupted", tasks)
	}
}
