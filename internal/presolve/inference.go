package presolve

import "github.com/cumulus-solver/cumulus/model"

// A Rule is the user-visible name of an inference rule.
type Rule string

// The rules that are stronger than bounds propagation of single constraints.
const (
	// Energy bounds the energy of tasks on an original cumulative.
	Energy Rule = "energy"
	// Span bounds the duration of a task by the lags from its origin to its end.
	Span Rule = "span"
	// Order infers the order of two disjoint tasks.
	Order Rule = "order"
	// Overlap bounds the total height of tasks that lags force to overlap.
	Overlap Rule = "overlap"
	// Disjunctive, Cliques and Lifting bound the energy on a cumulative that the option of the same
	// name inferred.
	Disjunctive Rule = "disjunctive"
	Cliques     Rule = "cliques"
	Lifting     Rule = "lifting"
	// Preemptive covers the durations of all tasks by sets that can run concurrently.
	Preemptive Rule = "preemptive"
)

// An Inference is a bound or a difference constraint derived by a [Rule].
type Inference struct {
	Rule Rule
	// Bound is the new bound, unless Lag has terms.
	Bound model.Lit
	// Lag is a new difference constraint.
	Lag model.Linear
	// Resource names the original cumulative that the inference depends on, if there is exactly
	// one.
	Resource string
	// Tasks are the tasks that the inference depends on. Their heights are unspecified.
	Tasks []model.Task
	// Support is the implied resource that the inference depends on, if any.
	Support *Support
}

// A justifyFunc lazily computes the Resource, Tasks and Support of an inference.
type justifyFunc func() Inference

// inferBound enforces bound, and reports it to the observer if it is new.
func (p *presolver) inferBound(bound model.Lit, rule Rule, justify justifyFunc) {
	if p.observe != nil && !p.failed && !p.isEntailed(bound) {
		inference := justify()
		inference.Rule, inference.Bound = rule, bound
		p.observe(inference)
	}
	p.enforceLiteral(bound)
}

// inferLag adds from + lag ≤ to, and reports it to the observer.
func (p *presolver) inferLag(from model.Var, lag int64, to model.Var, rule Rule, justify justifyFunc) {
	if from == to {
		if lag > 0 {
			p.inferBound(model.Lit{}.Not(), rule, justify)
		}
		return
	}
	linear := model.Linear{Name: string(rule), Terms: []model.Term{from.Times(1), to.Times(-1)}, Bound: -lag}
	if p.observe != nil && !p.failed {
		inference := justify()
		inference.Rule, inference.Lag = rule, linear
		p.observe(inference)
	}
	p.Linears, p.changed = append(p.Linears, linear), true
}
