package encode

import (
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// validateModel is [model.Model.Validate] with a weaker overflow check on linear constraints.
// Validate adds the bound to the terms, and so rejects a bound above 2^61 on the objective. An
// encoding only requires that the bound minus the minimum of the sum fits.
func validateModel(m *model.Model) error {
	err := m.Validate()
	if err == nil {
		return nil
	}
	unbounded := *m
	unbounded.Linears = slices.Clone(m.Linears)
	for i := range unbounded.Linears {
		unbounded.Linears[i].Bound = 0
	}
	if unbounded.Validate() != nil {
		return err
	}
	isInRange := func(n int64) bool { return -1<<62 < n && n < 1<<62 }
	for _, l := range m.Linears {
		if minSum, _ := m.Range(l.Terms); !isInRange(l.Bound) || !isInRange(l.Bound-minSum) {
			return err
		}
	}
	return nil
}
