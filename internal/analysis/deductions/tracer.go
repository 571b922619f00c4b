package deductions

import (
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

const (
	// RuleConstraint is the rule of a step that follows directly from a constraint.
	RuleConstraint = "constraint"
	// NoSchedule is the claim of a contradiction.
	NoSchedule = "no schedule"
)

// falseLit is the bound of a step that is a contradiction.
var falseLit = model.Lit{}.Not()

// A step deduces a bound from premises. Most steps are superseded by later ones, so reason is
// evaluated lazily.
type step struct {
	bound    model.Lit
	premises []model.Lit
	rule     string
	reason   func() string
}

// buildNogood returns the premises and the negated bound, which cannot all hold.
func (s step) buildNogood() []model.Lit { return append(slices.Clip(s.premises), s.bound.Not()) }

// A boundKey identifies the lower or the upper bound of a variable.
type boundKey struct {
	variable model.Var
	upper    bool
}

// A lag is the constraint from + length ≤ to.
type lag struct {
	from, to model.Var
	length   int64
}

// A tracer holds a model and the steps that have narrowed its domains.
type tracer struct {
	*model.Model
	// initial holds the domains before the first step.
	initial *model.Model
	// The first taskCount variables are the starts. Those after originalVariableCount were added by
	// the normal form.
	taskCount, originalVariableCount int
	steps                            []step
	// history lists, for each bound, the indices of the steps that tightened it, in order.
	history map[boundKey][]int
	// lags holds the steps that added a difference constraint.
	lags map[lag]step
	// occurrences maps the origin and the end of each task to its entries in the cumulatives.
	occurrences map[model.Var][]occurrence
	// isVariableAmount marks the heights and limits that are not fixed.
	isVariableAmount map[model.Var]bool
	// nonRenewableNames maps a demand variable to the name of its non-renewable resource.
	nonRenewableNames map[model.Var]string
	// failed is true if the last step is a contradiction.
	failed bool
}

func newTracer(original *model.Model, taskCount int) *tracer {
	m := normal.Native(original)
	for v := len(original.Domains); v < len(m.Domains); v++ {
		// The normal form adds a duration only to stock entries, and it differs from the task's
		// duration.
		m.Domains[v].Name = strings.TrimSuffix(m.Domains[v].Name, ".duration") + ".time on a stock"
	}
	t := &tracer{
		Model: m, initial: &model.Model{Domains: slices.Clone(m.Domains)}, taskCount: taskCount, originalVariableCount: len(original.Domains),
		history: map[boundKey][]int{}, lags: map[lag]step{}, nonRenewableNames: map[model.Var]string{},
	}
	t.indexOccurrences()
	for _, linear := range m.Linears {
		for _, term := range linear.Terms {
			if linear.Name != "" && linear.Name != normal.LinkName {
				t.nonRenewableNames[term.Var] = linear.Name
			}
		}
	}
	return t
}

// addConstants adds the constant variables that implied cumulatives use.
func (t *tracer) addConstants(constants []model.Domain) {
	t.Domains = append(t.Domains, constants...)
	t.initial.Domains = append(t.initial.Domains, constants...)
}

// recordStep applies and stores a step, unless its bound already holds.
func (t *tracer) recordStep(s step) {
	l := s.bound
	switch {
	case t.failed || normal.Entails(t.Model, l):
		return
	case normal.Entails(t.Model, l.Not()):
		t.recordEmptyDomain(s)
		return
	case l.Upper:
		t.Domains[l.Var-1].Max = l.Value
	default:
		t.Domains[l.Var-1].Min = l.Value
	}
	key := boundKey{l.Var, l.Upper}
	t.history[key] = append(t.history[key], len(t.steps))
	t.steps = append(t.steps, s)
}

// recordEmptyDomain records a step whose bound crosses the opposite bound of its variable.
func (t *tracer) recordEmptyDomain(s step) {
	deduced, reason := s.bound, s.reason
	if deduced.Var != 0 {
		opposite := t.currentBound(boundKey{deduced.Var, !deduced.Upper})
		s.premises = append(s.premises, opposite)
		s.reason = func() string {
			return reason() + "; so " + t.formatLiteral(deduced) + ", but " + t.formatLiteral(opposite)
		}
	}
	t.recordContradiction(s)
}

// recordContradiction records that the premises of s cannot all hold.
func (t *tracer) recordContradiction(s step) {
	if !t.failed {
		s.bound = falseLit
		t.steps, t.failed = append(t.steps, s), true
	}
}

func (t *tracer) currentBound(key boundKey) model.Lit {
	if key.upper {
		return key.variable.AtMost(t.Domain(key.variable).Max)
	}
	return key.variable.AtLeast(t.Domain(key.variable).Min)
}

// findSourceStep returns the index of the first step that made l true. It returns false if l held
// initially or does not hold.
func (t *tracer) findSourceStep(l model.Lit) (int, bool) {
	history := t.history[boundKey{l.Var, l.Upper}]
	k, _ := slices.BinarySearchFunc(history, l, func(s int, l model.Lit) int {
		if value := t.steps[s].bound.Value; value == l.Value || (value < l.Value) == l.Upper {
			return 1
		}
		return -1
	})
	if k == len(history) || normal.Entails(t.initial, l) {
		return 0, false
	}
	return history[k], true
}

// collectRelevantSteps returns, as text, the steps on which the contradiction or the current bounds
// depend.
func (t *tracer) collectRelevantSteps() []Step {
	isRelevant := make([]bool, len(t.steps))
	if t.failed {
		isRelevant[len(isRelevant)-1] = true
	} else {
		for key, history := range t.history {
			isRelevant[history[len(history)-1]] = int(key.variable) <= t.originalVariableCount
		}
	}
	var steps []Step
	for k, s := range slices.Backward(t.steps) {
		if !isRelevant[k] {
			continue
		}
		for _, premise := range s.premises {
			if source, ok := t.findSourceStep(premise); ok {
				isRelevant[source] = true
			}
		}
		steps = append(steps, Step{Bound: s.bound, Claim: t.formatLiteral(s.bound), Rule: s.rule, Reason: s.reason()})
	}
	slices.Reverse(steps)
	return steps
}
