package project

// Stocks: the producer-consumer form of cumulative (Simonis and Cornelissens).

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/model"
)

func (s *Stock) levelRange() Range {
	if s.Max == nil {
		return AtLeast(s.Min)
	}
	return Between(s.Min, *s.Max)
}

func (rp *resolvedProject) resolveStocks() error {
	rp.stockIndex = make(map[string]int, len(rp.Stocks))
	for k := range rp.Stocks {
		s := &rp.Stocks[k]
		if err := cmp.Or(registerName(rp.stockIndex, s.Name, k), s.validate()); err != nil {
			return &InvalidError{InStocks, k, fmt.Sprintf("%s: %v", formatLabel("stock", s.Name, k), err)}
		}
	}
	return nil
}

func (s *Stock) validate() error {
	if levels := s.levelRange(); levels.lo > levels.hi {
		return fmt.Errorf("the min %d is above the max %d", levels.lo, levels.hi)
	}
	return cmp.Or(levelLimits.validateNumber("initial level", s.Initial), levelLimits.validateNumber("min", s.Min), levelLimits.validateOptional("max", s.Max))
}

func (rp *resolvedProject) validateChange(stock string, amount int64) error {
	if _, found := rp.stockIndex[stock]; !found {
		return fmt.Errorf("there is no stock %q", stock)
	}
	if err := amountLimits.validateNumber("amount", amount); err != nil {
		return fmt.Errorf("stock %q: %w", stock, err)
	}
	return nil
}

// Levels returns, by stock index, the level after each time at which a schedule takes or gives some
// of the stock. An initial level outside the stock's range also has a step at the first start,
// since the level must be in range from then on.
func (p *Project) Levels(s *Schedule) [][]Step {
	changes := map[string][]Step{}
	placements, _ := p.matchPlacements(p.Complete(s))
	var first int64 = infinity
	for i, placement := range placements {
		if placement.isPresentInMode(0) {
			first = min(first, placement.Start)
			mode, _ := p.Tasks[i].lookUpMode(placement.Mode)
			for name, amount := range mode.Takes {
				changes[name] = append(changes[name], Step{placement.Start, -amount})
			}
			for name, amount := range mode.Gives {
				changes[name] = append(changes[name], Step{placement.End, amount})
			}
		}
	}
	levels := make([][]Step, len(p.Stocks))
	for k, stock := range p.Stocks {
		if !stock.levelRange().contains(stock.Initial) && first < infinity {
			changes[stock.Name] = append(changes[stock.Name], Step{Time: first})
		}
		levels[k] = accumulateChanges(changes[stock.Name])
		for j := range levels[k] {
			levels[k][j].Amount += stock.Initial
		}
	}
	return levels
}

func (c *checker) checkStocks() {
	if len(c.Stocks) == 0 {
		return
	}
	for k, steps := range c.Levels(&Schedule{Tasks: c.presentTasks}) {
		stock := &c.Stocks[k]
		invalidSteps := slices.DeleteFunc(steps, func(s Step) bool { return stock.levelRange().contains(s.Amount) })
		for _, step := range invalidSteps[:min(len(invalidSteps), maxReportedViolations)] {
			v, cause := Violation{Tasks: c.listChangingTasks(stock.Name, step.Time), Resource: stock.Name, Time: step.Time}, "the first start"
			if len(v.Tasks) > 0 {
				cause = formatTaskList(v.Tasks)
			}
			c.addViolation(v, "stock %q stands at %d at time %d, but its level must be %s (%s)",
				stock.Name, step.Amount, step.Time, stock.levelRange().formatRequirement(), cause)
		}
		if len(invalidSteps) > maxReportedViolations {
			c.addViolation(Violation{Resource: stock.Name}, "stock %q is out of its range %d more times", stock.Name, len(invalidSteps)-maxReportedViolations)
		}
	}
}

// listChangingTasks returns the names of the tasks that take or give some of stock at time.
func (c *checker) listChangingTasks(stock string, time int64) (names []string) {
	for i := range c.presentTasks {
		placement := &c.presentTasks[i]
		mode, _ := c.taskOf(placement).lookUpMode(placement.Mode)
		if placement.Start == time && mode.Takes[stock] > 0 || placement.End == time && mode.Gives[stock] > 0 {
			names = append(names, placement.Name)
		}
	}
	return names
}

