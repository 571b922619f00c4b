package symmetry

// The model as a bipartite graph of variables and constraints, and its colour refinement.

import (
	"maps"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/model"
)

// A constraint is a linear, a clause, or the limit or one task of a cumulative. Its occurrences are
// unordered.
type constraint struct {
	kind kind
	// number is the bound of a linear, or the index of a cumulative.
	number      int64
	occurrences []occurrence
	colour      uint64
}

// An occurrence is a variable, or a constant in number, in one role of a constraint.
type occurrence struct {
	role     kind
	number   int64
	variable model.Var
}

type kind uint8

// The kinds of constraints, followed by the roles of occurrences.
const (
	kindLinear kind = iota
	kindClause
	kindTask
	kindLimit
	roleTerm
	roleAtLeast
	roleAtMost
	roleOrigin
	roleDuration
	roleEnd
	roleHeight
)

// attributes are the properties of a variable, other than its constraints, that a swap must
// preserve.
type attributes struct {
	minValue, maxValue, cost int64
	// isPresence is set only for a 0/1 variable.
	isOrigin, isPresence bool
}

type modelGraph struct {
	budget      *work.Budget
	constraints []constraint
	// These are indexed by variable. Only variables of the same colour can be swapped.
	constraintsOf graph.Lists[int32]
	colours       []uint64
	attributes    []attributes
	// multiplicity counts the constraints by key.
	multiplicity map[string]int
}

func newModelGraph(m *model.Model, budget *work.Budget) *modelGraph {
	n := len(m.Domains) + 1
	s := &modelGraph{budget: budget, attributes: make([]attributes, n)}
	for i, d := range m.Domains {
		s.attributes[i+1] = attributes{minValue: d.Min, maxValue: d.Max}
	}
	for _, t := range m.Objective {
		s.attributes[t.Var].cost = t.Coefficient
	}
	for k, c := range m.Cumulatives {
		s.constraints = append(s.constraints, constraint{kind: kindLimit, number: int64(k), occurrences: []occurrence{newFieldOccurrence(m, kindLimit, c.Limit)}})
		for _, t := range c.Tasks {
			s.addTask(m, k, t)
		}
	}
	for _, l := range m.Linears {
		f := constraint{kind: kindLinear, number: l.Bound, occurrences: []occurrence{newLiteralOccurrence(l.If)}}
		for _, t := range l.Terms {
			if d := m.Domain(t.Var); d.Fixed() {
				f.number -= t.Coefficient * d.Min
			} else {
				f.occurrences = append(f.occurrences, occurrence{roleTerm, t.Coefficient, t.Var})
			}
		}
		s.constraints = append(s.constraints, f)
	}
	for _, c := range m.Clauses {
		f := constraint{kind: kindClause}
		for _, l := range c {
			f.occurrences = append(f.occurrences, newLiteralOccurrence(l))
		}
		s.constraints = append(s.constraints, f)
	}
	return s
}

func (s *modelGraph) addTask(m *model.Model, cumulative int, t model.Task) {
	s.constraints = append(s.constraints, constraint{kind: kindTask, number: int64(cumulative), occurrences: []occurrence{
		newFieldOccurrence(m, roleOrigin, t.Origin), newFieldOccurrence(m, roleDuration, t.Duration), newFieldOccurrence(m, roleEnd, t.End), newFieldOccurrence(m, roleHeight, t.Height), newLiteralOccurrence(t.Presence),
	}})
	s.attributes[t.Origin].isOrigin = !m.Domain(t.Origin).Fixed()
	presence := m.Domain(t.Presence.Var)
	s.attributes[t.Presence.Var].isPresence = presence.Min == 0 && presence.Max == 1
}

// newFieldOccurrence represents a constant by its value, since equal constants may be different
// variables.
func newFieldOccurrence(m *model.Model, role kind, v model.Var) occurrence {
	if d := m.Domain(v); d.Fixed() {
		return occurrence{role: role, number: d.Min}
	}
	return occurrence{role: role, variable: v}
}

func newLiteralOccurrence(l model.Lit) occurrence {
	if l.Upper {
		return occurrence{roleAtMost, l.Value, l.Var}
	}
	return occurrence{roleAtLeast, l.Value, l.Var}
}

// findOriginClasses refines the colours until they are stable, and returns the colour classes of
// two or more origins.
func (s *modelGraph) findOriginClasses() (classes [][]model.Var) {
	s.colours = make([]uint64, len(s.attributes))
	for v, a := range s.attributes {
		s.colours[v] = mixHash(mixHash(mixHash(1, a.minValue), a.maxValue), a.cost)
	}
	for count := 0; s.budget.HasRemaining(); {
		s.refineColours()
		byColour := map[uint64][]model.Var{}
		for v, colour := range s.colours {
			if s.attributes[v].isOrigin {
				byColour[colour] = append(byColour[colour], model.Var(v))
			}
		}
		classes = slices.DeleteFunc(slices.Collect(maps.Values(byColour)), func(class []model.Var) bool { return len(class) < 2 })
		distinct := slices.Compact(slices.Sorted(slices.Values(s.colours)))
		// Reserve half of the budget for the swaps, which do not need stable colours.
		if len(classes) == 0 || len(distinct) <= count || s.budget.UsedSteps() > maxSteps/2 {
			break
		}
		count = len(distinct)
	}
	slices.SortFunc(classes, func(a, b []model.Var) int { return int(a[0] - b[0]) })
	return classes
}

// refineColours colours each constraint by its variables, and then each variable by its
// constraints.
func (s *modelGraph) refineColours() {
	refined := slices.Clone(s.colours)
	for k := range s.constraints {
		f := &s.constraints[k]
		f.colour = mixHash(uint64(f.kind), f.number)
		for _, m := range f.occurrences {
			f.colour += s.colourOf(m)
		}
		for _, m := range f.occurrences {
			if m.variable != 0 {
				refined[m.variable] += mixHash(f.colour, int64(s.colourOf(m)))
			}
		}
		s.budget.Consume(10 * len(f.occurrences))
	}
	s.colours = refined
	s.budget.Consume(60 * len(refined))
}

func (s *modelGraph) colourOf(m occurrence) uint64 {
	return mixHash(mixHash(s.colours[m.variable], int64(m.role)), m.number)
}

// mixHash is one step of a deterministic hash. Its factor is 2⁶⁴ divided by the golden ratio.
func mixHash(hash uint64, value int64) uint64 {
	const factor = 0x9e3779b97f4a7c15
	hash = (hash*factor + uint64(value) + 1) * factor
	return (hash ^ hash>>32) * factor
}
