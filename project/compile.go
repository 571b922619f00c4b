package project

import (
	"context"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

// Compile converts the project to a model with the same optimum. Every task ends by a derived
// horizon, which keeps an optimal schedule but may exclude others: to add constraints to the model,
// give the tasks bounds and use [Project.CompileBounded].
//
// The model's objective is never below the [Project.Value] of the solution's schedule, and equals
// it at an optimum. The project must not change while the result is in use.
//
// With TieBreakers it returns [ErrSeveralLevels]: use [Project.CompileLevel].
func (p *Project) Compile() (*Compiled, error) {
	if len(p.TieBreakers) > 0 {
		return nil, ErrSeveralLevels
	}
	return p.compile(false, p.Objective)
}

// CompileAll converts the project to a model without an objective, whose solutions match the
// project's schedules one to one. It fails if a task's times have no upper bound.
func (p *Project) CompileAll() (*Compiled, error) { return p.compile(true, None) }

// CompileBounded is [Project.CompileAll] with the objective. No horizon excludes any schedule, so
// the optimum stays correct when constraints are added to the model.
func (p *Project) CompileBounded() (*Compiled, error) {
	if len(p.TieBreakers) > 0 {
		return nil, ErrSeveralLevels
	}
	return p.compile(true, p.Objective)
}

// compile builds the model. With keepAll, each schedule corresponds to exactly one solution.
func (p *Project) compile(keepAll bool, objective Objective) (*Compiled, error) {
	bp, err := p.computeBounds()
	if err != nil {
		return nil, err
	}
	boundTimes := bp.boundByHorizon
	if keepAll {
		boundTimes = bp.boundByLags
	}
	if err := boundTimes(); err != nil {
		return nil, err
	}
	return bp.lower(context.Background(), keepAll, objective)
}

// lower builds the model. It returns the error of ctx if that ends first.
func (bp *boundedProject) lower(ctx context.Context, keepAll bool, objective Objective) (*Compiled, error) {
	c := newCompiler(ctx, bp)
	c.classes, c.hasObjective = bp.findClasses(keepAll), objective != None
	size, _ := bp.estimateModelSize(c.classes)
	if err := c.reserveSize(size); err != nil {
		return nil, err
	}
	for i := 0; i < len(bp.Tasks) && ctx.Err() == nil; i++ {
		c.addTask(i)
		if keepAll {
			c.fixAbsentTimes(i)
		}
	}
	for r := 0; r < len(bp.Resources) && ctx.Err() == nil; r++ {
		c.addResource(r)
		if err := c.addSetups(r); err != nil {
			return nil, err
		}
	}
	c.addAssignmentConstraints()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, l := range bp.lags {
		c.addPrecedence(c.buildCondition(l), c.timeOf(l.from), l.gap, c.timeOf(l.to))
	}
	c.addSelection()
	c.addStocks()
	if bp.level != nil {
		c.addLevel()
	} else if c.hasObjective {
		c.addObjective()
	}
	if err := c.Model.Validate(); err != nil {
		return nil, fmt.Errorf("the project's numbers are too large together: %w", err)
	}
	return c.Compiled, nil
}

type compiler struct {
	*boundedProject
	*Compiled
	ctx context.Context
	// estimatedSize is checked against [MaxModelSize].
	estimatedSize int64
	hasObjective  bool
	// setupTimes holds the sum of the setups of each machine, if the objective has that term.
	setupTimes   []model.Var
	constants    map[int64]model.Var
	conjunctions map[[2]model.Lit]model.Lit
	// resourceTasks holds, for each resource, the tasks that may have a demand on it.
	resourceTasks [][]model.Task
	// assignedCosts holds, for each non-renewable resource, the consumption by assignments.
	assignedCosts map[int32][]model.Term
	// termBuffer is one allocation shared by the many linear constraints of two terms.
	termBuffer []model.Term
	// resourceBuffer is scratch space for the resource indices of one task.
	resourceBuffer []int
}

func newCompiler(ctx context.Context, bp *boundedProject) *compiler {
	tasks, precedenceCount := len(bp.Tasks), len(bp.lags)+len(bp.Tasks)
	m := &model.Model{Domains: make([]model.Domain, 0, tasks+32), Linears: make([]model.Linear, 0, precedenceCount)}
	for i := range bp.Tasks {
		m.Int(bp.Tasks[i].Name, bp.bounds[i].start.lo, bp.bounds[i].start.hi)
	}
	return &compiler{
		ctx:            ctx,
		boundedProject: bp,
		Compiled:       &Compiled{Model: m, source: bp.Project, original: bp.source, assigneesByName: bp.assigneeIndex, tasks: make([]taskVars, tasks)},
		constants:      make(map[int64]model.Var, 32),
		conjunctions:   map[[2]model.Lit]model.Lit{},
		resourceTasks:  make([][]model.Task, len(bp.Resources)),
		assignedCosts:  map[int32][]model.Term{},
		termBuffer:     make([]model.Term, 0, 2*precedenceCount),
	}
}

func (c *compiler) addConstant(value int64) model.Var {
	v, found := c.constants[value]
	if !found {
		v = c.Model.Const(value)
		c.constants[value] = v
	}
	return v
}

// addVariable returns a new variable, or a shared constant if values is a single value.
func (c *compiler) addVariable(owner, role string, values interval) model.Var {
	if values.isFixed() {
		return c.addConstant(values.lo)
	}
	return c.Model.Int(owner+"."+role, values.lo, values.hi)
}

// A timeExpr is a variable plus a constant.
type timeExpr struct {
	base   model.Var
	offset int64
}

func (c *compiler) timeOf(p endpoint) timeExpr {
	switch end := c.tasks[p.task].end; {
	case !p.end:
		return timeExpr{base: c.Start(int(p.task))}
	case end != 0:
		return timeExpr{base: end}
	}
	return timeExpr{c.Start(int(p.task)), c.bounds[p.task].duration.lo}
}

func (c *compiler) endOf(task int) timeExpr { return c.timeOf(endpoint{int32(task), true}) }

// evaluate returns the value of the expression in an assignment.
func (m timeExpr) evaluate(a model.Assignment) int64 { return a[m.base] + m.offset }

// addPrecedence requires before + gap ≤ after if condition holds.
func (c *compiler) addPrecedence(condition model.Lit, before timeExpr, gap int64, after timeExpr) {
	offset := len(c.termBuffer)
	c.termBuffer = append(c.termBuffer, before.base.Times(1), after.base.Times(-1))
	precedence := model.Linear{Terms: c.termBuffer[offset : offset+2 : offset+2], Bound: after.offset - before.offset - gap, If: condition}
	c.Model.Linears = append(c.Model.Linears, precedence)
}

func (c *compiler) addResource(r int) {
	resource := &c.Resources[r]
	capacity := c.addVariable(resource.Name, "capacity", resource.Capacity.intervalOr(interval{}))
	c.capacities = append(c.capacities, capacity)
	if assignee, found := c.assigneeIndex[resource.Name]; found && len(c.classes.members[assignee]) > 1 {
		resource = resource.buildClassResource(int64(len(c.classes.members[assignee])))
		capacity = c.addConstant(resource.Capacity.lo)
	}
	if resource.Overload != nil {
		resource, capacity = resource.includeOverload(), c.addLoadLimit(resource, capacity)
	}
	switch users := c.listUnfinishedUsers(r); {
	case len(users)+len(c.assignedCosts[int32(r)]) == 0:
	case resource.NonRenewable:
		c.addBudget(r, capacity)
	case len(resource.Calendar) > 0:
		c.addCalendars(resource, resource.removeBreaks(), users)
	default:
		c.addCumulative(resource.Name, users, capacity)
	}
}

func (c *compiler) addBudget(r int, capacity model.Var) {
	budget := model.Linear{Name: c.Resources[r].Name}
	addTerm := func(term model.Term) {
		if d := c.Model.Domain(term.Var); d.Fixed() {
			budget.Bound -= term.Coefficient * d.Min
		} else {
			budget.Terms = append(budget.Terms, term)
		}
	}
	for _, user := range c.resourceTasks[r] {
		addTerm(user.Height.Times(1))
	}
	for _, term := range c.assignedCosts[int32(r)] {
		addTerm(term)
	}
	addTerm(capacity.Times(-1))
	c.Model.Linears = append(c.Model.Linears, budget)
}

// addCalendars lets the tasks that pause overlap the resource's breaks. Their load needs no limit
// during a break, since each of them also runs just before it. withoutBreaks is resource
// itself if that has no breaks.
func (c *compiler) addCalendars(resource, withoutBreaks *Resource, users []model.Task) {
	nonPausing := slices.DeleteFunc(slices.Clone(users), func(user model.Task) bool { return c.Tasks[user.Origin-1].Pauses })
	if len(nonPausing) == len(users) || withoutBreaks == resource {
		c.addCalendar(resource, users)
		return
	}
	c.addCalendar(c.widenBreaks(resource, withoutBreaks, nonPausing), users)
	if len(nonPausing) > 0 {
		c.addCalendar(resource, nonPausing)
	}
}

// addCalendar uses the maximum capacity as the limit, and adds a fixed task for each window with a
// lower capacity.
func (c *compiler) addCalendar(resource *Resource, users []model.Task) {
	span := interval{infinity, -infinity}
	for _, user := range users {
		e := &c.bounds[user.Origin-1]
		span = span.hull(interval{e.start.lo, e.end.hi})
	}
	windows := resource.listCapacityWindows(resource.Capacity.lo, span.lo, span.hi)
	var limit int64
	for _, w := range windows {
		limit = max(limit, w.Capacity)
	}
	for _, w := range windows {
		if w.Capacity < limit {
			users = append(users, model.Task{
				Name: "calendar", Origin: c.addConstant(w.From), Duration: c.addConstant(w.To - w.From), Height: c.addConstant(limit - w.Capacity),
			})
		}
	}
	c.addCumulative(resource.Name, users, c.addConstant(limit))
}
