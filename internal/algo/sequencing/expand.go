package sequencing

import (
	"cmp"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
)

// An expander generates the extensions of a prefix that its bounds and dominance rules allow.
type expander struct {
	*Problem
	root label
	// rootMultipliers is empty if the setups are far from any deadline. The path bound is then unused.
	rootMultipliers []int64
	path            PathBound
	tardiness       tardinessBound
	setups          setupTimeBound
	// groupOf holds the index into path.Groups of each family.
	groupOf    []int
	byDeadline []int
	// substitutes holds, for each job, the bit set of the jobs that may dominate it.
	substitutes []uint64
	// lastRelease is the maximum over the remaining jobs of the label that is being expanded.
	lastRelease int64
	ticks       int64
}

func (x *expander) countTicks() int64 { return x.ticks + 2*(x.path.Steps+x.setups.path.Steps) }

// initialize returns false if a bound shows that p is infeasible.
func (x *expander) initialize(p *Problem) bool {
	n := len(p.Jobs)
	x.Problem, x.path.Setups, x.groupOf = p, p.Setups, make([]int, len(p.Setups))
	x.ticks += int64(2000 + 20*n*n)
	x.root = label{state: state{math.MaxUint64 >> (MaxJobs - n), noFamily}, time: math.MaxInt64}
	x.byDeadline = x.byDeadline[:0]
	for j, job := range p.Jobs {
		x.root.time, x.byDeadline = min(x.root.time, job.Release), append(x.byDeadline, j)
	}
	slices.SortStableFunc(x.byDeadline, func(a, b int) int { return cmp.Compare(p.Jobs[a].Deadline, p.Jobs[b].Deadline) })
	x.tardiness.initialize(p, x.root.time)
	x.findSubstitutes()
	work, limit, fits := x.checkDeadlines(&x.root)
	if !fits || p.MaxCost < 0 || p.CountsSetups && !x.setups.initialize(p, &x.root) {
		return false
	}
	x.rootMultipliers = make([]int64, len(p.Setups)+1)
	x.fillGroups(&x.root, limit)
	allowance := limit - x.root.time - work
	bound := x.path.Compute(x.rootMultipliers, allowance, 10+6*len(x.path.Groups))
	if allowance > 2*bound && len(x.tardiness.entries) > 0 && p.FinalCost.Weight == 0 {
		x.rootMultipliers = nil
	}
	return bound <= allowance
}

// findSubstitutes lists the pairs of jobs of one family for which an exchange that moves the
// shorter job forward keeps the deadlines and the successors.
func (x *expander) findSubstitutes() {
	successors := make([]uint64, len(x.Jobs))
	for j, job := range x.Jobs {
		for i := range iterateBits(job.Predecessors) {
			successors[i] |= 1 << j
		}
	}
	x.substitutes = make([]uint64, len(x.Jobs))
	for j, job := range x.Jobs {
		for i, other := range x.Jobs {
			isShorter := cmp.Or(cmp.Compare(other.Duration, job.Duration), cmp.Compare(other.Due, job.Due), i-j) < 0
			if other.Family == job.Family && isShorter && other.Deadline <= job.Deadline && other.Weight >= job.Weight && successors[j]&^successors[i] == 0 {
				x.substitutes[j] |= 1 << i
			}
		}
	}
}

// isDominated reports whether a substitute can take the position of job j, at start, without loss.
func (x *expander) isDominated(j int, remaining uint64, start int64) bool {
	job := &x.Jobs[j]
	for i := range iterateBits(x.substitutes[j] & remaining) {
		other := &x.Jobs[i]
		// A longer job fits the later position only if no release keeps the jobs between from moving.
		fits := other.Duration == job.Duration || x.lastRelease <= start+other.Duration
		if fits && other.Release <= start && other.Predecessors&remaining == 0 && (job.Weight == 0 || other.Due <= max(job.Due, start+job.Duration)) {
			return true
		}
	}
	return false
}

