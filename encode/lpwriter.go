package encode

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/model"
)

// A column is a variable of an LP file.
type column struct {
	prefix byte
	number int64
	// time is set only if prefix is 'b'.
	time int64
}

func newValueColumn(v model.Var) column { return column{prefix: 'x', number: int64(v)} }
func newStepColumn(v model.Var, t int64) column {
	return column{prefix: 'b', number: int64(v), time: t}
}

func (c column) String() string {
	switch {
	case c.prefix != 'b':
		return fmt.Sprintf("%c%d", c.prefix, c.number)
	case c.time < 0:
		return fmt.Sprintf("b%d_m%d", c.number, -c.time)
	}
	return fmt.Sprintf("b%d_%d", c.number, c.time)
}

func (c column) compare(other column) int {
	return cmp.Or(cmp.Compare(other.prefix, c.prefix), cmp.Compare(c.number, other.number), cmp.Compare(c.time, other.time))
}

type lpTerm struct {
	coefficient int64
	column      column
}

// An expression is a constant plus a weighted sum of columns.
type expression struct {
	constant int64
	terms    []lpTerm
}

func newExpression(c column) expression { return expression{terms: []lpTerm{{1, c}}} }

func (e *expression) add(factor int64, other expression) {
	e.constant += factor * other.constant
	for _, term := range other.terms {
		e.terms = append(e.terms, lpTerm{factor * term.coefficient, term.column})
	}
}

// mergeTerms returns the terms with each column at most once, as LP parsers require.
func (e *expression) mergeTerms() []lpTerm {
	terms := sliceutil.MergeEqual(e.terms,
		func(a, b lpTerm) int { return a.column.compare(b.column) },
		func(a, b lpTerm) lpTerm { return lpTerm{a.coefficient + b.coefficient, a.column} })
	return slices.DeleteFunc(terms, func(term lpTerm) bool { return term.coefficient == 0 })
}

// An lpWriter streams the rows of an LP file, and declares the columns at the end.
type lpWriter struct {
	ctx                       context.Context
	out                       *bufio.Writer
	rowCount, loadColumnCount int64
	binaryColumns             []column
	// isDryRun makes writeRow check the coefficients without writing the row.
	isDryRun bool
	// precisionErr describes the first coefficient above maxLPCoefficient.
	precisionErr error
}

// maxLPCoefficient is the inverse of the usual integrality tolerance of MIP solvers. With a larger
// coefficient, a value that a solver accepts as an integer can change a row by more than 1.
const maxLPCoefficient = 1_000_000

// cutRow is the kind of the redundant rows, which are omitted if a coefficient is too large.
const cutRow = "cut"

// findScale returns the divisor that brings all coefficients within maxLPCoefficient, which is 1 if they already are.
func findScale(terms []lpTerm) (int64, error) {
	var divisor, maxMagnitude int64
	var maxTerm lpTerm
	for _, term := range terms {
		magnitude := max(term.coefficient, -term.coefficient)
		divisor = arith.GCD(divisor, magnitude)
		if magnitude > maxMagnitude {
			maxMagnitude, maxTerm = magnitude, term
		}
	}
	switch {
	case maxMagnitude <= maxLPCoefficient:
		return 1, nil
	case maxMagnitude/divisor <= maxLPCoefficient:
		return divisor, nil
	}
	return 1, fmt.Errorf("the coefficient %d of %v exceeds %d times the greatest common divisor of its row, which a floating-point MIP solver "+
		"cannot resolve: use larger units or another format", maxTerm.coefficient, maxTerm.column, maxLPCoefficient)
}

func newLPWriter(ctx context.Context, w io.Writer) *lpWriter {
	return &lpWriter{ctx: ctx, out: bufio.NewWriterSize(w, 1<<16)}
}

