package flatzinc

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/format/export"
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/translate"
	"github.com/cumulus-solver/cumulus/internal/sat/dimacs"
	"github.com/cumulus-solver/cumulus/model"
)

// digestKey names the comment that holds the SHA-256 of the encoded FlatZinc file.
const digestKey = "flatzinc"

// A Source is a translated FlatZinc file with its digest.
type Source struct {
	translation *translate.Translation
	digest      string
}

// ReadSource translates a file for [Source.Encode] and [Source.Decode].
func ReadSource(ctx context.Context, in io.Reader) (*Source, error) {
	digest := sha256.New()
	t, err := translate.Read(ctx, io.TeeReader(in, digest), translate.Options{})
	if err != nil {
		return nil, err
	}
	return &Source{t, hex.EncodeToString(digest.Sum(nil))}, nil
}

// Encode presolves the model and writes it. It fails if the model does not cover the file's
// domains.
func (s *Source) Encode(ctx context.Context, w io.Writer, options export.Options) (encode.Stats, error) {
	if err := s.translation.CheckCoverage(nil); err != nil {
		return encode.Stats{}, err
	}
	m, _ := options.Narrow(ctx, s.translation.Model, nil)
	if ctx.Err() != nil {
		return encode.Stats{}, ctx.Err()
	}
	return export.WriteModel(ctx, w, m, options, digestKey+" "+s.digest)
}

// Decode checks that a file from [Source.Encode] and a solver's result belong to the source, and
// prints the result in FlatZinc's output format. It reports whether the result has a solution, and
// whether it proves optimality or unsatisfiability.
func (s *Source) Decode(ctx context.Context, out io.Writer, file *dimacs.File, result *dimacs.Result,
	warn func(string),
) (hasSolution, isComplete bool, err error) {
	if digest, _ := file.FindComment(digestKey); digest != s.digest {
		return false, false, errors.New("it encodes another file, or another version of this FlatZinc file")
	}
	if err := file.Verify(result); err != nil {
		return false, false, err
	}
	t := s.translation
	if result.Status == dimacs.Unsatisfiable {
		if err := export.CheckRefutation(ctx, t.Model); err != nil {
			return false, false, err
		}
	}
	p := printer{out: out, translation: t}
	if result.HasModel() {
		p.pending, err = readAssignment(t.Model, file, result)
		if err != nil {
			return false, false, err
		}
	}
	isOptimal := result.Status == dimacs.Optimal && file.Format != dimacs.CNF && t.Goal != syntax.Satisfy
	if err := p.flush(); err != nil {
		return false, false, err
	}
	isComplete = (isOptimal || result.Status == dimacs.Unsatisfiable) && p.isSearchExhaustive(warn)
	return result.HasModel(), isComplete, p.printStatus(isComplete)
}

func readAssignment(m *model.Model, file *dimacs.File, result *dimacs.Result) (model.Assignment, error) {
	a, err := export.ReadAssignment(m, file, result)
	if err != nil {
		return nil, err
	}
	if err := m.Check(a); err != nil {
		return nil, fmt.Errorf("the solver's assignment violates the model, so the encoding is corrupt or truncated: %w", err)
	}
	return a, nil
}
