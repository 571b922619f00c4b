package symmetry

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/model"
)

// A swap is a permutation that consists of transpositions. It stores each pair in both directions.
type swap map[model.Var]model.Var

// findSwap returns an automorphism of the model that exchanges a and b, or nil if it finds none.
//
// If the image of a constraint is missing, it searches for a matching constraint and also swaps
// their other variables. Each constraint is checked after the last of its variables has joined the
// swap.
func (s *modelGraph) findSwap(a, b model.Var) swap {
	if s.multiplicity == nil {
		s.buildIndex()
	}
	if s.attributes[a] != s.attributes[b] {
		return nil
	}
	w := swap{a: b, b: a}
	for moved := []model.Var{a, b}; len(moved) > 0; moved = moved[1:] {
		for _, k := range s.constraintsOf.Of(int32(moved[0])) {
			if f := &s.constraints[k]; !s.isPreserved(w, f) {
				moved = append(moved, s.extendSwap(w, f, w[moved[0]])...)
				if !s.isPreserved(w, f) {
					return nil
				}
			}
		}
	}
	return w
}

func (s *modelGraph) buildIndex() {
	var pairs [][2]int32
	s.multiplicity = make(map[string]int, len(s.constraints))
	for k := range s.constraints {
		s.multiplicity[s.computeKey(&s.constraints[k], nil)]++
		for _, m := range s.constraints[k].occurrences {
			pairs = append(pairs, [2]int32{int32(m.variable), int32(k)})
		}
	}
	s.constraintsOf = graph.NewLists(len(s.colours), pairs, func(p [2]int32) (int32, int32) { return p[0], p[1] })
}

// isPreserved reports whether f and its image under w occur equally often in the model. It is false
// once the budget has run out.
func (s *modelGraph) isPreserved(w swap, f *constraint) bool {
	return s.budget.HasRemaining() && s.multiplicity[s.computeKey(f, w)] == s.multiplicity[s.computeKey(f, nil)]
}

// computeKey returns a canonical encoding of the image of f under w.
func (s *modelGraph) computeKey(f *constraint, w swap) string {
	s.budget.Consume(40 + 15*len(f.occurrences))
	occurrences := slices.Clone(f.occurrences)
	for i, m := range occurrences {
		occurrences[i].variable = cmp.Or(w[m.variable], m.variable)
	}
	slices.SortFunc(occurrences, func(a, b occurrence) int {
		if a.variable != b.variable {
			return int(a.variable - b.variable)
		}
		return cmp.Or(cmp.Compare(a.role, b.role), cmp.Compare(a.number, b.number))
	})
	key := binary.AppendVarint([]byte{byte(f.kind)}, f.number)
	for _, m := range occurrences {
		key = binary.AppendVarint(binary.AppendVarint(append(key, byte(m.role)), m.number), int64(m.variable))
	}
	return string(key)
}

// extendSwap pairs the variables of f with those of a constraint on v that has the same colour and
// is also not preserved. It returns the variables added to w.
func (s *modelGraph) extendSwap(w swap, f *constraint, v model.Var) (added []model.Var) {
	constraints := s.constraintsOf.Of(int32(v))
	matchIndex := slices.IndexFunc(constraints, func(k int32) bool {
		other := &s.constraints[k]
		return other != f && other.colour == f.colour && !s.isPreserved(w, other)
	})
	s.budget.Consume(len(constraints))
	if matchIndex < 0 {
		return nil
	}
	other := &s.constraints[constraints[matchIndex]]
	unpaired, otherUnpaired := s.listUnpaired(w, f, other), s.listUnpaired(w, other, f)
	for i := range min(len(unpaired), len(otherUnpaired)) {
		a, b := unpaired[i].variable, otherUnpaired[i].variable
		if w[a] == 0 && w[b] == 0 && s.attributes[a] == s.attributes[b] {
			w[a], w[b], added = b, a, append(added, a, b)
		}
	}
	return added
}

// listUnpaired returns, sorted by colour, the occurrences in f whose variables are neither in w nor
// in other.
func (s *modelGraph) listUnpaired(w swap, f, other *constraint) []occurrence {
	shared := map[model.Var]bool{0: true}
	for _, m := range other.occurrences {
		shared[m.variable] = true
	}
	occurrences := slices.DeleteFunc(slices.Clone(f.occurrences), func(m occurrence) bool { return shared[m.variable] || w[m.variable] != 0 })
	slices.SortStableFunc(occurrences, func(a, b occurrence) int { return cmp.Compare(s.colourOf(a), s.colourOf(b)) })
	return occurrences
}
