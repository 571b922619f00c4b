package dimacs

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sat/pb"
)

// A Format is a file format for external solvers.
type Format string

// The formats.
const (
	CNF  Format = "cnf"
	WCNF Format = "wcnf"
	OPB  Format = "opb"
)

// A Writer streams a file. It numbers variables from 1.
type Writer struct {
	VariableCount, ConstraintCount int
	// IntSize is the bit length of the largest sum of absolute values on an OPB line.
	IntSize int
	// Legacy selects WCNF as it was before 2022, and the OPB header as it was before 2024.
	Legacy bool

	// softClauseCount and softWeightSum describe the objective in WCNF.
	softClauseCount int
	softWeightSum   uint64

	format  Format
	out     *bufio.Writer
	onError func(error)
	line    []byte
	steps   []pb.Step
}

// NewWriter returns a writer that calls onError whenever a write to w fails.
func NewWriter(w io.Writer, format Format, onError func(error)) *Writer {
	return &Writer{format: format, out: bufio.NewWriterSize(w, 1<<16), onError: onError}
}

// Flush writes what is buffered, and returns the first error.
func (w *Writer) Flush() error { return w.out.Flush() }

// NewVar returns the next variable.
func (w *Writer) NewVar() int {
	w.VariableCount++
	return w.VariableCount
}

// AddClause writes a hard clause.
func (w *Writer) AddClause(literals ...int) {
	if w.format == OPB {
		w.steps = w.steps[:0]
		for _, literal := range literals {
			w.steps = append(w.steps, pb.Step{Weight: 1, Literal: -literal})
		}
		w.AddAtMost(w.steps, int64(len(literals)-1))
		return
	}
	if w.format == WCNF && w.Legacy {
		w.line = append(strconv.AppendUint(w.line, w.hardWeight(), 10), ' ')
	} else if w.format == WCNF {
		w.line = append(w.line, "h "...)
	}
	for _, literal := range literals {
		w.line = append(strconv.AppendInt(w.line, int64(literal), 10), ' ')
	}
	w.ConstraintCount++
	w.endLine("0")
}

// AddAtMost writes an OPB constraint. It overwrites steps.
func (w *Writer) AddAtMost(steps []pb.Step, bound int64) {
	steps, constant := normalizeSum(steps)
	if len(steps) == 0 {
		if constant <= bound {
			return
		}
		// OPB has no empty sum, so the contradiction is written as x1 >= 2.
		steps, constant, bound = []pb.Step{{Weight: -1, Literal: 1}}, 2, 0
	}
	w.appendTerms(steps, -1, constant-bound)
	w.line = strconv.AppendInt(append(w.line, ">= "...), constant-bound, 10)
	w.ConstraintCount++
	w.endLine(" ;")
}

// WriteObjective writes soft clauses, or the objective line of OPB. It must precede all
// constraints. The constant becomes the weight of trueVariable, which the caller must force to be
// true. WCNF has no negative weights, so it omits a negative constant.
func (w *Writer) WriteObjective(steps []pb.Step, constant int64, trueVariable int) {
	if w.format == OPB {
		steps, shift := normalizeSum(steps)
		constant += shift
		if constant != 0 || len(steps) == 0 {
			steps = append(steps, pb.Step{Weight: constant, Literal: trueVariable})
		}
		w.line = append(w.line, "min: "...)
		w.appendTerms(steps, 1, 0)
		w.endLine(";")
		return
	}
	for _, step := range append(steps, pb.Step{Weight: constant, Literal: trueVariable}) {
		if step.Weight > 0 {
			w.softClauseCount++
			w.softWeightSum += uint64(step.Weight)
			w.line = fmt.Appendf(w.line, "%d %d ", step.Weight, -step.Literal)
			w.endLine("0")
		}
	}
}

// hardWeight is the weight of a hard clause in legacy WCNF.
func (w *Writer) hardWeight() uint64 { return w.softWeightSum + 1 }

