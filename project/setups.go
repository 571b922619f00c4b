package project

// Setups between consecutive tasks on a machine.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

func (r *Resource) validateSetups() error {
	switch {
	case len(r.Setups) == 0:
		return nil
	case r.NonRenewable:
		return errors.New("a non-renewable resource cannot have setups")
	case r.Overload != nil && r.Overload.Max > 0:
		return errors.New("setups need a capacity of 1, without an overload")
	case !r.Capacity.IsFixed() || r.Capacity.lo > 1:
		return fmt.Errorf("setups need a capacity of 1, not %v", r.Capacity)
	case r.maxCapacity() != 1:
		return fmt.Errorf("setups need a capacity of 1, not %d", r.maxCapacity())
	}
	listed := make(map[[2]string]bool, len(r.Setups))
	for _, s := range r.Setups {
		err := durationLimits.validateNumber("time", s.Time)
		switch pair := [2]string{s.From, s.To}; {
		case s.From == "" || s.To == "":
			err = errors.New("a family has no name")
		case listed[pair]:
			err = errors.New("it is listed twice")
		default:
			listed[pair] = true
		}
		if err != nil {
			return fmt.Errorf("setup from %q to %q: %w", s.From, s.To, err)
		}
	}
	return nil
}

func (r *Resource) indexSetupTimes() map[[2]string]int64 {
	times := make(map[[2]string]int64, len(r.Setups))
	for _, s := range r.Setups {
		times[[2]string{s.From, s.To}] = s.Time
	}
	return times
}

// computeMaxSetups returns, by family, the longest setup that can follow a task.
func (p *Project) computeMaxSetups() map[string]int64 {
	longest := map[string]int64{}
	for r := range p.Resources {
		for _, s := range p.Resources[r].Setups {
			longest[s.From] = max(longest[s.From], s.Time)
		}
	}
	return longest
}

// A changeover is two successive tasks on a resource with setups, and the setup time between them.
type changeover struct {
	resource    string
	first, next *Placement
	time        int64
}

// listChangeovers reads placements that have their assigned resources as demands.
// getFamily returns the family of the placement with the given index.
func (p *Project) listChangeovers(placements []Placement, getFamily func(index int) string) (changeovers []changeover) {
	sequences := map[string][]int{}
	for r := range p.Resources {
		if len(p.Resources[r].Setups) > 0 {
			sequences[p.Resources[r].Name] = nil
		}
	}
	for i := 0; i < len(placements) && len(sequences) > 0; i++ {
		for name, amount := range placements[i].Demand {
			if sequence, hasSetups := sequences[name]; hasSetups && amount > 0 && !placements[i].Absent && placements[i].Start < placements[i].End {
				sequences[name] = append(sequence, i)
			}
		}
	}
	for r := range p.Resources {
		name, times := p.Resources[r].Name, p.Resources[r].indexSetupTimes()
		sequence := sequences[name]
		slices.SortStableFunc(sequence, func(i, j int) int {
			return cmp.Or(cmp.Compare(placements[i].Start, placements[j].Start), cmp.Compare(placements[i].End, placements[j].End))
		})
		for k := 1; k < len(sequence); k++ {
			i, j := sequence[k-1], sequence[k]
			changeovers = append(changeovers, changeover{name, &placements[i], &placements[j], times[[2]string{getFamily(i), getFamily(j)}]})
		}
	}
	return changeovers
}

func (c *checker) checkSetups() {
	for _, x := range c.listChangeovers(c.presentTasks, func(i int) string { return c.taskOf(&c.presentTasks[i]).Family }) {
		first, next := x.first, x.next
		// An overlap is reported as an overload.
		if first.End <= next.Start && next.Start < first.End+x.time && !c.taskOf(next).HasStarted() {
			c.addViolation(Violation{Tasks: []string{first.Name, next.Name}, Resource: x.resource, Time: first.End},
				"task %q ends at %d and task %q starts at %d, but resource %q takes %d to change from %q to %q",
				first.Name, first.End, next.Name, next.Start, x.resource, x.time, c.taskOf(first).Family, c.taskOf(next).Family)
		}
	}
}

