package decompose

import (
	"maps"
	"slices"
)

// PostConjunction requires that result holds if and only if all literals do.
func PostConjunction[X any, L Literal[L]](b Builder[X, L], result L, literals ...L) {
	converse := []L{result}
	for _, l := range literals {
		b.AddClause(result.Not(), l)
		converse = append(converse, l.Not())
	}
	b.AddClause(converse...)
}

// PostAtMostOne requires that at most one literal holds.
func PostAtMostOne[X any, L Literal[L]](b Builder[X, L], literals []L) {
	if len(literals) > SmallDomainSize {
		b.PostSumAtMostOne(literals)
		return
	}
	for i, l := range literals {
		for _, other := range literals[:i] {
			b.AddClause(other.Not(), l.Not())
		}
	}
}

// PostAtLeastMaximum requires result ≥ max(xs).
func PostAtLeastMaximum[X any, L Literal[L]](b Builder[X, L], result X, xs []X) {
	var trueLiteral L
	for _, x := range xs {
		b.PostLessOrEqual(trueLiteral, x, result)
	}
}

// PostAtMostMaximum requires result ≤ max(xs).
func PostAtMostMaximum[X any, L Literal[L]](b Builder[X, L], result X, xs []X) {
	if b.DomainSize(result) > 2*SmallDomainSize {
		b.PostAnyAtLeast(xs, result)
		return
	}
	for value := range b.IterateValues(result) {
		literals := []L{b.AtLeast(result, value).Not()}
		for _, x := range xs {
			literals = append(literals, b.AtLeast(x, value))
		}
		b.AddClause(literals...)
	}
}

// PostElement requires result = entries[index - firstIndex]. Every value of index must select an
// entry.
func PostElement[X any, L Literal[L]](b Builder[X, L], result, index X, firstIndex int64, entries []X) {
	// indexesByValue is the inverse of the table, if isConstant.
	indexesByValue, isConstant := map[int64][]int64{}, true
	for i := range b.IterateValues(index) {
		isConstant = isConstant && b.DomainSize(entries[i-firstIndex]) == 1
		if !isConstant {
			break
		}
		for value := range b.IterateValues(entries[i-firstIndex]) {
			indexesByValue[value] = append(indexesByValue[value], i)
		}
	}
	values := slices.Sorted(maps.Keys(indexesByValue))
	if isConstant && !b.UsesValues(index) && len(values) > 0 && b.DomainSize(index) <= SmallDomainSize {
		// For a short table, equality literals cost more than their propagation saves.
		b.AddClause(b.AtLeast(result, values[0]))
		b.AddClause(b.AtLeast(result, values[len(values)-1]+1).Not())
		for _, value := range values {
			for _, i := range indexesByValue[value] {
				b.AddClause(append(b.Differs(index, i), b.AtLeast(result, value))...)
				b.AddClause(append(b.Differs(index, i), b.AtLeast(result, value+1).Not())...)
			}
		}
		return
	}
	isSelected := make([]L, len(entries))
	for i := range b.IterateValues(index) {
		isSelected[i-firstIndex] = b.Equals(index, i)
		b.PostEqual(isSelected[i-firstIndex], result, entries[i-firstIndex])
	}
	if !isConstant {
		return
	}
	for _, value := range values {
		supports := b.Differs(result, value)
		for _, i := range indexesByValue[value] {
			supports = append(supports, isSelected[i-firstIndex])
		}
		b.AddClause(supports...)
	}
}

// PostAllDifferent requires that no two of xs are equal, by an at-most-one constraint for each
// value. If the domains are wide or the literals too many, it posts unit tasks instead, which have
// linear size. equalityCount is the number of equality literals that the model already has.
func PostAllDifferent[X any, L Literal[L]](b Builder[X, L], xs []X, equalityCount int) {
	const valuesPerOperand = 4
	// An equality literal takes kilobytes during the search.
	const maxLiterals = 1 << 17
	var literalCount int64
	for _, x := range xs {
		literalCount += min(b.DomainSize(x), maxLiterals)
	}
	n := int64(len(xs))
	if int64(equalityCount)+literalCount >= maxLiterals || literalCount > n*max(valuesPerOperand*n, SmallDomainSize) {
		b.PostUnitTasks(xs)
		return
	}
	literalsByValue := map[int64][]L{}
	var values []int64
	for _, x := range xs {
		for value := range b.IterateValues(x) {
			literalsByValue[value] = append(literalsByValue[value], b.Equals(x, value))
			if len(literalsByValue[value]) == 1 {
				values = append(values, value)
			}
		}
	}
	if len(values) < len(xs) {
		b.AddClause()
	}
	for _, value := range values {
		PostAtMostOne(b, literalsByValue[value])
		if len(values) == len(xs) {
			b.AddClause(literalsByValue[value]...)
		}
	}
}
