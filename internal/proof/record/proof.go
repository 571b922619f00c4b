package record

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/model"
)

var errNoJustification = errors.New("internal error: an inference has no justification in the proof format")

// A Proof refutes the negation of one claim. Several engines may add to it, one at a time.
type Proof struct {
	log
	claim checker.Claim
	// normalForm is the model for the engines. Its last linear is the negated claim.
	normalForm *model.Model
	numbering  loader.Proof
	// root holds the proven bounds.
	root *checker.Checker
	// variableCount includes the variables that the proof has defined.
	variableCount int
	resourceIndex
	refuted bool
}

// New starts a proof for a model from [checker.Normalize]. Its temporary file is in directory or,
// if that is empty, in the system's temporary directory.
func New(m *model.Model, claim checker.Claim, directory string) *Proof {
	p := &Proof{claim: claim, normalForm: normal.Native(m), root: checker.New(m, claim), variableCount: len(m.Domains)}
	negation := model.Linear{}
	if !claim.Infeasible {
		negation = model.Linear{Terms: m.Objective, Bound: claim.Bound - 1}
	}
	// Drop the linears that the normal form added: m has all that a search needs, and the proof can
	// cite no others.
	p.normalForm.Linears = append(p.normalForm.Linears[:len(m.Linears)], negation)
	n := &p.numbering
	n.Clauses = 1
	n.Calendars = n.Clauses + engine.ConstraintID(len(m.Clauses))
	cumulatives := n.Calendars + engine.ConstraintID(len(m.Calendars))
	n.Linears = cumulatives + engine.ConstraintID(len(m.Cumulatives))
	p.directory, p.firstID = directory, n.Linears+engine.ConstraintID(len(p.normalForm.Linears))
	p.nextID = p.firstID
	for i := range p.normalForm.Linears {
		p.normalForm.Linears[i].Name = formatID(n.Linears + engine.ConstraintID(i))
	}
	for k, c := range m.Cumulatives {
		p.normalForm.Cumulatives[k].Name = formatID(cumulatives + engine.ConstraintID(k))
		p.addOriginal(cumulatives+engine.ConstraintID(k), c)
	}
	if minSum, _ := m.Range(negation.Terms); minSum > negation.Bound {
		p.NewRecorder().DeriveClause(nil, []engine.Step{{Lit: engine.False, Justification: engine.Justification{ConstraintID: p.firstID - 1}}})
	}
	return p
}

// formatID returns the name by which the engine and presolve refer to a constraint.
func formatID(id engine.ConstraintID) string { return strconv.Itoa(int(id)) }

// ParseID returns the constraint ID in the name of a cumulative or a linear, or 0.
func ParseID(name string) engine.ConstraintID {
	id, _ := strconv.Atoi(name) // Atoi returns 0 for any other name.
	return engine.ConstraintID(id)
}

// Claim returns the claim to be proven.
func (p *Proof) Claim() checker.Claim { return p.claim }

// IsComplete reports whether the claim is proven.
func (p *Proof) IsComplete() bool { return p.refuted }

// Err returns the first recording error.
func (p *Proof) Err() error { return p.err }

// Close removes the temporary file.
func (p *Proof) Close() { p.close() }

// BuildModel returns the model in normal form, narrowed to the proven bounds. Its last linear is
// the negated claim.
func (p *Proof) BuildModel() *model.Model {
	m := p.normalForm.Fork()
	for i := range m.Domains {
		m.Domains[i].Min, m.Domains[i].Max = p.root.Range(model.Var(i + 1))
	}
	return m
}

// NewRecorder returns a recorder for one more engine, which must load a model from
// [Proof.BuildModel].
func (p *Proof) NewRecorder() *Recorder {
	return &Recorder{Proof: p, differences: map[engine.ConstraintID]bool{}}
}

// LoaderOptions returns the recorder and the constraint numbering for the loader.
func (r *Recorder) LoaderOptions() loader.Proof {
	n := r.numbering
	n.Recorder = r
	return n
}

// Write trims and writes a complete proof.
func (p *Proof) Write(w io.Writer) error {
	header := append([]byte(checker.Magic), 0)
	if !p.claim.Infeasible {
		header = binary.AppendVarint(append([]byte(checker.Magic), 1), p.claim.Bound)
	}
	return p.writeTrimmed(w, header)
}

// InferResource records a resource. It returns false if the resource is not implied, or if its
// check exceeds maxNodes.
func (p *Proof) InferResource(ctx context.Context, r Resource, maxNodes int) (InferredResource, bool) {
	resource := checker.Resource{Limit: r.Limit, Zones: r.Zones}
	for i, t := range r.Tasks {
		demand, isInModel := p.demands[newTaskKey(t)]
		if !isInModel {
			return InferredResource{}, false
		}
		demand.Height = r.Heights[i]
		resource.Demands = append(resource.Demands, demand)
	}
	if i := slices.IndexFunc(p.checkedResources, func(v checkedResource) bool { return equalResources(v.Resource, resource) }); i >= 0 {
		return p.checkedResources[i].InferredResource, p.checkedResources[i].id != 0
	}
	v := checkedResource{Resource: resource}
	if p.root.AcceptsResource(ctx, resource, maxNodes) {
		v.InferredResource = p.addInferred(resource)
	}
	if ctx.Err() == nil {
		p.checkedResources = append(p.checkedResources, v)
	}
	return v.InferredResource, v.id != 0
}

func equalResources(a, b checker.Resource) bool {
	return a.Limit == b.Limit && slices.Equal(a.Demands, b.Demands) && slices.Equal(a.Zones, b.Zones)
}