func (w *Writer) appendTerms(steps []pb.Step, sign, degree int64) {
	low, high := arith.Abs(degree), uint64(0)
	for _, step := range steps {
		var carry uint64
		low, carry = bits.Add64(low, arith.Abs(step.Weight), 0)
		high += carry
		if sign*step.Weight >= 0 {
			w.line = append(w.line, '+')
		}
		w.line = append(strconv.AppendInt(w.line, sign*step.Weight, 10), " x"...)
		w.line = append(strconv.AppendInt(w.line, int64(step.Literal), 10), ' ')
	}
	w.IntSize = max(w.IntSize, bits.Len64(low))
	if high > 0 {
		w.IntSize = max(w.IntSize, 64+bits.Len64(high))
	}
}

func (w *Writer) endLine(end string) {
	w.line = append(append(w.line, end...), '\n')
	if _, err := w.out.Write(w.line); err != nil {
		w.onError(err)
	}
	w.line = w.line[:0]
}

// normalizeSum rewrites a sum in place so that each variable occurs once and is not negated, as
// some OPB parsers require.
func normalizeSum(steps []pb.Step) (merged []pb.Step, constant int64) {
	for i, step := range steps {
		if step.Literal < 0 {
			steps[i], constant = pb.Step{Weight: -step.Weight, Literal: -step.Literal}, constant+step.Weight
		}
	}
	merged = sliceutil.MergeEqual(steps,
		func(a, b pb.Step) int { return cmp.Compare(a.Literal, b.Literal) },
		func(a, b pb.Step) pb.Step { return pb.Step{Weight: a.Weight + b.Weight, Literal: a.Literal} })
	return slices.DeleteFunc(merged, func(step pb.Step) bool { return step.Weight == 0 }), constant
}

// A Header is the part of a file before the constraints.
type Header struct {
	VariableCount, ConstraintCount int
	// IntSize is [Writer.IntSize].
	IntSize int
	// HardWeight is the weight of a hard clause in legacy WCNF.
	HardWeight uint64
	// Digest is the SHA-256 of the body, in hexadecimal.
	Digest   string
	Comments []string
	Integers []Integer
}

// Header returns the counts of the body that has been written.
func (w *Writer) Header() Header {
	header := Header{VariableCount: w.VariableCount, ConstraintCount: w.ConstraintCount, IntSize: w.IntSize, HardWeight: w.hardWeight()}
	if w.Legacy {
		header.ConstraintCount += w.softClauseCount
	}
	return header
}

// WriteHeader must be called before the body is written.
func (w *Writer) WriteHeader(h Header) {
	prefix, problemLine := "c ", ""
	counts := fmt.Sprintf("#variable= %d #constraint= %d", h.VariableCount, h.ConstraintCount)
	switch {
	case w.format == CNF:
		problemLine = fmt.Sprintf("p cnf %d %d", h.VariableCount, h.ConstraintCount)
	case w.format == WCNF && w.Legacy:
		problemLine = fmt.Sprintf("p wcnf %d %d %d", h.VariableCount, h.ConstraintCount, h.HardWeight)
	case w.format == OPB && w.Legacy:
		prefix = "* "
	case w.format == OPB:
		prefix, counts = "* ", fmt.Sprintf("%s #equal= 0 intsize= %d", counts, max(h.IntSize, 1))
	}
	if problemLine == "" {
		w.endLine(prefix + counts)
	}
	w.endLine(fmt.Sprintf("%s%s %d %s", prefix, versionKey, Version, w.format))
	w.endLine(prefix + digestKey + " " + h.Digest)
	for _, comment := range slices.Concat(h.Comments, legendComments) {
		for line := range strings.FieldsFuncSeq(comment, func(r rune) bool { return r == '\n' || r == '\r' }) {
			w.endLine(prefix + line)
		}
	}
	for _, x := range h.Integers {
		w.endLine(prefix + x.String())
	}
	if problemLine != "" {
		w.endLine(problemLine)
	}
}
