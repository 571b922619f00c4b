package lcg

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/cp/loader"
	"github.com/cumulus-solver/cumulus/model"
)

// Each of a propagator's first reasons is tested, and then one per testInterval.
const (
	initialTestCount = 256
	testInterval     = 127
	samplesPerTest   = 8
)

// testReason returns an error if it finds values that satisfy the constraint and reason, but not
// inferred.
func (a *adapter) testReason(inferred model.Lit, reason []model.Lit) error {
	a.reasonCount++
	if a.reasonCount > initialTestCount && a.reasonCount%testInterval != 0 {
		return nil
	}
	inferred.Value = min(max(inferred.Value, -model.MaxValue-1), model.MaxValue+1) // Not must not overflow
	domains := a.restrictRootDomains(append(slices.Clip(reason), inferred.Not()))
	if slices.ContainsFunc(domains, func(d model.Domain) bool { return d.Min > d.Max }) {
		return nil
	}
	if len(a.solver.sampleValues) != len(a.solver.variables) {
		a.solver.sampleValues = a.solver.readLowerBounds() // for the constants that Check reads
	}
	values, rng := a.solver.sampleValues, rand.New(rand.NewPCG(a.reasonCount, 0))
	for range samplesPerTest {
		for i, d := range domains {
			choices := [...]int64{d.Min, d.Max, d.Min + rng.Int64N(d.Max-d.Min+1)}
			values[a.variables[i]] = choices[min(rng.IntN(4), 2)]
		}
		if values.Holds(inferred) || a.propagator.Check(values) != nil {
			continue
		}
		formatValue := func(v model.Var) string { return fmt.Sprintf("%s = %d", a.formatVariable(v), values[v]) }
		return fmt.Errorf("the reason [%s] does not imply %s: Check accepts %s",
			sliceutil.Join(reason, a.formatLiteral, ", "), a.formatLiteral(inferred), sliceutil.Join(a.variables, formatValue, ", "))
	}
	return nil
}

// restrictRootDomains returns the root domain of each of a.variables, restricted by literals.
func (a *adapter) restrictRootDomains(literals []model.Lit) []model.Domain {
	e := a.solver.engine
	domains := make([]model.Domain, len(a.variables))
	for i, v := range a.variables {
		view := loader.View(a.solver.variables[v])
		domains[i] = model.Domain{Min: e.RootMin(view), Max: e.RootMax(view)}
	}
	for _, l := range literals {
		i, found := slices.BinarySearch(a.variables, l.Var)
		if found && l.Upper {
			domains[i].Max = min(domains[i].Max, l.Value)
		} else if found {
			domains[i].Min = max(domains[i].Min, l.Value)
		}
	}
	return domains
}

func (a *adapter) formatVariable(v model.Var) string {
	if name := a.solver.model.Domain(v).Name; name != "" {
		return name
	}
	return fmt.Sprintf("variable %d", v)
}

func (a *adapter) formatLiteral(l model.Lit) string {
	switch {
	case l == model.Lit{}.Not():
		return "a conflict"
	case l.Upper:
		return fmt.Sprintf("%s ≤ %d", a.formatVariable(l.Var), l.Value)
	default:
		return fmt.Sprintf("%s ≥ %d", a.formatVariable(l.Var), l.Value)
	}
}
