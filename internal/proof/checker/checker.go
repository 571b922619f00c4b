package checker

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/cumulus-solver/cumulus/model"
)

// A Checker holds the bounds and constraints that are known to hold for an assumed solution.
type Checker struct {
	bounds
	constraints map[uint64]constraint
	// lastID is the highest constraint ID so far.
	lastID uint64
	// refuted is true once the assumption has led to a contradiction.
	refuted bool
	// energyCount is the number of energy variables defined so far.
	energyCount int

	// linears and uses come from the model. successors and arcs are computed lazily.
	linears    []*inequality
	uses       map[interval][]use
	successors map[interval][]bool
	arcs       [][]arc
}

// Check verifies a proof for a model from [Normalize], and returns the claim that it proves.
func Check(ctx context.Context, m *model.Model, proof io.Reader) (Claim, error) {
	r := newReader(proof)
	claim := r.readHeader()
	if r.err != nil {
		return Claim{}, r.err
	}
	c := New(m, claim)
	for recordNumber := 1; ; recordNumber++ {
		offset := r.offset()
		hasMore := c.checkRecord(ctx, r)
		switch {
		case ctx.Err() != nil:
			return Claim{}, ctx.Err()
		case r.err != nil:
			return Claim{}, fmt.Errorf("byte %d, record %d: %w", offset, recordNumber, r.err)
		case !hasMore:
			return claim, nil
		}
	}
}

// checkRecord reads and checks one record, and reports whether more follow.
func (c *Checker) checkRecord(ctx context.Context, r *reader) bool {
	switch kind := r.readNatural(); kind {
	case End:
		r.readTrailer()
		if !c.refuted {
			r.setError("the proof ends without a contradiction")
		}
		return false
	case Definition:
		id, q := c.readNewID(r), c.readLinear(r)
		q.guard = literal{c.addVariable(0, 1), 1}
		c.lastID++
		c.constraints[id], c.constraints[id+1] = q, q.negate(q.guard.not())
	case ClauseLemma:
		c.checkClauseLemma(r)
	case LinearLemma:
		id, guard, q := c.readNewID(r), c.readLiteral(r), c.readLinear(r)
		q.guard, c.constraints[id] = guard, q.negate(literal{})
		c.checkRefutation(r, clause{guard.not()})
		c.constraints[id] = q
	case InferredResource:
		id, k := c.readNewID(r), c.readInferredResource(r)
		if r.err == nil && !c.isImplied(ctx, k, math.MaxInt) {
			r.setError("tasks that exceed the limit of the inferred resource can run together")
		}
		c.constraints[id] = k
	case EnergyDefinition:
		c.defineEnergies(r)
	case Deletion:
		delete(c.constraints, r.readNatural())
	default:
		r.setError("unknown record type %d", kind)
	}
	return true
}

func (c *Checker) checkClauseLemma(r *reader) {
	id := c.readNewID(r)
	var k clause
	for range r.iterateList {
		k = append(k, c.readLiteral(r))
	}
	c.checkRefutation(r, k)
	c.constraints[id] = k
	if len(k) == 0 || (len(k) == 1 && !c.assume(k[0])) {
		c.refuted = true
	}
}

// checkRefutation assumes the negation of clause k, and checks that the next steps derive a
// contradiction.
func (c *Checker) checkRefutation(r *reader, k clause) {
	defer c.backtrack(len(c.trail))
	isConsistent := !c.refuted
	for _, l := range k {
		isConsistent = isConsistent && c.assume(l.not())
	}
	stepNumber := 0
	for range r.iterateList {
		stepNumber++
		l, trailLength := c.readLiteral(r), len(c.trail)
		needsViolation := isConsistent && c.assume(l.not())
		if violated := c.checkRule(r); needsViolation && !violated {
			r.setError("step %d does not follow", stepNumber)
		}
		c.backtrack(trailLength)
		isConsistent = isConsistent && c.assume(l)
	}
	if isConsistent {
		r.setError("the steps end without a contradiction")
	}
}

// checkRule reads the justification of a step, and reports whether the current bounds violate it.
func (c *Checker) checkRule(r *reader) bool {
	switch rule := r.readNatural(); rule {
	case ByConstraint:
		k, ok := lookUpConstraint[constraint](c, r, r.readNatural())
		return ok && k.isViolated(&c.bounds)
	case ByWindow:
		k, ok := lookUpConstraint[*cumulative](c, r, r.readNatural())
		from, length := r.readInteger(), r.readInteger()
		return ok && length > 0 && k.isOverloaded(&c.bounds, from, from+length)
	case BySum:
		var sum []weightedInequality
		for range r.iterateList {
			weight := r.readNatural()
			q, _ := lookUpConstraint[*inequality](c, r, r.readNatural())
			sum = append(sum, weightedInequality{weight, q})
		}
		return r.err == nil && isContradiction(&c.bounds, sum...)
	case ByOverlap:
		return c.checkOverlap(r)
	default:
		r.setError("unknown rule %d", rule)
		return false
	}
}

// checkOverlap reports whether the listed tasks exceed the limit together and overlap pairwise.
// Intervals that overlap pairwise share a time point.
func (c *Checker) checkOverlap(r *reader) bool {
	k, ok := lookUpConstraint[*cumulative](c, r, r.readNatural())
	if !ok {
		return false
	}
	var tasks []task
	residual, minIndex := k.limit.max(&c.bounds), 0
	for range r.iterateList {
		i := r.readIndex(len(k.tasks), "task")
		if r.err != nil || i < minIndex {
			r.setError("expected a task index >= %d, got %d", minIndex, i)
			return false
		}
		tasks, minIndex = append(tasks, k.tasks[i]), i+1
		residual = max(residual-k.tasks[i].height.min(&c.bounds), -1)
	}
	for _, a := range tasks {
		for _, b := range tasks {
			q := &inequality{}
			if id := r.readNatural(); id != 0 {
				q, _ = lookUpConstraint[*inequality](c, r, id)
			}
			if r.err != nil {
				return false
			}
			ok = ok && c.holds(a.presence) && a.endsAfter(&c.bounds, b.origin, q)
		}
	}
	return ok && residual < 0
}

func lookUpConstraint[K constraint](c *Checker, r *reader, id uint64) (K, bool) {
	k, ok := c.constraints[id].(K)
	if !ok {
		r.setError("constraint %d does not exist or has the wrong type for this rule", id)
	}
	return k, ok
}

func (c *Checker) readNewID(r *reader) uint64 {
	id := r.readNatural()
	if id <= c.lastID || id > maxNumber {
		r.setError("expected a constraint ID > %d and <= 2^41, got %d", c.lastID, id)
	}
	c.lastID = id
	return id
}

func (c *Checker) readView(r *reader) view { return view(r.readIndex(len(c.lowerBounds), "view")) }

func (c *Checker) readLiteral(r *reader) literal { return literal{c.readView(r), r.readInteger()} }

// readLinear reads an inequality, and rejects it if its sum could overflow.
func (c *Checker) readLinear(r *reader) *inequality {
	q := &inequality{}
	var magnitude float64 // Rounding is harmless, as an int64 holds twice maxSum.
	for range r.iterateList {
		t := term{r.readBounded(maxSum), c.readView(r)}
		q.terms, magnitude = append(q.terms, t), magnitude+float64(t.coefficient)*float64(max(c.max(t.view), -c.min(t.view)))
		if t.coefficient <= 0 || magnitude > maxSum {
			r.setError("the coefficient %d is out of range", t.coefficient)
		}
	}
	q.bound = r.readBounded(maxSum)
	return q
}
