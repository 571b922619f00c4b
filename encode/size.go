package encode

import (
	"context"
	"fmt"
	"iter"

	"github.com/cumulus-solver/cumulus/model"
)

// A Size counts variables and clauses.
type Size struct {
	Variables, Clauses int64
}

// A Part is the size of one category of variables and clauses. Its Origin is "integers", "clauses",
// "precedences", "linears", "running", "order", "exclusions", "resources" or "objective".
type Part struct {
	Origin string
	Size
}

// Stats is the size of an encoding, in total and by category.
type Stats struct {
	Size
	Parts []Part
}

// A TooLargeError reports that an encoding would exceed [Options.MaxClauses].
type TooLargeError struct {
	// Clauses is the estimate at the point where counting stopped, and Limit is the size limit.
	Clauses, Limit int64
}

// Error states the estimate and the limit.
func (e *TooLargeError) Error() string {
	return fmt.Sprintf("the encoding needs an estimated %d clauses or more, which exceeds the limit of %d; the lcg method needs no encoding",
		e.Clauses, e.Limit)
}

// Estimate returns the approximate size of the encoding of m, extrapolated from a sample of its
// constraints. It needs little time and memory, and returns the errors that [New] returns before it
// writes a clause.
func Estimate(ctx context.Context, m *model.Model, options Options) (Size, error) {
	p, err := prepareProblem(ctx, nil, m, options, false)
	if err != nil {
		return Size{}, err
	}
	return p.estimate, nil
}

type category int

const (
	categoryIntegers category = iota
	categoryClauses
	categoryPrecedences
	categoryLinears
	categoryRunning
	categoryOrder
	categoryExclusions
	categoryResources
	categoryObjective
	categoryCount
)

var categoryNames = [categoryCount]string{
	"integers", "clauses", "precedences", "linears", "running", "order", "exclusions", "resources", "objective",
}

// A sizeTracker attributes the builder's variable and clause counts to categories.
type sizeTracker struct {
	current    category
	attributed Size
	byCategory [categoryCount]Size
}

// setCategory attributes subsequent variables and clauses to next, and returns the previous
// category.
func (e *encoder) setCategory(next category) category {
	tracker := &e.sizes
	previous := tracker.current
	tracker.byCategory[previous].Variables += e.Variables - tracker.attributed.Variables
	tracker.byCategory[previous].Clauses += e.Clauses - tracker.attributed.Clauses
	tracker.current, tracker.attributed = next, Size{e.Variables, e.Clauses}
	return previous
}

// enterCategory sets the category, and returns a function that restores the previous one.
func (e *encoder) enterCategory(next category) func() {
	previous := e.setCategory(next)
	return func() { e.setCategory(previous) }
}

func (e *encoder) collectStats() Stats {
	e.setCategory(e.sizes.current)
	stats := Stats{Size: e.sizes.attributed}
	for index, size := range e.sizes.byCategory {
		if size != (Size{}) {
			stats.Parts = append(stats.Parts, Part{categoryNames[index], size})
		}
	}
	return stats
}

// sampleIndices yields 0..n-1, and stops if the encoder fails. In a dry run it yields at most
// sampleCount evenly spaced indices, and sets e.Scale to the number of indices that each
// represents.
func (e *encoder) sampleIndices(n, sampleCount int64) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		if !e.IsDryRun() || n < sampleCount {
			sampleCount = n
		}
		defer func() { e.Scale = 1 }()
		for k, from := int64(0), int64(0); k < sampleCount && e.PollContext() == nil; k++ {
			e.Scale = (n - from) / (sampleCount - k)
			if !yield(from + e.Scale/2) {
				return
			}
			from += e.Scale
		}
	}
}