// A machine is a resource with setups, and the tasks that may occupy it.
type machine struct {
	name string
	jobs []job
	// setups holds the times by pair of families. gaps holds the minimum time from one task to any
	// later one, which is shorter if an intermediate task avoids a setup.
	setups, gaps [][]int64
	// hasStartedJobs is set if some job has isStarted, which exempts it from setups and overlaps.
	hasStartedJobs bool
	// next holds the links of addSuccessors.
	next [][]model.Lit
}

type job struct {
	name       string
	family     int
	start, end timeExpr
	occupies   model.Lit
	duration   model.Var
	isStarted  bool
}

// addSetups orders each pair of tasks with the gap between them. Successor variables are needed
// only if some gap is shorter than its setup, or for the objective.
func (c *compiler) addSetups(r int) error {
	if len(c.Resources[r].Setups) == 0 {
		return nil
	}
	m := c.newMachine(&c.Resources[r], c.listSequencedUsers(r))
	c.markStartedJobs(m)
	isInObjective := c.weightOf(SetupTime) > 0 && len(m.jobs) > 1
	needsSuccessors := isInObjective || !slices.EqualFunc(m.setups, m.gaps, slices.Equal)
	if needsSuccessors && !isInObjective {
		if err := c.reserveSize(successorSize * countPairs(int64(len(m.jobs)))); err != nil {
			return err
		}
	}
	before := newSquareMatrix[model.Lit](len(m.jobs))
	for i, a := range m.jobs {
		if err := c.ctx.Err(); err != nil {
			return err
		}
		for j, b := range m.jobs[:i] {
			if needsSuccessors || m.gaps[a.family][b.family] > 0 || m.gaps[b.family][a.family] > 0 {
				before[j][i], before[i][j] = c.addDisjunction(m, b, a)
			}
		}
	}
	c.derivations = append(c.derivations, func(a boundedAssignment) {
		sequence := m.listJobsByStart(a.values)
		for k, i := range sequence {
			for _, j := range sequence[k+1:] {
				a.setLiteral(before[i][j], true)
			}
		}
	})
	if needsSuccessors {
		c.addSuccessors(m, before)
	}
	exported := m.export(before)
	if isInObjective && c.hasObjective && c.ctx.Err() == nil {
		exported.SetupTime = c.addSetupTime(m)
		c.setupTimes = append(c.setupTimes, exported.SetupTime)
	}
	if !m.hasStartedJobs {
		c.machines = append(c.machines, exported)
	}
	return nil
}

// export describes the machine to the search. before holds the order literals.
func (m *machine) export(before [][]model.Lit) problem.Machine {
	exported := problem.Machine{Setups: m.setups, Gaps: m.gaps}
	for i, j := range m.jobs {
		exported.Jobs = append(exported.Jobs, problem.Job{
			Start: j.start.base, Duration: j.duration, End: j.end.base, EndOffset: j.end.offset, Occupies: j.occupies, Family: j.family, Before: before[i],
		})
	}
	return exported
}

func newSquareMatrix[T any](n int) [][]T {
	rows := make([][]T, n)
	for i := range rows {
		rows[i] = make([]T, n)
	}
	return rows
}

func (c *compiler) newMachine(resource *Resource, users []model.Task) *machine {
	m := &machine{name: resource.Name}
	hasSetups := map[string]bool{}
	for _, s := range resource.Setups {
		hasSetups[s.From], hasSetups[s.To] = true, true
	}
	var families []string
	var minDurations []int64
	for _, user := range users {
		i := int(user.Origin) - 1
		family := c.Tasks[i].Family
		if !hasSetups[family] {
			family = ""
		}
		k := slices.Index(families, family)
		if k < 0 {
			k, families, minDurations = len(families), append(families, family), append(minDurations, infinity)
		}
		minDurations[k] = min(minDurations[k], max(1, c.bounds[i].duration.lo))
		occupies := c.addConjunction(c.addConjunction(user.Height.AtLeast(1), user.Duration.AtLeast(1)), user.Presence)
		m.jobs = append(m.jobs, job{user.Name, k, timeExpr{base: user.Origin}, c.endOf(i), occupies, user.Duration, false})
	}
	times := resource.indexSetupTimes()
	m.setups, m.gaps = newSquareMatrix[int64](len(families)), newSquareMatrix[int64](len(families))
	for a, from := range families {
		for b, to := range families {
			m.setups[a][b] = times[[2]string{from, to}]
		}
		copy(m.gaps[a], m.setups[a])
	}
	shortenGaps(m.gaps, minDurations)
	return m
}

