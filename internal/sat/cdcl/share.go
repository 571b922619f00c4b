package cdcl

import (
	"math/rand/v2"
	"slices"
	"sync"
)

// A Pool lets solvers on different goroutines share units and short clauses.
//
// Every clause over the shared variables that one solver derives must be valid for all others.
type Pool struct {
	mutex   sync.Mutex
	solvers []*Solver
}

// sharingState is one solver's connection to a Pool.
type sharingState struct {
	pool *Pool
	// maxSharedVariable is the highest variable that has the same meaning in all solvers.
	maxSharedVariable variable
	// outbox is private to the solver; inbox is guarded by pool.mutex.
	outbox, inbox []sharedClause
	// exportedUnits is the number of root literals already considered for export.
	exportedUnits int
}

type sharedClause struct {
	literals []lit
	glue     int
}

// A clause is shared if its length or its glue is within these limits. Other clauses cost the
// importer more propagation time than they save.
const (
	maxSharedLength = 8
	maxSharedGlue   = 3
)

// maxInboxLength bounds the number of clauses queued for an idle solver.
const maxInboxLength = 100_000

// JoinPool makes s exchange clauses over the variables up to maxVariable with the other solvers of
// pool, at the start of each solve. A solver that logs a proof must not join.
func (s *Solver) JoinPool(pool *Pool, maxVariable int) {
	pool.mutex.Lock()
	defer pool.mutex.Unlock()
	s.sharing.pool, s.sharing.maxSharedVariable, pool.solvers = pool, variable(min(maxVariable, maxVariables)), append(pool.solvers, s)
	s.declareVariables(s.sharing.maxSharedVariable)
}

// Diversify varies the heuristics according to rank. Rank 0 keeps the defaults.
func (s *Solver) Diversify(rank int) {
	if rank == 0 {
		return
	}
	s.order.decayFactor = [...]float64{defaultDecay, 0.92, 0.85}[rank%3]
	if rank%2 == 0 {
		s.params.stableLength *= 8
		s.restarts.nextModeSwitch = 0
	}
	// Random bumps make each solver start in a different part of the formula.
	const bumpCount = 16
	rng := rand.New(rand.NewPCG(uint64(rank), 0))
	for range min(bumpCount, len(s.variables)-1) {
		s.order.bumpActivity(variable(1 + rng.IntN(len(s.variables)-1)))
	}
}

func (h *sharingState) exportClause(clause []lit, glue int) {
	if h.pool == nil || len(clause) > maxSharedLength && glue > maxSharedGlue {
		return
	}
	if slices.Max(clause).variable() <= h.maxSharedVariable {
		h.outbox = append(h.outbox, sharedClause{slices.Clone(clause), glue})
	}
}

// importShared exports the pending clauses and adds those of the other solvers. It runs at level 0.
func (s *Solver) importShared() {
	h := &s.sharing
	if h.pool == nil || s.unsatisfiable {
		return
	}
	for ; h.exportedUnits < len(s.trail); h.exportedUnits++ {
		h.exportClause(s.trail[h.exportedUnits:][:1], 1)
	}
	for _, c := range s.exchangeClauses() {
		s.scratch = append(s.scratch[:0], c.literals...)
		s.addAtRoot(s.scratch, c.glue)
		s.stats.imported++
	}
	h.exportedUnits = len(s.trail)
}

func (s *Solver) exchangeClauses() (received []sharedClause) {
	h := &s.sharing
	h.pool.mutex.Lock()
	defer h.pool.mutex.Unlock()
	for _, other := range h.pool.solvers {
		if other != s && len(other.sharing.inbox) < maxInboxLength {
			other.sharing.inbox = append(other.sharing.inbox, h.outbox...)
		}
	}
	received, h.inbox, h.outbox = h.inbox, nil, h.outbox[:0]
	return received
}