// diagnoseStocks checks the final level of each stock.
func (bp *boundedProject) diagnoseStocks() string {
	if !slices.ContainsFunc(bp.Tasks, func(t Task) bool { return !t.Optional }) {
		return "" // without any task, the level is never checked
	}
	for _, stock := range bp.Stocks {
		final := interval{stock.Initial, stock.Initial}
		for i := range bp.Tasks {
			net := interval{infinity, -infinity}
			for _, k := range bp.modesOf(i) {
				mode := bp.Tasks[i].modeAt(k)
				change := mode.Gives[stock.Name] - mode.Takes[stock.Name]
				net = net.hull(interval{change, change})
			}
			if bp.Tasks[i].Optional {
				net = net.hull(interval{})
			}
			final = interval{final.lo + net.lo, final.hi + net.hi}
		}
		if levels := stock.levelRange(); final.hi < levels.lo {
			return fmt.Sprintf("the tasks leave stock %q at %d at most, below its min %d", stock.Name, final.hi, levels.lo)
		} else if final.lo > levels.hi {
			return fmt.Sprintf("the tasks leave stock %q at %d at least, above its max %d", stock.Name, final.lo, levels.hi)
		}
	}
	return ""
}

// A stockChange holds the amounts that one task takes from a stock and gives to it.
type stockChange struct {
	task int
	// end is set if gives may be positive.
	takes, gives, end model.Var
}

// A stockBound encodes the minimum or the maximum of a stock as a cumulative. Its load increases as
// the level approaches the bound.
type stockBound struct {
	*compiler
	name      string
	loadTasks []model.Task
	limit     int64
	// span contains every start and end, and one more unit.
	span interval
}

func (c *compiler) addStocks() {
	changes := make([][]stockChange, len(c.Stocks))
	span := interval{infinity, -infinity}
	for i := 0; i < len(c.Tasks) && len(c.Stocks) > 0; i++ {
		span = span.hull(interval{c.bounds[i].start.lo, c.bounds[i].end.hi + 1})
		var end model.Var
		for _, k := range c.listChangedStocks(i) {
			name := c.Stocks[k].Name
			takes := c.addAmountVariable(i, "takes "+name, func(m Mode) int64 { return m.Takes[name] })
			gives := c.addAmountVariable(i, "gives "+name, func(m Mode) int64 { return m.Gives[name] })
			if end == 0 && c.Model.Domain(gives).Max > 0 {
				end = c.addEndVariable(i)
			}
			changes[k] = append(changes[k], stockChange{i, takes, gives, end})
		}
	}
	for k := 0; k < len(c.Stocks) && len(c.Tasks) > 0; k++ {
		stock := &c.Stocks[k]
		lowerBound := stockBound{compiler: c, name: "the stock of " + stock.Name, span: span}
		for _, x := range changes[k] {
			takes, gives := lowerBound.addTemporaryUse(x)
			lowerBound.increaseLoad(c.Tasks[x.task].Name, c.Start(x.task), takes)
			lowerBound.decreaseLoad(c.Tasks[x.task].Name, x.end, gives)
		}
		lowerBound.addBound(stock.Initial - stock.Min)
		if stock.Max == nil {
			continue
		}
		upperBound := stockBound{compiler: c, name: "the room for " + stock.Name, span: span}
		for _, x := range changes[k] {
			upperBound.decreaseLoad(c.Tasks[x.task].Name, c.Start(x.task), x.takes)
			upperBound.increaseLoad(c.Tasks[x.task].Name, x.end, x.gives)
		}
		upperBound.addBound(*stock.Max - stock.Initial)
	}
}

// listChangedStocks returns the sorted indices of the stocks that some mode of task takes or gives.
func (c *compiler) listChangedStocks(task int) (stocks []int) {
	for _, k := range c.modesOf(task) {
		mode := c.Tasks[task].modeAt(k)
		for _, amounts := range [...]map[string]int64{mode.Takes, mode.Gives} {
			for name := range amounts {
				stocks = append(stocks, c.stockIndex[name])
			}
		}
	}
	slices.Sort(stocks)
	return slices.Compact(stocks)
}

