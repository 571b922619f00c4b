package encode

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/model"
)

// WriteCNF streams the clauses of [New] to w in the DIMACS format, with variables numbered from 1.
// The header contains the given comments and the SAT variables of each integer. If the estimated or
// actual size exceeds [Options.MaxClauses], it returns a [*TooLargeError] and writes nothing.
func WriteCNF(ctx context.Context, w io.Writer, m *model.Model, options Options, comments ...string) (Stats, error) {
	return writeFormula(ctx, w, dimacs.CNF, m, options, comments)
}

// WriteWCNF is like [WriteCNF], but writes the format of the MaxSAT Evaluations since 2022. The
// cost of an assignment is its objective. If the objective can be negative, a comment "offset N"
// gives the number to add to the cost.
func WriteWCNF(ctx context.Context, w io.Writer, m *model.Model, options Options, comments ...string) (Stats, error) {
	return writeFormula(ctx, w, dimacs.WCNF, m, options, comments)
}

// WriteOPB is like [WriteCNF], but writes the format of the pseudo-Boolean competitions and
// includes the objective. With [Auto], resource limits and other long sums are written as
// pseudo-Boolean constraints, and each counts as one clause.
func WriteOPB(ctx context.Context, w io.Writer, m *model.Model, options Options, comments ...string) (Stats, error) {
	return writeFormula(ctx, w, dimacs.OPB, m, options, comments)
}

// writeFormula encodes m twice, because the header contains the counts and the hash of the body,
// and no clause is stored in memory.
func writeFormula(ctx context.Context, w io.Writer, format dimacs.Format, m *model.Model, options Options, comments []string) (Stats, error) {
	if options.Decomposition == Lazy {
		return Stats{}, errors.New("the lazy decomposition adds clauses while solving, so it cannot be written to a file: use time or task")
	}
	p, err := prepareProblem(ctx, nil, m, options, format == dimacs.OPB)
	if err != nil {
		return Stats{}, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	digest := sha256.New()
	firstPass := dimacs.NewWriter(digest, format, cancel)
	firstPass.Legacy = options.LegacyFormat
	e, err := writeBody(ctx, firstPass, format, p)
	if err != nil {
		return Stats{}, err
	}
	header := firstPass.Header()
	header.Digest = hex.EncodeToString(digest.Sum(nil))
	header.Comments, header.Integers = append(e.buildComments(format), comments...), e.describeIntegers()
	out := dimacs.NewWriter(w, format, cancel)
	out.Legacy = options.LegacyFormat
	out.WriteHeader(header)
	if _, err := writeBody(ctx, out, format, p); err != nil {
		return Stats{}, err
	}
	return e.collectStats(), nil
}

func writeBody(ctx context.Context, out *dimacs.Writer, format dimacs.Format, p *problem) (*encoder, error) {
	e := newEncoder(ctx, out, p)
	if p.useNativePB {
		e.Native = out.AddAtMost
	}
	if format != dimacs.CNF {
		e.addObjective(out)
	}
	err := e.encodeModel()
	if flushErr := out.Flush(); flushErr != nil {
		return nil, flushErr
	}
	return e, err
}

// addObjective must be called before any clause is added, as the OPB format requires.
func (e *encoder) addObjective(out *dimacs.Writer) {
	e.setCategory(categoryObjective)
	sum := e.buildSum(e.model.Objective)
	trueLiteral := e.NewVar()
	if len(e.model.Objective) > 0 {
		out.WriteObjective(sum.Flatten(), sum.Constant, trueLiteral)
	}
	e.Add(trueLiteral)
}

func (e *encoder) buildComments(format dimacs.Format) []string {
	pbName := e.options.PB.String()
	if e.options.SumEncoder != nil {
		pbName = "custom"
	}
	comments := []string{fmt.Sprintf("decomposition %v, pb %s", e.options.Decomposition, pbName)}
	if minObjective := e.buildSum(e.model.Objective).Constant; format == dimacs.WCNF && minObjective < 0 {
		comments = append(comments, fmt.Sprintf("offset %d", minObjective))
	}
	return comments
}

// describeIntegers returns the header entries for the variables of the caller's model.
func (e *encoder) describeIntegers() []dimacs.Integer {
	integers := make([]dimacs.Integer, e.variableCount)
	for i := range integers {
		x := e.integers[i+1]
		integers[i] = dimacs.Integer{
			Number: i + 1, Name: e.model.Domains[i].Name, Min: x.Min, Max: x.Max,
			Values: e.sparseDomains[model.Var(i+1)], FirstVariable: x.FirstVariable(),
		}
		for _, bit := range x.Bits() {
			integers[i].Weights = append(integers[i].Weights, bit.Weight)
		}
	}
	return integers
}
