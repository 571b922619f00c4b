package presolve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/work"
	"github.com/cumulus-solver/cumulus/model"
)

// Options selects the rules. The zero Options runs only the cheap phase.
type Options struct {
	// Disjunctive finds, on each resource, a set of tasks whose heights exclude any overlap.
	Disjunctive bool
	// Cliques finds exclusive sets of tasks across resources and precedences.
	Cliques bool
	// Lifting infers redundant cumulatives, and bounds the makespan with them.
	Lifting bool
	// Auto uses all three, and retains only the cumulatives that are likely to speed up a search.
	Auto bool
	// Effort limits the work of the expensive phase, in units of about a microsecond. Zero means
	// [DefaultEffort].
	Effort int64
	// Upper, if set, keeps only the solutions whose objective is at most *Upper.
	Upper *int64
	// Observe, if set, receives each inference of a [Rule], in order. Consequences of bounds
	// propagation are not reported.
	Observe func(Inference)
}

// DefaultEffort is the default of [Options.Effort].
const DefaultEffort = 100_000

// stepsPerUnit is the number of inner-loop steps in a unit of [Options.Effort].
const stepsPerUnit = 500

// Result is the output of presolve.
type Result struct {
	// Infeasible is set if there is no solution. Model is then the input model, and the other
	// fields are zero.
	Infeasible bool
	// Model is in normal form, with the same variables and solutions but tighter domains. It may
	// have additional constants. Its Domains are a copy; its constraints may alias the input model,
	// but appending to them is safe.
	Model *model.Model
	// Exclusive holds implied cumulatives whose heights and limit are 1.
	Exclusive []model.Cumulative
	// Lifted holds the other implied cumulatives, best first.
	Lifted []model.Cumulative
	// Bound is a lower bound on the objective.
	Bound int64
	// Truncated is true if a higher effort might infer more.
	Truncated bool
}

// Run presolves m, which must be in normal form, and does not modify it. If ctx is done, Run
// returns the inferences made so far.
func Run(ctx context.Context, m *model.Model, options Options) Result {
	p := newPresolver(ctx, m)
	p.observe = options.Observe
	if options.Upper != nil {
		p.limitObjective(*options.Upper)
	}
	p.propagate()
	p.boundSpans()
	p.boundByEnergy()
	result := Result{Model: p.Model}
	if !p.shouldStop() && (options.Disjunctive || options.Cliques || options.Lifting || options.Auto) {
		result.Exclusive, result.Lifted, result.Truncated = p.runExpensivePhase(options)
	}
	if p.failed {
		return Result{Infeasible: true, Model: m}
	}
	p.dropFixedEnds()
	result.Bound, _ = p.Range(p.Objective)
	return result
}

// runExpensivePhase runs the rules that options selects, and returns the implied cumulatives.
func (p *presolver) runExpensivePhase(options Options) (exclusive, lifted []model.Cumulative, truncated bool) {
	policy := explicitPolicy
	if options.Auto {
		options.Disjunctive, options.Cliques, options.Lifting, policy = true, true, true, autoPolicy
	}
	p.budget.SetRemaining(arith.AddProduct(0, cmp.Or(options.Effort, DefaultEffort), stepsPerUnit))
	p.changed = false
	r := newReasoner(p)
	r.runRules(options)
	truncated = !p.budget.HasRemaining() || r.relations == nil
	p.budget.SetRemaining(math.MaxInt64)
	if p.changed {
		p.propagate()
	}
	exclusive, lifted = r.toCumulatives(r.selectImplied(policy))
	return exclusive, lifted, truncated
}

// A presolver holds the model that is being tightened.
type presolver struct {
	*model.Model
	budget  *work.Budget
	observe func(Inference)
	// graph holds the differences that the linear constraints imply.
	graph *graph.Graph
	// changed is set when a domain shrinks, and failed when one would become empty.
	changed, failed bool
	// trail, unless nil, records the domain changes so that a probe can undo them.
	trail []domainChange
}

func newPresolver(ctx context.Context, m *model.Model) *presolver {
	p := &presolver{Model: m.Fork(), budget: work.NewBudget(ctx)}
	p.Cumulatives = slices.Clone(p.Cumulatives) // dropFixedEnds modifies them
	return p
}

// shouldStop reports whether the model is infeasible or the context is done.
func (p *presolver) shouldStop() bool { return p.failed || p.budget.Cancelled() }

// limitObjective requires that the objective is at most upper.
func (p *presolver) limitObjective(upper int64) {
	lo, hi := p.Range(p.Objective)
	cut := model.Linear{Name: "objective", Terms: p.Objective, Bound: upper}
	switch {
	case upper >= hi:
	case upper < lo:
		p.failed = true
	case len(p.Objective) == 1:
		p.propagateLinear(cut)
	default:
		p.Linears = append(p.Linears, cut)
	}
}

// dropFixedEnds restores the normal form where a duration has become fixed.
func (p *presolver) dropFixedEnds() {
	hasRedundantEnd := func(t model.Task) bool { return t.End != 0 && p.Domain(t.Duration).Fixed() }
	for k := range p.Cumulatives {
		c := &p.Cumulatives[k]
		if !slices.ContainsFunc(c.Tasks, hasRedundantEnd) {
			continue
		}
		c.Tasks = slices.Clone(c.Tasks)
		for i, task := range c.Tasks {
			if hasRedundantEnd(task) {
				c.Tasks[i].End = 0
			}
		}
	}
}
