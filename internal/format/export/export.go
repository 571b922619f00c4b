package export

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/lcg"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// The keys of the comments that identify a file's project.
const (
	projectKey  = "project"
	deadlineKey = "deadline"
)

// Options selects the format, the encoding and the presolve.
type Options struct {
	encode.Options
	Format  Format
	Filters lcg.Filter
	// NoPresolve limits presolve to the critical path.
	NoPresolve bool
	// Warn, if set, is called when the file excludes schedules or presolve has already solved the problem.
	Warn func(message string)
}

func (o Options) emitWarning(message string) {
	if o.Warn != nil {
		o.Warn(message)
	}
}

const noPresolveHint = "; --no-presolve leaves the question to the solver"

// Write presolves a project and writes it. If presolve proves infeasibility, the file is a trivial
// unsatisfiable one. The statistics are zero for formats without clauses.
func Write(ctx context.Context, w io.Writer, p *project.Project, options Options) (encode.Stats, error) {
	if len(p.TieBreakers) > 0 && options.Format != CNF {
		return encode.Stats{}, fmt.Errorf("format %s: %w", options.Format, project.ErrSeveralLevels)
	}
	prepared, err := Prepare(ctx, p, options)
	if err != nil {
		return encode.Stats{}, err
	}
	projectHash, err := hashProject(prepared.Project)
	if err != nil {
		return encode.Stats{}, err
	}
	comments := []string{projectKey + " " + projectHash}
	if deadline := prepared.Project.Deadline; deadline != nil {
		comments = append(comments, fmt.Sprintf("%s %d", deadlineKey, *deadline))
	}
	if prepared.Infeasible {
		return WriteModel(ctx, w, nil, options, comments...)
	}
	if p.Deadline == nil {
		restriction := "no deadline was given, so the file " + prepared.describeRestriction()
		comments = append(comments, restriction)
		options.emitWarning(restriction + "; --deadline overrides this")
	}
	if options.Format != CNF && !options.NoPresolve && prepared.isOptimumKnown() {
		options.emitWarning(fmt.Sprintf("presolve has shown that the optimum is %d, so the file admits no other%s", prepared.Bound, noPresolveHint))
	}
	return WriteModel(ctx, w, prepared.Model, options, comments...)
}

// WriteModel writes a presolved model. A nil model means that presolve has proved infeasibility.
func WriteModel(ctx context.Context, w io.Writer, m *model.Model, options Options, comments ...string) (encode.Stats, error) {
	if m == nil {
		if options.NoPresolve {
			options.emitWarning("the windows alone leave no schedule, so the file is a trivial one")
		} else {
			options.emitWarning("presolve has shown that there is no schedule, so the file is a trivial one" + noPresolveHint)
		}
		m, comments = newUnsatisfiableModel(), append(comments, "Presolve has shown that there is no schedule.")
	}
	options.LegacyFormat = options.Format == WCNFLegacy || options.Format == OPBLegacy
	switch options.Format {
	case WCNF, WCNFLegacy:
		return encode.WriteWCNF(ctx, w, m, options.Options, comments...)
	case OPB, OPBLegacy:
		return encode.WriteOPB(ctx, w, m, options.Options, comments...)
	case LP:
		return encode.Stats{}, writeWithComments(w, `\`, comments, func(w io.Writer) error { return encode.WriteLP(ctx, w, m, options.Options) })
	case MiniZinc:
		return encode.Stats{}, writeWithComments(w, "%", comments, func(w io.Writer) error { return encode.WriteMiniZinc(w, m) })
	default:
		return encode.WriteCNF(ctx, w, m, options.Options, comments...)
	}
}

// writeWithComments buffers the comments, so that w receives nothing if writeBody rejects the model.
func writeWithComments(w io.Writer, prefix string, comments []string, writeBody func(io.Writer) error) error {
	buffered := bufio.NewWriter(w)
	for _, comment := range comments {
		fmt.Fprintln(buffered, prefix, comment)
	}
	if err := writeBody(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

func newUnsatisfiableModel() *model.Model {
	m := &model.Model{}
	scheduled := m.Bool("scheduled")
	m.AddClause(scheduled)
	m.AddClause(scheduled.Not())
	return m
}

// hashProject hashes the project's JSON form, so the hash does not depend on the input format. It omits the
// unit, which does not affect the encoding and is missing from the hash in older files.
func hashProject(p *project.Project) (string, error) {
	withoutUnit := *p
	withoutUnit.Unit = ""
	digest := sha256.New()
	err := instances.Write(digest, &withoutUnit, instances.JSON)
	return hex.EncodeToString(digest.Sum(nil)), err
}
