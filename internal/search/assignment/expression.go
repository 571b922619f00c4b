package assignment

import (
	"cmp"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// maxMagnitude is the limit for the partial sums of an expression. They are exact as float64.
const maxMagnitude = 1 << 52

// A column is an option of an item, with the values 0 and 1, or an integer variable.
type column struct {
	// item is noItem for an integer variable.
	item     int
	literal  model.Lit
	variable model.Var
}

const noItem = -1

// An item is the range of columns of a primary choice.
type item struct{ first, end int }

type term struct {
	column      int
	coefficient int64
}

// An expression is a weighted sum of columns plus a constant. As a row, it is at most 0.
type expression struct {
	terms    []term
	constant int64
	// magnitude bounds every partial sum. Above maxMagnitude, the other fields may have overflowed.
	magnitude float64
}

func newConstant(value int64) expression {
	return expression{constant: value, magnitude: math.Abs(float64(value))}
}

func (e *expression) addScaled(other expression, factor int64) {
	for _, t := range other.terms {
		e.terms = append(e.terms, term{t.column, factor * t.coefficient})
	}
	e.constant += factor * other.constant
	e.magnitude += math.Abs(float64(factor)) * other.magnitude
}

func (e *expression) addOption(column int, coefficient int64) {
	e.terms, e.magnitude = append(e.terms, term{column, coefficient}), e.magnitude+math.Abs(float64(coefficient))
}

// findCoefficient returns the coefficient of a column in a normalised expression.
func (e *expression) findCoefficient(column int) int64 {
	if i, found := slices.BinarySearchFunc(e.terms, column, func(t term, column int) int { return t.column - column }); found {
		return e.terms[i].coefficient
	}
	return 0
}

// groupTerms yields the terms of each item, and of each integer, of a sorted expression.
func (r *Relaxation) groupTerms(e expression) func(yield func(item int, terms []term) bool) {
	return func(yield func(int, []term) bool) {
		for rest := e.terms; len(rest) > 0; {
			item, count := r.columns[rest[0].column].item, 1
			for item != noItem && count < len(rest) && rest[count].column < r.items[item].end {
				count++
			}
			if !yield(item, rest[:count]) {
				return
			}
			rest = rest[count:]
		}
	}
}

// normalize sorts and merges the terms. It then subtracts from the coefficients of each item their
// majority value or else their minimum, so that the result is sparse and mostly positive.
func (r *Relaxation) normalize(e expression) expression {
	e.terms = sliceutil.MergeEqual(e.terms,
		func(a, b term) int { return cmp.Compare(a.column, b.column) },
		func(a, b term) term { return term{a.column, a.coefficient + b.coefficient} })
	result := expression{constant: e.constant, magnitude: e.magnitude}
	for index, terms := range r.groupTerms(e) {
		if index == noItem || 2*len(terms) < r.items[index].end-r.items[index].first {
			result.terms = append(result.terms, terms...)
			continue
		}
		item := r.items[index]
		coefficients := make([]int64, item.end-item.first)
		for _, t := range terms {
			coefficients[t.column-item.first] = t.coefficient
		}
		shift := selectShift(coefficients)
		result.constant += shift
		for option, coefficient := range coefficients {
			result.terms = append(result.terms, term{item.first + option, coefficient - shift})
		}
	}
	result.terms = slices.DeleteFunc(result.terms, func(t term) bool { return t.coefficient == 0 })
	return result
}

// selectShift returns the value of more than half of the coefficients, or else their minimum.
func selectShift(coefficients []int64) int64 {
	sorted := slices.Sorted(slices.Values(coefficients))
	first, _ := slices.BinarySearch(sorted, sorted[len(sorted)/2])
	if last := first + len(sorted)/2; last < len(sorted) && sorted[last] == sorted[first] {
		return sorted[first]
	}
	return sorted[0]
}

// computeRange returns the minimum and maximum of a normalised expression.
func (r *Relaxation) computeRange(e expression) (lo, hi int64) {
	lo, hi = e.constant, e.constant
	for index, terms := range r.groupTerms(e) {
		if index == noItem {
			termMin, termMax := r.Model.Range([]model.Term{r.columns[terms[0].column].variable.Times(terms[0].coefficient)})
			lo, hi = lo+termMin, hi+termMax
			continue
		}
		var itemMin, itemMax int64
		if len(terms) == r.items[index].end-r.items[index].first {
			itemMin, itemMax = terms[0].coefficient, terms[0].coefficient
		}
		for _, t := range terms {
			itemMin, itemMax = min(itemMin, t.coefficient), max(itemMax, t.coefficient)
		}
		lo, hi = lo+itemMin, hi+itemMax
	}
	return lo, hi
}

// countOperands returns the number of items in a normalised expression, and its integer terms.
func (r *Relaxation) countOperands(e expression) (itemCount int, integers []term) {
	for index, terms := range r.groupTerms(e) {
		if index == noItem {
			integers = append(integers, terms[0])
		} else {
			itemCount++
		}
	}
	return itemCount, integers
}

// toLinear converts the row e ≤ 0 to the variables of the model. It returns false if the result
// could overflow.
func (r *Relaxation) toLinear(e expression) (model.Linear, bool) {
	l, magnitude := model.Linear{Name: "assignment", Bound: -e.constant}, e.magnitude
	for _, t := range e.terms {
		c, coefficient := r.columns[t.column], t.coefficient
		switch d := r.Model.Domain(c.variable); {
		case c.item == noItem:
		case c.literal.Upper:
			l.Bound, coefficient = l.Bound-coefficient*d.Max, -coefficient
		default:
			l.Bound += coefficient * d.Min
		}
		l.Terms = append(l.Terms, c.variable.Times(coefficient))
		magnitude += math.Abs(float64(coefficient)) * r.computeMagnitude(c.variable)
	}
	l.Terms = normal.MergeTerms(l.Terms)
	return l, magnitude < 1<<58
}

// computeMagnitude returns the maximum of |v|, and at least 1.
func (r *Relaxation) computeMagnitude(v model.Var) float64 {
	return float64(max(1, r.Model.Domain(v).Max, -r.Model.Domain(v).Min))
}
