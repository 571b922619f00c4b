package extract

import (
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// An outcome is one branch of a choice: its literals, and the domains that they tighten.
type outcome struct {
	literals []model.Lit
	changes  []domainEntry
}

func (o *outcome) lookUpDomain(v model.Var) (interval, bool) {
	if o != nil {
		for i := range o.changes {
			if o.changes[i].variable == v {
				return o.changes[i].interval, true
			}
		}
	}
	return interval{}, false
}

// domainIn returns the domain of v in option o.
func (e *Extraction) domainIn(o *modelOption, v model.Var) interval {
	if d, ok := o.lookUpDomain(v); ok {
		return d
	}
	return e.root.domains[v]
}

func (e *Extraction) entails(o *modelOption, l model.Lit) bool {
	return e.domainIn(o, l.Var).entails(l)
}

func (e *Extraction) refutes(o *modelOption, l model.Lit) bool { return e.entails(o, l.Not()) }

// A prober finds, by probing, the choice that determines the sizes of each task.
type prober struct {
	*reader
	// groupIDs holds the one-based exactly-one group of each variable, or 0.
	groupIDs []int32
	// mergedInto maps a task to the task of which it has become an option.
	mergedInto map[int32]int32
	// stepLimit is the step count at which probing stops.
	stepLimit int
}

// The limits of a choice, which bound the work of probing.
const (
	maxValues   = 64  // of an integer that selects an option
	maxLiterals = 256 // of an exactly-one group
	// Probing a project's modes takes a few steps per constraint. In other models every probe may
	// reach every variable, which would take quadratic time without a limit.
	baseStepLimit, stepsPerConstraint = 5_000_000, 100
)

// readOptions probes the exactly-one groups, then the Booleans, then the small integers. A task's
// options come from the first choice that determines one of its sizes.
func (r *reader) readOptions() bool {
	c := &prober{reader: r, groupIDs: make([]int32, len(r.roles)), mergedInto: map[int32]int32{}}
	c.stepLimit = r.root.steps + baseStepLimit + stepsPerConstraint*(len(r.model.Clauses)+len(r.model.Linears))
	for _, group := range c.findExactlyOneGroups() {
		branches := make([][]model.Lit, len(group))
		for k := range group {
			branches[k] = append(branches[k], group[k])
			for _, other := range slices.Concat(group[:k], group[k+1:]) {
				branches[k] = append(branches[k], other.Not())
			}
		}
		c.tryChoice(branches)
	}
	c.tryVariables(2, 2)
	c.tryVariables(3, maxValues)
	c.dropMerged()
	for task := range r.tasks {
		if r.tasks[task].Options == nil {
			r.addOptions(int32(task), []*outcome{nil})
		}
		if len(r.tasks[task].Options) == 0 {
			return false
		}
	}
	return true
}

func (p *prober) tryVariables(minValues, maxValues int64) {
	for v, d := range p.root.domains {
		role, valueCount := p.roles[v], d.hi-d.lo+1
		isUndecided := role.kind == unknown || (role.kind == size && p.tasks[role.task].Options == nil)
		if !isUndecided || valueCount < minValues || valueCount > maxValues {
			continue
		}
		branches := make([][]model.Lit, valueCount)
		for k := range branches {
			branches[k] = []model.Lit{model.Var(v).AtLeast(d.lo + int64(k)), model.Var(v).AtMost(d.lo + int64(k))}
		}
		p.tryChoice(branches)
	}
}

func (p *prober) canProbe() bool { return p.root.steps <= p.stepLimit && p.ctx.Err() == nil }

// tryChoice probes the branches, and makes them options of the tasks whose sizes they determine.
func (p *prober) tryChoice(branches [][]model.Lit) {
	selector := branches[0][0].Var
	if p.roles[selector].kind == attribute || !p.canProbe() {
		return
	}
	outcomes := p.probeBranches(branches)
	if len(outcomes) == 0 {
		return
	}
	decided := listDecidedVariables(outcomes)
	tasks := p.listAffectedTasks(decided, selector)
	switch {
	case len(tasks) == 0 && p.affectsOnlySums(outcomes, decided):
		tasks = []int32{p.newTask()}
	case len(tasks) == 0:
		return
	case len(tasks) > 1 && p.areAlternatives(tasks, outcomes):
		for _, task := range tasks[1:] {
			p.tasks[tasks[0]].uses = append(p.tasks[tasks[0]].uses, p.tasks[task].uses...)
			p.tasks[task].Options, p.mergedInto[task] = []modelOption{}, tasks[0]
		}
		tasks = tasks[:1]
	case len(tasks) > 1 && len(outcomes) > 2 && branches[1][0].Var != selector:
		return // Each task's own presence becomes its choice, and the group becomes a budget.
	}
	for _, task := range tasks {
		p.addOptions(task, outcomes)
		if task != tasks[0] {
			p.linkOutcomes(tasks[0], task, outcomes)
		}
	}
	for _, o := range outcomes {
		for _, change := range o.changes {
			if v := change.variable; !p.isTime(v) && p.roles[v].kind != attribute && slices.Contains(decided, v) {
				p.roles[v] = role{kind: attribute, task: tasks[0]}
			}
		}
	}
}

// probeBranches returns the outcomes of the branches that propagate without a conflict.
func (p *prober) probeBranches(branches [][]model.Lit) (outcomes []*outcome) {
	const maxChanges = 1024 // Lookups in an outcome are linear, so it must be short.
	root := p.root
	for _, literals := range branches {
		if !slices.ContainsFunc(literals, func(l model.Lit) bool { return !root.assume(l) }) && root.propagate() {
			o := &outcome{literals: literals}
			for _, old := range root.trail[:min(len(root.trail), maxChanges)] {
				if _, found := o.lookUpDomain(old.variable); !found {
					o.changes = append(o.changes, domainEntry{old.variable, root.domains[old.variable]})
				}
			}
			root.steps += len(o.changes) * len(o.changes) / 8 // a comparison costs less than a step
			outcomes = append(outcomes, o)
		}
		root.undo(0)
	}
	return outcomes
}

// listDecidedVariables returns the variables that every outcome tightens.
func listDecidedVariables(outcomes []*outcome) (decided []model.Var) {
	for _, change := range outcomes[0].changes {
		isUnchanged := func(o *outcome) bool {
			_, changed := o.lookUpDomain(change.variable)
			return !changed
		}
		if !slices.ContainsFunc(outcomes[1:], isUnchanged) {
			decided = append(decided, change.variable)
		}
	}
	return decided
}

// listAffectedTasks returns the tasks without options that have a size among variables. A duration
// or height alone is not a choice, as its minimum is always best.
func (p *prober) listAffectedTasks(variables []model.Var, selector model.Var) (tasks []int32) {
	for _, v := range variables {
		role := p.roles[v]
		if role.kind != size || p.tasks[role.task].Options != nil || slices.Contains(tasks, role.task) {
			continue
		}
		isPresence := func(u resourceUse) bool { return u.Presence.Var == v }
		if v != selector || slices.ContainsFunc(p.tasks[role.task].uses, isPresence) {
			tasks = append(tasks, role.task)
		}
	}
	return tasks
}

// affectsOnlySums reports whether a choice sets amounts but no times, like modes that differ only
// in their use of a budget.
func (p *prober) affectsOnlySums(outcomes []*outcome, decided []model.Var) bool {
	for _, o := range outcomes {
		for _, change := range o.changes {
			if v := change.variable; p.roles[v].kind != unknown || len(p.root.guarded.Of(int32(v))) > 0 {
				return false
			}
		}
	}
	inSum := func(v model.Var) bool { return len(p.root.linears.Of(int32(v))) > 0 }
	return len(decided) > 1 && slices.ContainsFunc(decided, inSum)
}

// linkOutcomes adds budgets that force tasks a and b to take the same outcome.
func (p *prober) linkOutcomes(a, b int32, outcomes []*outcome) {
	for _, outcome := range outcomes {
		budget := int32(len(p.Budgets))
		p.Budgets = append(p.Budgets, 0)
		for side, task := range []int32{a, b} {
			for k := range p.tasks[task].Options {
				if o := &p.tasks[task].Options[k]; o.outcome == outcome {
					o.Costs = append(o.Costs, problem.Amount{Index: budget, Quantity: int64(1 - 2*side)})
				}
			}
		}
	}
}
