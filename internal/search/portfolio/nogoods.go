package portfolio

import (
	"cmp"
	"slices"
	"sync"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

// A nogoodPool passes clauses between engines. Each clause holds in every solution that is better
// than the incumbent and respects the symmetry-breaking order; see [presolver.ordered].
type nogoodPool struct {
	mutex sync.Mutex
	// ring holds the most recent of the addedCount clauses.
	ring       []sharedClause
	addedCount int
}

type sharedClause struct {
	literals []engine.Lit
	source   *engine.Engine
	// presolved is set if the clause contains variables that the loader added, such as order
	// literals. Only engines built from the same model number those identically.
	presolved *presolvedModel
}

const (
	// Longer clauses seldom propagate in an engine with a different branching strategy.
	maxShortLiterals = 10
	// Provers work on the same proof, and would otherwise each derive these clauses.
	maxSharedLiterals = 50
	maxSharedClauses  = 1 << 11 // below an engine's initial clause limit
)

// addClause stores a clause of source, whose model has modelVarCount variables and which had
// loadedVarCount after loading. It ignores a clause on variables that were created later.
func (p *nogoodPool) addClause(source *engine.Engine, presolved *presolvedModel, clause []engine.Lit, modelVarCount, loadedVarCount int) {
	last := slices.Max(clause).View().Variable()
	if last > loadedVarCount {
		return
	}
	if last <= modelVarCount {
		presolved = nil
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.addedCount < maxSharedClauses {
		p.ring = append(p.ring, sharedClause{})
	}
	entry := &p.ring[p.addedCount%maxSharedClauses]
	entry.literals, entry.source, entry.presolved = append(entry.literals[:0], clause...), source, presolved
	p.addedCount++
}

// importInto imports into e at most maxClauses clauses of other engines, shortest first, from the
// position cursor on. It returns the new position. presolved is nil unless [loader.Model] built e.
func (p *nogoodPool) importInto(e *engine.Engine, presolved *presolvedModel, cursor, maxClauses int) int {
	p.mutex.Lock()
	var clauses [][]engine.Lit
	for i := max(cursor, p.addedCount-len(p.ring)); i < p.addedCount; i++ {
		if entry := &p.ring[i%maxSharedClauses]; entry.source != e && (entry.presolved == nil || entry.presolved == presolved) {
			clauses = append(clauses, slices.Clone(entry.literals))
		}
	}
	count := p.addedCount
	p.mutex.Unlock()
	slices.SortStableFunc(clauses, func(a, b []engine.Lit) int { return cmp.Compare(len(a), len(b)) })
	for _, clause := range clauses[:min(len(clauses), maxClauses)] {
		e.ImportClause(clause)
	}
	return count
}
