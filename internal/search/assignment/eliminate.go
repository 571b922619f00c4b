package assignment

import "slices"

// eliminateIntegers substitutes each integer that a row defines by options alone, such as a load or
// a total cost. A move of the local search then changes no integer.
func (x *extractor) eliminateIntegers() {
	const maxPassCount = 4 // one for each level of nested definitions
	for pass, hasChanged := 0, true; pass < maxPassCount && hasChanged; pass++ {
		hasChanged = false
		rowsByColumn := make([][]int, len(x.columns))
		for i, row := range x.rows {
			_, integers := x.countOperands(row)
			for _, t := range integers {
				rowsByColumn[t.column] = append(rowsByColumn[t.column], i)
			}
		}
		for column, rowIndices := range rowsByColumn {
			if definition, found := x.findDefinition(column, rowIndices); found {
				x.substitute(column, definition, rowIndices)
				hasChanged = true
			}
		}
		x.rows = slices.DeleteFunc(x.rows, func(row expression) bool {
			_, maxValue := x.computeRange(row)
			return row.magnitude > maxMagnitude || maxValue <= 0
		})
	}
}

// findDefinition returns an expression of options that can replace an integer column: one that it
// equals, or its only bound on one side if nothing favours moving away from that bound.
func (x *extractor) findDefinition(column int, rowIndices []int) (definition expression, found bool) {
	for _, i := range rowIndices {
		row := x.rows[i]
		sign := -row.findCoefficient(column)
		x.termCount += len(rowIndices)
		if _, integers := x.countOperands(row); len(integers) != 1 || sign != 1 && sign != -1 || row.magnitude > maxMagnitude || x.termCount > maxTermCount {
			continue
		}
		// The row is sign·(definition − column) ≤ 0.
		definition = x.express(x.columns[column].variable)
		definition.terms = slices.Clone(definition.terms)
		definition.addScaled(row, sign)
		definition = x.normalize(definition)
		lo, hi := x.computeRange(definition)
		d := x.Model.Domain(x.columns[column].variable)
		isOnlyBound := (sign > 0 && lo >= d.Min || sign < 0 && hi <= d.Max) && sign*x.cost.findCoefficient(column) >= 0 &&
			!slices.ContainsFunc(rowIndices, func(j int) bool { return j != i && sign*x.rows[j].findCoefficient(column) < 0 })
		if isOnlyBound || slices.ContainsFunc(rowIndices, func(j int) bool { return x.areOpposite(row, x.rows[j], column) }) {
			return definition, true
		}
	}
	return definition, false
}

// areOpposite reports whether two rows that contain column sum to 0, and so form an equation.
func (x *extractor) areOpposite(first, second expression, column int) bool {
	if first.findCoefficient(column) != -second.findCoefficient(column) || second.magnitude > maxMagnitude {
		return false
	}
	var sum expression
	sum.addScaled(first, 1)
	sum.addScaled(second, 1)
	x.termCount += len(sum.terms)
	sum = x.normalize(sum)
	return len(sum.terms) == 0 && sum.constant == 0
}

// substitute replaces an integer column by definition, and adds rows for the bounds of its domain.
func (x *extractor) substitute(column int, definition expression, rowIndices []int) {
	v := x.columns[column].variable
	replaceColumn := func(e *expression) {
		if coefficient := e.findCoefficient(column); coefficient != 0 {
			e.addScaled(x.express(v), -coefficient)
			e.addScaled(definition, coefficient)
			x.termCount += len(e.terms)
			*e = x.normalize(*e)
		}
	}
	replaceColumn(&x.cost)
	for _, i := range rowIndices {
		replaceColumn(&x.rows[i])
	}
	above, below := newConstant(-x.Model.Domain(v).Max), newConstant(x.Model.Domain(v).Min)
	above.addScaled(definition, 1)
	below.addScaled(definition, -1)
	x.addRow(above)
	x.addRow(below)
}
