package encode

import (
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// selectVariant chooses between the variants of the decomposition by their sizes, and sets
// p.estimate.
func (p *problem) selectVariant(ctx context.Context) (err error) {
	if p.isLazyWithShortWindows() {
		complete := *p
		complete.options.Decomposition = Time
		if complete.selectVariant(ctx) == nil {
			complete.options, complete.refinesByTime = p.options, true
			*p = complete
		}
	}
	p.estimate, err = p.countClauses(ctx)
	if p.options.Decomposition != Time || ctx.Err() != nil {
		return err
	}
	if p.selectForbiddenSets(ctx, err == nil) {
		err = nil
	}
	if err == nil {
		p.selectOrderedPairs()
	}
	return err
}

// isLazyWithShortWindows reports whether the decomposition is Lazy, and every origin has so few values
// that encoding the overloaded times is faster than forbidding covers.
func (p *problem) isLazyWithShortWindows() bool {
	const maxWidth = 4096
	isWide := func(span interval) bool { return p.maxTime(span.origin)-p.minTime(span.origin) > maxWidth }
	return p.options.Decomposition == Lazy && !slices.ContainsFunc(p.intervals, isWide)
}

// selectForbiddenSets replaces the sums by forbidden sets if those need at most 1.5 times the
// clauses, or if only those fit the size limit. With Options.Plain the factor is 4, because unit
// propagation then satisfies most of the sets immediately.
func (p *problem) selectForbiddenSets(ctx context.Context, sumsFit bool) (isSelected bool) {
	if o := p.options; o.PB != Auto || o.SumEncoder != nil || p.useNativePB || p.hasOnlyNativeSums && sumsFit {
		return false
	}
	alternative := *p
	alternative.forbiddenSets, alternative.useForbiddenSets = findForbiddenSets(p)
	if !alternative.useForbiddenSets {
		return false
	}
	size, err := alternative.countClauses(ctx)
	maxClauses := p.estimate.Clauses * 3 / 2
	if p.options.Plain {
		maxClauses = p.estimate.Clauses * 4
	}
	if err != nil || sumsFit && size.Clauses > maxClauses {
		return false
	}
	p.forbiddenSets, p.useForbiddenSets, p.estimate = alternative.forbiddenSets, true, size
	return true
}

// selectOrderedPairs selects the pairs of mandatory intervals that cannot overlap and can have either
// order. Their order literals are redundant under Time, so they are omitted if they would dominate the
// encoding or bring it close to the size limit.
func (p *problem) selectOrderedPairs() {
	const maxSizeRatio = 8 // of their clauses to all others
	var pairs [][2]int
	var clauseCount int64
	maxClauses := min(maxSizeRatio*p.estimate.Clauses, p.options.clauseLimit()/2-p.estimate.Clauses)
	for i, row := range p.exclusions {
		for j, kind := range row[:i] {
			a, b := p.intervals[i], p.intervals[j]
			if kind != excludedByCapacity || !p.isMandatory(a) || !p.isMandatory(b) {
				continue
			}
			// Each value of the overlap of the two ranges costs one clause.
			forward, backward := p.countCommonTimes(a.end, b.origin), p.countCommonTimes(b.end, a.origin)
			if forward == 0 || backward == 0 {
				continue
			}
			pairs, clauseCount = append(pairs, [2]int{i, j}), clauseCount+forward+backward
			if clauseCount > maxClauses {
				return
			}
		}
	}
	p.orderedPairs = pairs
	p.estimate.Variables += int64(len(pairs))
	p.estimate.Clauses += clauseCount
}

func (p *problem) countCommonTimes(a, b timePoint) int64 {
	return max(0, min(p.maxTime(a), p.maxTime(b))-max(p.minTime(a), p.minTime(b))+1)
}

func (p *problem) countClauses(ctx context.Context) (Size, error) {
	dryRun := newEncoder(ctx, nil, p)
	if p.useNativePB {
		dryRun.Native = func([]pb.Step, int64) {}
	}
	err := dryRun.encodeModel()
	return dryRun.collectStats().Size, err
}