// addAmountVariable creates a variable for an amount that depends on the mode, and is 0 for an
// absent task.
func (c *compiler) addAmountVariable(task int, role string, amount func(Mode) int64) model.Var {
	t, vars := &c.Tasks[task], &c.tasks[task]
	values := func(m Mode) interval { return interval{amount(m), amount(m)} }
	domain := c.computeModeHull(task, values)
	if t.Optional {
		domain.lo = 0
	}
	v := c.addModeVariable(task, role, domain, values)
	if !domain.isFixed() {
		c.addDerivation(v, func(a model.Assignment) int64 {
			if k := vars.readMode(a); k != absent {
				return amount(t.modeAt(k))
			}
			return 0
		})
	}
	return v
}

// addEndVariable returns a variable for the task's end, and creates one if the duration is fixed.
func (c *compiler) addEndVariable(task int) model.Var {
	end := c.endOf(task)
	if end.offset == 0 {
		return end.base
	}
	v := c.Model.Int(c.Tasks[task].Name+".end", c.bounds[task].end.lo, c.bounds[task].end.hi)
	c.addEquation(trueLiteral, end, timeExpr{base: v})
	c.addDerivation(v, end.evaluate)
	return v
}

// addTemporaryUse encodes the amount that a task always takes and returns as an ordinary task,
// which propagates better. It returns the remainders of the two amounts.
func (s *stockBound) addTemporaryUse(x stockChange) (takes, gives model.Var) {
	taken, given, vars := s.Model.Domain(x.takes), s.Model.Domain(x.gives), &s.tasks[x.task]
	returnedAmount := min(taken.Min, given.Min)
	if !taken.Fixed() || !given.Fixed() || returnedAmount == 0 {
		return x.takes, x.gives
	}
	s.loadTasks = append(s.loadTasks, model.Task{
		Name: s.Tasks[x.task].Name, Origin: s.Start(x.task), Duration: vars.duration, End: vars.end, Height: s.addConstant(returnedAmount),
	})
	return s.addConstant(taken.Min - returnedAmount), s.addConstant(given.Min - returnedAmount)
}

// increaseLoad adds amount to the load from time on.
func (s *stockBound) increaseLoad(name string, time, amount model.Var) {
	if s.Model.Domain(amount).Max > 0 {
		s.loadTasks = append(s.loadTasks, model.Task{Name: name, Origin: time, End: s.addConstant(s.span.hi), Height: amount})
	}
}

// decreaseLoad subtracts amount from the load from time on. It adds the maximum amount to the
// limit, and to the load before time. The difference to the actual amount remains in the load.
func (s *stockBound) decreaseLoad(name string, time, amount model.Var) {
	d := s.Model.Domain(amount)
	if d.Max == 0 {
		return
	}
	s.limit += d.Max
	s.loadTasks = append(s.loadTasks, model.Task{Name: name, Origin: s.addConstant(s.span.lo), End: time, Height: s.addConstant(d.Max)})
	if !d.Fixed() {
		shortfall := s.Model.Int(d.Name+".shortfall", 0, d.Max-d.Min)
		s.Model.AddLinear(d.Max, amount.Times(1), shortfall.Times(1))
		s.Model.AddLinear(-d.Max, amount.Times(-1), shortfall.Times(-1))
		s.addDerivation(shortfall, func(a model.Assignment) int64 { return d.Max - a[amount] })
		s.increaseLoad(name, time, shortfall)
	}
}

// addBound adds the cumulative. margin is the distance from the initial level to the bound. If
// it is negative, the excess counts from the first start.
func (s *stockBound) addBound(margin int64) {
	if margin < 0 {
		s.increaseLoad("the initial level", s.addFirstStart(), s.addConstant(-margin))
	}
	if len(s.loadTasks) > 0 {
		limit := s.addConstant(s.limit + max(0, margin))
		s.Model.Cumulatives = append(s.Model.Cumulatives, model.Cumulative{Name: s.name, Tasks: s.loadTasks, Limit: limit})
	}
}

// addFirstStart returns a variable that is at most every start. It cannot be below all of them,
// since no task could then remove the excess.
func (s *stockBound) addFirstStart() model.Var {
	first, compiled := s.Model.Int("first start", s.span.lo, s.span.hi), s.Compiled
	for i := range s.Tasks {
		s.addPrecedence(s.Presence(i), timeExpr{base: first}, 0, timeExpr{base: s.Start(i)})
	}
	s.addDerivation(first, func(a model.Assignment) int64 {
		var time int64 = infinity
		for i := range compiled.tasks {
			if a.Holds(compiled.Presence(i)) {
				time = min(time, a[compiled.Start(i)])
			}
		}
		return time
	})
	return first
}