// checkDeadlines reports whether the remaining jobs fit their deadlines without setups. It returns
// their total duration, and the latest end that the deadlines and the final cost allow.
func (x *expander) checkDeadlines(l *label) (work, limit int64, fits bool) {
	x.ticks += int64(100 + 10*len(x.Jobs))
	for _, j := range x.byDeadline {
		if job := &x.Jobs[j]; l.remaining>>j&1 != 0 {
			work, limit = work+job.Duration, job.Deadline
			if l.time+work > limit {
				return 0, 0, false
			}
		}
	}
	if final := x.FinalCost; final.Weight > 0 {
		jobCost := l.costBound - final.evaluateAt(l.timeBound)
		if l.family == noFamily {
			jobCost = 0
		}
		limit = min(limit, arith.AddProduct(final.Due, 1, (x.MaxCost-jobCost)/final.Weight))
	}
	return work, limit, l.time+work <= limit
}

// fillGroups describes the remaining jobs to the path bound. Heads count from the time of l, and
// tails up to limit.
func (x *expander) fillGroups(l *label, limit int64) {
	groups := x.path.Groups[:0]
	for j := range iterateBits(l.remaining) {
		job := &x.Jobs[j]
		k := x.groupOf[job.Family]
		if k >= len(groups) || groups[k].Family != job.Family {
			k, groups = len(groups), append(groups, Group{Family: job.Family, Head: 2 * MaxTime, Tail: 2 * MaxTime})
			x.groupOf[job.Family] = k
		}
		g := &groups[k]
		g.Count, g.Tail = g.Count+1, min(g.Tail, max(0, limit-job.Deadline))
		if x.FinalCost.Weight > 0 {
			g.Tail = 0 // the final cost needs a bound on the end itself
		}
		if job.Predecessors&l.remaining == 0 {
			g.Head = min(g.Head, x.computeStart(job, l.family, l.time)-l.time)
		}
	}
	x.path.Groups = groups
}

// iterateChildren yields the extensions of l by one job, without their costBound. It improves
// multipliers for them.
func (x *expander) iterateChildren(l *label, multipliers []int64) iter.Seq[label] {
	const iterationCount = 6
	return func(yield func(label) bool) {
		work, limit, fits := x.checkDeadlines(l)
		if fits && len(multipliers) > 0 {
			x.fillGroups(l, limit)
			allowance := limit - l.time - work
			fits = x.path.Compute(multipliers, allowance, iterationCount) <= allowance
		}
		if !fits || x.CountsSetups && !x.setups.boundCompletions(x.Problem, l, iterationCount) {
			return
		}
		x.lastRelease = math.MinInt64
		for j := range iterateBits(l.remaining) {
			x.lastRelease = max(x.lastRelease, x.Jobs[j].Release)
		}
		for j := range iterateBits(l.remaining) {
			if child, ok := x.buildChild(l, j, work, len(multipliers) > 0); ok && child.timeBound <= limit && !yield(child) {
				return
			}
		}
	}
}

// buildChild appends job j to l, whose remaining jobs have the total duration work.
func (x *expander) buildChild(l *label, j int, work int64, hasPathBound bool) (child label, ok bool) {
	x.ticks += 20
	job := &x.Jobs[j]
	start := x.computeStart(job, l.family, l.time)
	end := start + job.Duration
	if job.Predecessors&l.remaining != 0 || end > job.Deadline || x.isDominated(j, l.remaining, start) {
		return child, false
	}
	child = label{
		state: state{l.remaining &^ (1 << j), job.Family}, step: step{job: int32(j)},
		time: end, cost: arith.AddProduct(l.cost, 1, job.evaluateAt(end)), timeBound: start + work,
	}
	if hasPathBound && child.remaining != 0 {
		group := x.groupOf[job.Family]
		child.timeBound += max(0, x.path.getFirstBound(group)-x.path.Groups[group].Head)
	}
	if x.CountsSetups {
		x.setups.boundChild(x.Problem, l, &child)
	}
	return child, child.setupBound <= x.MaxSetupTime
}

// boundCost sets the costBound of l, and reports whether that is within the maximum.
func (x *expander) boundCost(l *label) bool {
	l.costBound = arith.AddProduct(l.cost, 1, x.FinalCost.evaluateAt(l.timeBound))
	l.costBound = arith.AddProduct(l.costBound, 1, x.SetupCost.evaluateAt(l.setupBound))
	if len(x.tardiness.entries) > 0 && l.costBound <= x.MaxCost {
		x.ticks += int64(50 * bits.OnesCount64(l.remaining))
		l.costBound = arith.AddProduct(l.costBound, 1, x.tardiness.compute(l.remaining, l.family, l.time))
	}
	return l.costBound <= x.MaxCost
}
