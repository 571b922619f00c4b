package record

import (
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/cp/propagators/linear"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/model"
)

// A Recorder writes the derivations of one engine to a proof.
type Recorder struct {
	*Proof
	// definedVariables maps each engine variable beyond the model to its number in the proof. An
	// undefined one is a constant, and maps to 0.
	definedVariables []int
	// differences marks the derived constraints that are differences.
	differences map[engine.ConstraintID]bool
}

// translateView returns v in the proof's numbering. A constant that the engine added becomes
// variable 0.
func (r *Recorder) translateView(v engine.View) engine.View {
	auxiliaryIndex := v.Variable() - len(r.normalForm.Domains) - 1
	switch {
	case auxiliaryIndex < 0:
		return v
	case auxiliaryIndex < len(r.definedVariables):
		return engine.View(2*r.definedVariables[auxiliaryIndex]) | v&1
	default:
		return v & 1
	}
}

func (r *Recorder) writeLiteral(l engine.Lit) {
	if l == engine.False {
		l = engine.Zero.AtLeast(1)
	}
	r.writeNatural(uint64(r.translateView(l.View())))
	r.writeInteger(l.Value())
}

// writeClause omits literals on constants, which are false in any useful clause.
func (r *Recorder) writeClause(literals []engine.Lit) {
	constant := func(l engine.Lit) bool { return r.translateView(l.View()).Variable() == 0 }
	if slices.ContainsFunc(literals, constant) {
		literals = slices.DeleteFunc(slices.Clone(literals), constant)
	}
	r.writeCount(len(literals))
	for _, l := range literals {
		r.writeLiteral(l)
	}
}

func (r *Recorder) writeLinear(terms []linear.Term, bound int64) {
	r.writeCount(len(terms))
	for _, t := range terms {
		r.writeInteger(t.Coefficient)
		r.writeNatural(uint64(r.translateView(t.View)))
	}
	r.writeInteger(bound)
}

func toTerms(d engine.Difference) []linear.Term {
	if d.From == d.To {
		return nil // The checker would bound the two terms separately, and not cancel them.
	}
	return []linear.Term{{Coefficient: 1, View: d.From}, {Coefficient: 1, View: d.To.Neg()}}
}

// DeriveClause implements [engine.Recorder].
func (r *Recorder) DeriveClause(clause []engine.Lit, steps []engine.Step) engine.ConstraintID {
	id := r.beginRecord(checker.ClauseLemma)
	r.writeClause(clause)
	r.writeCount(len(steps))
	for i := range steps {
		r.writeStep(&steps[i])
	}
	// Steps use root bounds without citing them, so every unit clause is kept.
	r.endRecord(len(clause) <= 1 && !r.refuted)
	if len(clause) == 1 && clause[0].View().Variable() <= len(r.normalForm.Domains) {
		r.root.AssumeBound(loader.ModelLit(clause[0]))
	}
	r.refuted = r.refuted || len(clause) == 0
	return id
}

func (r *Recorder) writeStep(s *engine.Step) {
	r.writeLiteral(s.Lit)
	switch {
	case len(s.Cycle) > 0:
		r.writeNatural(checker.BySum)
		r.writeCount(len(s.Cycle))
		for _, id := range s.Cycle {
			r.writeNatural(1)
			r.writeCitation(id)
		}
	case s.ConstraintID == 0:
		r.err = cmp.Or(r.err, errNoJustification)
	case s.From < s.To:
		r.writeNatural(checker.ByWindow)
		r.writeCitation(s.ConstraintID)
		r.writeInteger(s.From)
		r.writeInteger(s.To - s.From)
	default:
		r.writeNatural(checker.ByConstraint)
		r.writeCitation(s.ConstraintID)
	}
}

// DefineGuard implements [engine.Recorder].
func (r *Recorder) DefineGuard(d engine.Difference) (trueID, falseID engine.ConstraintID) {
	trueID, falseID = r.DefineSum(d.Guard, toTerms(d), -d.Lag)
	r.differences[trueID], r.differences[falseID] = true, true
	return trueID, falseID
}

// DefineSum is [Recorder.DefineGuard] for an arbitrary linear inequality.
func (r *Recorder) DefineSum(guard engine.Lit, terms []linear.Term, bound int64) (trueID, falseID engine.ConstraintID) {
	trueID = r.beginRecord(checker.Definition)
	r.writeLinear(terms, bound)
	r.endDefinition(guard.View())
	return trueID, trueID + 1
}

// DefineEnergies defines variables as the energies in [from, to) of the tasks of a cumulative of
// the model. It returns the IDs of the inequality on their sum, and of their definition.
func (r *Recorder) DefineEnergies(name string, from, to int64, variables []engine.View) (capacityID, definitionID engine.ConstraintID) {
	capacityID = r.beginRecord(checker.EnergyDefinition)
	r.writeCitation(r.FindCumulative(name))
	r.writeInteger(from)
	r.writeInteger(to - from)
	r.endDefinition(variables...)
	return capacityID, capacityID + 1
}

// endDefinition always keeps the record, as variables are numbered by their definitions. The second
// constraint of a definition has an empty record.
func (r *Recorder) endDefinition(variables ...engine.View) {
	r.endRecord(!r.refuted)
	r.endRecord(false)
	for _, v := range variables {
		r.variableCount++
		auxiliaryIndex := v.Variable() - len(r.normalForm.Domains) - 1
		r.definedVariables = append(r.definedVariables, make([]int, auxiliaryIndex+1-len(r.definedVariables))...)
		r.definedVariables[auxiliaryIndex] = r.variableCount
	}
}

// A WeightedLinear is a linear of the proof with a multiplier.
type WeightedLinear struct {
	ID     engine.ConstraintID
	Weight int64
}

// DeriveLinear records an inequality that follows from a weighted sum of linears and the root
// bounds.
func (r *Recorder) DeriveLinear(sum []WeightedLinear, terms []linear.Term, bound int64) engine.ConstraintID {
	id := r.beginRecord(checker.LinearLemma)
	r.writeLiteral(engine.Zero.AtLeast(0))
	r.writeLinear(terms, bound)
	r.writeCount(1)
	r.writeLiteral(engine.False)
	r.writeNatural(checker.BySum)
	r.writeCount(len(sum) + 1)
	for _, m := range append(sum, WeightedLinear{id, 1}) {
		r.writeNatural(uint64(m.Weight))
		r.writeCitation(m.ID)
	}
	r.endRecord(false)
	return id
}

// FindCumulative implements [engine.Recorder].
func (*Recorder) FindCumulative(name string) engine.ConstraintID { return ParseID(name) }

// IsSummable returns false for a linear that the engine has divided by its coefficients.
func (r *Recorder) IsSummable(id engine.ConstraintID) bool {
	if id >= r.firstID || id < r.numbering.Linears {
		return r.differences[id]
	}
	return !slices.ContainsFunc(r.normalForm.Linears[id-r.numbering.Linears].Terms, func(t model.Term) bool { return arith.Abs(t.Coefficient) != 1 })
}
