package linear

import (
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
)

// A certificate is a combination of rows with non-negative integer weights. It is computed exactly,
// so it is valid under the rows' guards regardless of rounding errors in the simplex method.
type certificate struct {
	weightedRows []weightedRow
	inequality
	guards []engine.Lit
	// coefficients is a scratch buffer indexed by variable, and stored a buffer for an earlier
	// certificate.
	coefficients []int64
	stored       inequality
}

type weightedRow struct {
	*row
	weight float64
}

// maxMagnitude is a quarter of 2⁶², the limit for the partial sums of an inequality.
const maxMagnitude = 1 << 60

// combineRows sums the weighted rows at the largest scale at which propagating the result cannot
// overflow. That scale grows when variables cancel.
func (c *certificate) combineRows(e *engine.Engine) {
	c.coefficients = append(c.coefficients, make([]int64, e.VariableCount()+1-len(c.coefficients))...)
	for scale := c.chooseScale(); ; {
		c.addScaled(e, scale)
		magnitude := math.Abs(float64(c.bound))
		for _, t := range c.terms {
			magnitude += float64(t.Coefficient) * float64(max(e.RootMax(t.View), -e.RootMin(t.View)))
		}
		if magnitude < 2*maxMagnitude {
			return
		}
		scale *= maxMagnitude / magnitude
	}
}

func (c *certificate) addScaled(e *engine.Engine, scale float64) {
	c.terms, c.bound, c.guards = c.terms[:0], 0, c.guards[:0]
	for _, p := range c.weightedRows {
		weight := math.Round(p.weight * scale)
		if !(weight >= 1) { // also skips NaN
			continue
		}
		c.bound += int64(weight) * p.bound
		for _, t := range p.terms {
			c.coefficients[t.View.Variable()] += int64(weight*sign(t.View)) * t.Coefficient
		}
		if p.guard != engine.True {
			c.guards = append(c.guards, p.guard)
		}
		e.AddTicks(30 + 10*len(p.terms))
	}
	for _, p := range c.weightedRows {
		for _, t := range p.terms {
			v := t.View &^ 1
			if coefficient := c.coefficients[v.Variable()]; coefficient > 0 {
				c.terms = append(c.terms, Term{coefficient, v})
			} else if coefficient < 0 {
				c.terms = append(c.terms, Term{-coefficient, v.Neg()})
			}
			c.coefficients[v.Variable()] = 0
		}
	}
	c.bound = divideByGCD(c.terms, c.bound)
}

// chooseScale returns the common denominator of the weights, so that variables cancel exactly. If
// that is too large, it returns the largest scale that cannot overflow.
func (c *certificate) chooseScale() float64 {
	// Rounding at most doubles a weight, which keeps the coefficients below 2⁶¹.
	const precision = 1 << 50 // about the number of accurate bits in a multiplier
	var magnitude float64
	for _, p := range c.weightedRows {
		magnitude += p.weight * math.Abs(float64(p.bound))
		for _, t := range p.terms {
			magnitude += p.weight * float64(t.Coefficient)
		}
	}
	const maxDenominator = 1 << 16 // a larger denominator may be an artefact of the tolerance
	maxScale, scale := min(maxMagnitude/magnitude, precision), 1.0
	for i := 0; i < len(c.weightedRows) && scale <= maxDenominator; i++ {
		scale *= findDenominator(c.weightedRows[i].weight * scale)
	}
	if scale > maxDenominator {
		return maxScale
	}
	return min(scale, maxScale)
}

// findDenominator returns the smallest q for which x·q is nearly an integer, by continued
// fractions.
func findDenominator(x float64) float64 {
	const tolerance = 1e-10 // relative error of a multiplier
	previous, q, rest := 0.0, 1.0, x-math.Floor(x)
	for math.Abs(x*q-math.Round(x*q)) > tolerance*x*q && rest > 0 {
		integerPart, fraction := math.Modf(1 / rest)
		previous, q, rest = q, integerPart*q+previous, fraction
	}
	return q
}

// propagate applies the linear rule to the certificate, and returns false on a conflict.
func (c *certificate) propagate(e *engine.Engine, id engine.PropagatorID) bool {
	slack := c.computeSlack(e)
	if slack < 0 {
		return e.Fail(id, c.explain(e, engine.False, -1, e.TrailLength(), c.guards))
	}
	if e.IsConvergingSlowly() || !slices.ContainsFunc(c.terms, func(t Term) bool { return t.width(e) > slack }) {
		return true
	}
	data := e.StorePayload(uint64(c.bound), uint64(len(c.guards)), uint64(len(c.terms)))
	for _, guard := range c.guards {
		e.StorePayload(uint64(guard))
	}
	for _, t := range c.terms {
		e.StorePayload(uint64(t.Coefficient), uint64(t.View))
	}
	for _, t := range c.terms {
		if t.width(e) > slack {
			e.Infer(t.upperBoundLiteral(e, slack), id, data)
		}
	}
	return true
}

// explainStored explains l by the certificate that propagate stored under data.
func (c *certificate) explainStored(e *engine.Engine, l engine.Lit, data uint32, position int, reason []engine.Lit) []engine.Lit {
	payload := e.Payload(data)
	guards, terms := payload[3:][:payload[1]], payload[3+payload[1]:][:2*payload[2]]
	for _, guard := range guards {
		reason = append(reason, engine.Lit(guard))
	}
	c.stored = inequality{c.stored.terms[:0], int64(payload[0])}
	for pair := range slices.Chunk(terms, 2) {
		c.stored.terms = append(c.stored.terms, Term{int64(pair[0]), engine.View(pair[1])})
	}
	target := slices.IndexFunc(c.stored.terms, func(t Term) bool { return t.View == l.View().Neg() })
	return c.stored.explain(e, l, target, position, reason)
}