// shortenGaps lowers each gap to the least time through intermediate tasks. minDurations holds
// their least duration by family, or infinity.
func shortenGaps(gaps [][]int64, minDurations []int64) {
	for via, viaRow := range gaps {
		if minDurations[via] == infinity {
			continue
		}
		for _, row := range gaps {
			for b := range row {
				row[b] = min(row[b], row[via]+minDurations[via]+viaRow[b])
			}
		}
	}
}

// listJobsByStart returns the jobs that occupy the machine, in order of start.
func (m *machine) listJobsByStart(a model.Assignment) (order []int) {
	for i, j := range m.jobs {
		if a.Holds(j.occupies) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		x, y := &m.jobs[i], &m.jobs[j]
		return cmp.Or(cmp.Compare(x.start.evaluate(a), y.start.evaluate(a)), cmp.Compare(x.end.evaluate(a), y.end.evaluate(a)))
	})
	return order
}

// addDisjunction returns the literals for "a before b" and "b before a". Each implies that both
// jobs occupy the machine.
func (c *compiler) addDisjunction(m *machine, a, b job) (aFirst, bFirst model.Lit) {
	aFirst = c.Model.Bool(a.name + " before " + b.name + " on " + m.name)
	bFirst = aFirst.Not()
	if a.occupies != trueLiteral || b.occupies != trueLiteral {
		bFirst = c.Model.Bool(b.name + " before " + a.name + " on " + m.name)
		for _, l := range [...]model.Lit{aFirst, bFirst} {
			c.addClause(l.Not(), a.occupies)
			c.addClause(l.Not(), b.occupies)
		}
		c.addClause(a.occupies.Not(), b.occupies.Not(), aFirst, bFirst)
		c.addClause(aFirst.Not(), bFirst.Not())
	}
	c.addJobOrder(aFirst, a, m.gaps[a.family][b.family], b)
	c.addJobOrder(bFirst, b, m.gaps[b.family][a.family], a)
	return aFirst, bFirst
}

// addSuccessors links the jobs on the machine in one chain, with a full setup on each link. Index n
// represents both ends of the chain. The precedences exclude cycles.
func (c *compiler) addSuccessors(m *machine, before [][]model.Lit) {
	n := len(m.jobs)
	next := newSquareMatrix[model.Lit](n + 1)
	m.next = next
	outgoing, incoming := make([][]model.Lit, n+1), make([][]model.Lit, n+1)
	addLink := func(i, j int, name string, implied model.Lit) {
		next[i][j] = c.Model.Bool(name + " on " + m.name)
		outgoing[i], incoming[j] = append(outgoing[i], next[i][j]), append(incoming[j], next[i][j])
		c.addClause(next[i][j].Not(), implied)
	}
	for i, a := range m.jobs {
		if c.ctx.Err() != nil {
			return
		}
		addLink(n, i, a.name+" first", a.occupies)
		addLink(i, n, a.name+" last", a.occupies)
		for j, b := range m.jobs {
			if i != j {
				addLink(i, j, a.name+" just before "+b.name, before[i][j])
				c.addJobOrder(next[i][j], a, m.setups[a.family][b.family], b)
			}
		}
	}
	for i := range n + 1 {
		for _, links := range [...][]model.Lit{outgoing[i], incoming[i]} {
			c.addAtMostOne(links)
			if i < n {
				c.addClause(append(links, m.jobs[i].occupies.Not())...)
			}
		}
	}
	c.derivations = append(c.derivations, func(a boundedAssignment) {
		last := n
		for _, i := range append(m.listJobsByStart(a.values), n) {
			a.setLiteral(next[last][i], true)
			last = i
		}
	})
}
