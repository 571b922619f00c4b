package drat

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cumulus-solver/cumulus/backends"
	"github.com/cumulus-solver/cumulus/encode"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/sat/cdcl"
	"github.com/cumulus-solver/cumulus/model"
	"github.com/cumulus-solver/cumulus/project"
)

// ErrFalseClaim means that the formula is satisfiable, so the claim does not hold.
var ErrFalseClaim = errors.New("the formula to refute has a solution")

// A Claim says that a project has no schedule whose priority levels are lexicographically below Optima or,
// if that is nil, no schedule at all.
type Claim struct {
	Project *project.Project
	Optima  []int64
}

// Options configures the encoding.
type Options struct {
	// Decomposition is chosen by size if it is nil.
	Decomposition *encode.Decomposition
	PB            encode.PB
	MaxClauses    int64
}

// Stats holds the size of the formula and the conflict count of its refutation.
type Stats struct {
	encode.Size
	Conflicts int64
}

// Prove streams the negated claim to formula as DIMACS CNF, and then a DRAT refutation to proof.
// After an error, the output is invalid.
func Prove(ctx context.Context, claim Claim, formula, proof io.Writer, options Options) (Stats, error) {
	m, err := claim.buildNegation()
	if err != nil {
		return Stats{}, err
	}
	encoding, err := options.chooseEncoding(ctx, m)
	if err != nil {
		return Stats{}, err
	}
	written, err := encode.WriteCNF(ctx, formula, m, encoding, claim.formatComment())
	if err != nil {
		return Stats{}, err
	}
	conflicts, err := writeRefutation(ctx, m, encoding, proof)
	return Stats{written.Size, conflicts}, err
}

// buildNegation compiles the project without presolve, and requires an objective below the optimum.
func (c Claim) buildNegation() (*model.Model, error) {
	p := *c.Project
	if c.Optima != nil && p.Objective == project.Makespan {
		// The optimum never exceeds the project's deadline, so this deadline is at least as tight.
		p.Deadline = new(max(c.Optima[0]-1, -model.MaxValue))
		if len(c.Optima) > 1 {
			p.Deadline = &c.Optima[0]
		}
	}
	compiled, err := p.CompileLevel(slices.Repeat([]int64{project.Unbounded}, max(len(c.Optima)-1, 0))...)
	if err != nil {
		return nil, err
	}
	m := compiled.Model
	if c.Optima != nil {
		sums := append(slices.Clip(compiled.EarlierLevels), m.Objective)
		minima := sliceutil.Map(sums, func(sum []model.Term) int64 { minimum, _ := m.Range(sum); return minimum })
		if slices.Compare(minima, c.Optima) >= 0 {
			// The domains alone refute the negated claim, so the other constraints are unnecessary.
			m.Cumulatives, m.Linears, m.Clauses, m.Calendars, m.SoftCumulatives = nil, nil, nil, nil, nil
		}
		addLexicographicBound(m, sums, c.Optima)
	}
	m.Objective = nil
	return m, nil
}

// addLexicographicBound requires the sums to be lexicographically below the bounds.
func addLexicographicBound(m *model.Model, sums [][]model.Term, bounds []int64) {
	var isTied model.Lit // holds if no earlier sum is below its bound
	last := len(sums) - 1
	for k, sum := range sums[:last] {
		isBelow, staysTied := m.Bool(fmt.Sprintf("level %d is better", k+1)), m.Bool(fmt.Sprintf("level %d is tied", k+1))
		m.AddLinearIf(isTied, bounds[k], sum...)
		m.AddLinearIf(isBelow, bounds[k]-1, sum...)
		m.AddClause(isTied.Not(), isBelow, staysTied)
		isTied = staysTied
	}
	m.AddLinearIf(isTied, bounds[last]-1, sums[last]...)
}

func (c Claim) formatComment() string {
	if c.Optima == nil {
		return "satisfiable if the project has a schedule"
	}
	if len(c.Optima) > 1 {
		return fmt.Sprintf("satisfiable if the project has a schedule with objectives lexicographically below %d", c.Optima)
	}
	return fmt.Sprintf("satisfiable if the project has a schedule with an objective below %d", c.Optima[0])
}

// chooseEncoding prefers the time decomposition, whose refutations are shorter, unless it is far
// larger than the task decomposition.
func (o Options) chooseEncoding(ctx context.Context, m *model.Model) (encode.Options, error) {
	const maxSizeRatio = 8 // in clauses, of the time to the task decomposition
	byTime := encode.Options{Decomposition: encode.Time, PB: o.PB, MaxClauses: o.MaxClauses, Plain: true}
	if o.Decomposition != nil {
		byTime.Decomposition = *o.Decomposition
		return byTime, nil
	}
	byTask := byTime
	byTask.Decomposition = encode.Task
	taskSize, taskErr := encode.Estimate(ctx, m, byTask)
	limitedOptions := byTime
	if taskErr == nil {
		// An estimate far beyond maxSizeRatio would take seconds. The factor 4 leaves the encoder
		// its choice of forbidden sets, which may be that much larger.
		limitedOptions.MaxClauses = min(cmp.Or(o.MaxClauses, encode.DefaultMaxClauses), max(1, 4*maxSizeRatio*taskSize.Clauses))
	}
	timeSize, timeErr := encode.Estimate(ctx, m, limitedOptions)
	if taskErr == nil && (timeErr != nil || timeSize.Clauses > maxSizeRatio*taskSize.Clauses) {
		return byTask, nil
	}
	return byTime, timeErr
}

// writeRefutation encodes m again, which yields the same clauses as in the file, and solves them
// with proof logging.
func writeRefutation(ctx context.Context, m *model.Model, options encode.Options, w io.Writer) (conflicts int64, err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	solver, proof := cdcl.NewWithProof(w, stop)
	satisfiable := false
	_, err = encode.New(ctx, &backends.Numbered{Solver: solver}, m, options)
	if err == nil {
		satisfiable, err = solver.Solve(ctx)
	}
	if satisfiable {
		err = ErrFalseClaim
	}
	return solver.Conflicts(), cmp.Or(proof.Flush(), err)
}