// canContinue reports whether no error has occurred and the context is not canceled.
func (w *lpWriter) canContinue() bool {
	_, err := w.out.Write(nil)
	return err == nil && w.ctx.Err() == nil && w.precisionErr == nil
}

// writeHeader writes the comments and the objective. The objective lists every integer column, even
// with coefficient 0, because some parsers reject bounds on a column that has not appeared. The
// column x0 is fixed at 0, and is the placeholder in otherwise empty rows.
func (w *lpWriter) writeHeader(m *model.Model) {
	w.out.WriteString("\\ xV is variable V of the model. bV_T is 1 if xV <= T, with m for a minus sign.\n")
	terms := make([]lpTerm, len(m.Domains)+1)
	for v := range terms {
		terms[v].column = newValueColumn(model.Var(v))
		if name := m.Domain(model.Var(v)).Name; name != "" {
			fmt.Fprintf(w.out, "\\ x%d%s\n", v, formatNameComment("is", name))
		}
	}
	for _, term := range m.Objective {
		terms[term.Var].coefficient = term.Coefficient
	}
	if _, err := findScale(terms); err != nil {
		w.precisionErr = fmt.Errorf("LP objective: %w", err)
	}
	w.out.WriteString("Minimize\n objective:")
	w.writeTerms(terms)
	w.out.WriteString("\nSubject To\n")
	w.writeAtMostZero("zero", newExpression(newValueColumn(0)))
}

func (w *lpWriter) newLoadColumn() column {
	w.loadColumnCount++
	return column{prefix: 'u', number: w.loadColumnCount}
}

func (w *lpWriter) writeAtMostZero(kind string, e expression) { w.writeRow(kind, e, "<=") }
func (w *lpWriter) writeEqualsZero(kind string, e expression) { w.writeRow(kind, e, "=") }

func (w *lpWriter) writeRow(kind string, e expression, relation string) {
	terms := e.mergeTerms()
	if len(terms) == 0 {
		terms = newExpression(newValueColumn(0)).terms
	}
	scale, err := findScale(terms)
	if err != nil && kind != cutRow && w.precisionErr == nil {
		w.precisionErr = fmt.Errorf("LP row of kind %s: %w", kind, err)
	}
	if err != nil || w.isDryRun {
		return
	}
	// Rounding the bound down is exact: an equation has unit coefficients, and only integer columns are scaled.
	for i := range terms {
		terms[i].coefficient /= scale
	}
	w.rowCount++
	fmt.Fprintf(w.out, " %s%d:", kind, w.rowCount)
	w.writeTerms(terms)
	fmt.Fprintf(w.out, " %s %d\n", relation, arith.FloorDiv(-e.constant, scale))
}

// writeTerms wraps lines to stay within the 255 characters that strict parsers allow.
func (w *lpWriter) writeTerms(terms []lpTerm) {
	const termsPerLine = 4
	for i, term := range terms {
		if i > 0 && i%termsPerLine == 0 {
			w.out.WriteString("\n ")
		}
		fmt.Fprintf(w.out, " %s%v", formatCoefficient(term.coefficient, " "), term.column)
	}
}

func (w *lpWriter) writeFooter(m *model.Model) error {
	if err := cmp.Or(w.ctx.Err(), w.precisionErr); err != nil {
		return err
	}
	w.out.WriteString("Bounds\n")
	for v := range model.Var(len(m.Domains) + 1) {
		fmt.Fprintf(w.out, " %d <= x%d <= %d\n", m.Domain(v).Min, v, m.Domain(v).Max)
	}
	w.out.WriteString("Generals\n")
	for v := range len(m.Domains) + 1 {
		fmt.Fprintf(w.out, " x%d\n", v)
	}
	if len(w.binaryColumns) > 0 {
		w.out.WriteString("Binaries\n")
	}
	for _, c := range w.binaryColumns {
		fmt.Fprintf(w.out, " %v\n", c)
	}
	w.out.WriteString("End\n")
	return w.out.Flush()
}
