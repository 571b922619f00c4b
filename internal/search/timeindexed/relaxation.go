package timeindexed

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/algo/arith"
	"github.com/cumulus-solver/cumulus/internal/algo/graph"
	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/internal/presolve"
	"github.com/cumulus-solver/cumulus/internal/presolve/normal"
	"github.com/cumulus-solver/cumulus/model"
)

// maxNodeCount limits a graph to about 40 MB. A longer horizon gets longer time steps.
const maxNodeCount = 700_000

// A Relaxation is one resource of a model, with the part of the objective that its tasks determine.
type Relaxation struct {
	problem
	// Model is the presolved model.
	Model *model.Model
	// tasks holds the task of each job.
	tasks []task
	// A step is stepLength units of working time. Step 0 begins at epoch.
	epoch, stepLength int64
	breaks            model.Breaks
	// The objective is at least constant plus the costs of the jobs.
	constant int64
}

// A task is a mandatory task with its minimum working time.
type task struct {
	model.Task
	work   int64
	breaks model.Breaks
}

// HasSum reports whether the objective of m may be a sum over tasks. It takes linear time.
func HasSum(m *model.Model) bool {
	isObjective := func(t model.Term) bool { return t.Var == m.Objective[0].Var }
	isDefinition := func(l model.Linear) bool { return len(l.Terms) > 3 && slices.ContainsFunc(l.Terms, isObjective) }
	return len(m.Cumulatives) > 0 && (len(m.Objective) > 1 || len(m.Objective) == 1 && slices.ContainsFunc(m.Linears, isDefinition))
}

// HasIdenticalMachines reports whether m has a single cumulative, whose tasks have equal heights.
func HasIdenticalMachines(m *model.Model) bool {
	if len(m.Cumulatives) != 1 {
		return false
	}
	tasks := m.Cumulatives[0].Tasks
	return !slices.ContainsFunc(tasks, func(t model.Task) bool {
		return t.Presence != model.Lit{} || m.Domain(t.Height).Min != m.Domain(tasks[0].Height).Max
	})
}

// Extract relaxes a presolved model to its busiest resource with costs. It returns nil if there is none.
func Extract(ctx context.Context, m *model.Model) *Relaxation {
	reader := newCostReader(m)
	return selectResource(ctx, m, func(r *Relaxation) bool { return r.addCosts(reader) })
}

// ExtractWindows relaxes a presolved model to its busiest resource, without costs. The objective of
// every schedule is 0, so a higher bound proves that the model is infeasible.
func ExtractWindows(ctx context.Context, m *model.Model) *Relaxation {
	return selectResource(ctx, m, func(r *Relaxation) bool {
		r.undeferrable = r.listAllJobs()
		for j := range r.jobs {
			r.jobs[j].computeCost = func(int) int64 { return 0 }
		}
		return true
	})
}

func selectResource(ctx context.Context, m *model.Model, addCosts func(*Relaxation) bool) *Relaxation {
	const maxAttempts = 4
	candidates := listResources(m)
	for _, r := range candidates[:min(len(candidates), maxAttempts)] {
		if r.addJobs() && addCosts(r) {
			r.addLags(presolve.FindDistances(ctx, m))
			return r
		}
	}
	return nil
}

// listResources returns a relaxation without jobs for each cumulative of suitable size, the busiest first.
func listResources(m *model.Model) (resources []*Relaxation) {
	calendars := presolve.IndexCalendars(m)
	for _, c := range m.Cumulatives {
		r := &Relaxation{Model: m}
		var heights []int64
		for _, t := range c.Tasks {
			added := task{Task: t, work: m.Domain(t.Duration).Min}
			if calendar := calendars.Find(t); calendar != nil {
				added.work, added.breaks, added.End = m.Domain(calendar.Work).Min, calendar.Breaks, calendar.End
			}
			if height := m.Domain(t.Height).Min; height > 0 && added.work > 0 && normal.Entails(m, t.Presence) {
				r.tasks, heights = append(r.tasks, added), append(heights, height)
			}
		}
		slices.Sort(heights)
		for free := m.Domain(c.Limit).Max; r.machineCount < len(heights) && heights[r.machineCount] <= free; r.machineCount++ {
			free -= heights[r.machineCount]
		}
		if 0 < r.machineCount && r.machineCount < len(r.tasks) && len(r.tasks) <= maxJobs {
			resources = append(resources, r)
		}
	}
	slices.SortStableFunc(resources, func(a, b *Relaxation) int { return cmp.Compare(b.computeBusyTime(), a.computeBusyTime()) })
	return resources
}

// EstimateTicks returns about the work of the first step of a search, which builds the graph.
func (r *Relaxation) EstimateTicks() int64 {
	const ticksPerJobPair = 3
	return ticksPerJobPair * int64(len(r.jobs)*len(r.jobs)) * int64(r.computeHorizon())
}

func (r *Relaxation) computeBusyTime() (total int64) {
	for _, t := range r.tasks {
		total += t.work
	}
	return total / int64(r.machineCount)
}

// addJobs rounds the starts and the durations down to steps, which keeps every schedule feasible. It
// reports false if too few tasks last a step.
func (r *Relaxation) addJobs() bool {
	if !slices.ContainsFunc(r.tasks, func(t task) bool { return !slices.Equal(t.breaks, r.tasks[0].breaks) }) {
		r.breaks = r.tasks[0].breaks
	}
	releases := sliceutil.Map(r.tasks, func(t task) int64 { return r.Model.Domain(t.Origin).Min })
	r.epoch = slices.Min(releases)
	var maxWork int64
	for i, t := range r.tasks {
		r.stepLength, maxWork = arith.GCD(r.stepLength, arith.GCD(t.work, r.breaks.Work(r.epoch, releases[i]))), max(maxWork, t.work)
	}
	span := r.breaks.Work(r.epoch, slices.Max(releases)) + r.computeBusyTime() + maxWork
	nodeLimit := maxNodeCount
	if len(r.Model.Cumulatives) > 1 {
		const maxArcCount = 8_000_000 // the relaxation is seldom exact, so its graph must be cheap
		nodeLimit = min(nodeLimit, maxArcCount/len(r.tasks))
	}
	r.stepLength *= arith.CeilDiv(span/r.stepLength*int64(len(r.tasks)), int64(nodeLimit))
	r.tasks = slices.DeleteFunc(r.tasks, func(t task) bool { return t.work < r.stepLength })
	for _, t := range r.tasks {
		origin, duration := r.Model.Domain(t.Origin), int(t.work/r.stepLength)
		deadline := min(r.toStep(origin.Max)+duration, r.toStep(normal.LatestEnd(r.Model, t.Task)))
		r.jobs = append(r.jobs, job{duration: duration, release: r.toStep(origin.Min), deadline: deadline})
	}
	return len(r.jobs) > r.machineCount
}

// maxStep exceeds the horizon of every graph, and fits in 32 bits.
const maxStep = 1 << 28

func (r *Relaxation) toStep(time int64) int {
	return int(min(max(r.breaks.Work(r.epoch, time)/r.stepLength, 0), maxStep))
}

// toTime returns the earliest origin that is rounded to step.
func (r *Relaxation) toTime(step int) int64 {
	return r.breaks.End(r.epoch, int64(step)*r.stepLength+1) - 1
}

// addCosts reports false unless several jobs have a cost.
func (r *Relaxation) addCosts(reader *costReader) bool {
	jobIndices := map[view]int{}
	for j, t := range r.tasks {
		for _, v := range [...]model.Var{t.Origin, t.End} {
			if !r.Model.Domain(v).Fixed() {
				jobIndices[newView(v, false)] = j
			}
		}
	}
	charges, constant, fits := reader.readObjective(func(v view) bool {
		_, isTime := jobIndices[v]
		return isTime
	})
	var charged jobSet
	chargesByJob := make([][]charge, len(r.jobs))
	for _, c := range charges {
		j := jobIndices[c.source]
		chargesByJob[j] = append(chargesByJob[j], c)
		charged.add(j)
	}
	for j, t := range r.tasks {
		duration := r.jobs[j].duration
		r.jobs[j].computeCost = func(end int) (cost int64) {
			origin := r.toTime(end - duration)
			for _, c := range chargesByJob[j] {
				if c.source == newView(t.Origin, false) {
					cost += c.apply(origin)
				} else {
					cost += c.apply(t.breaks.End(origin, t.work))
				}
			}
			return cost
		}
	}
	r.constant = constant
	return fits && charged.count() > 1
}

// addLags adds the longest paths between the jobs. On one machine, they also order the jobs.
func (r *Relaxation) addLags(findDistances func(model.Var) []int64) {
	for i, from := range r.tasks {
		source := from.Origin
		if len(r.breaks) > 0 {
			source = from.End
		}
		distances := findDistances(source)
		for j, to := range r.tasks {
			distance := distances[to.Origin]
			if i == j || distance == graph.NoPath || len(r.breaks) > 0 && distance < 0 {
				continue
			}
			if len(r.breaks) > 0 {
				distance = from.work // the rest of the lag may lie in a break
			}
			steps := int(min(max(arith.FloorDiv(distance, r.stepLength), -2*maxStep), maxStep))
			r.lags = append(r.lags, lag{i, j, steps})
			if r.machineCount == 1 && steps > -r.jobs[j].duration {
				r.jobs[i].successors.add(j)
			}
		}
	}
	r.closePrecedences()
}

// closePrecedences makes the successors transitive, and derives the predecessors and their releases.
func (r *Relaxation) closePrecedences() {
	for middle := range r.jobs {
		for i := range r.jobs {
			if j := &r.jobs[i]; j.successors.has(middle) {
				j.successors = j.successors.unite(r.jobs[middle].successors)
			}
		}
	}
	for _, i := range sortJobs(r.listAllJobs(), func(i int) int { return -r.jobs[i].successors.count() }) {
		for j := range r.jobs[i].successors.all {
			r.jobs[j].predecessors.add(i)
			r.jobs[j].release = min(max(r.jobs[j].release, r.jobs[i].release+r.jobs[i].duration), maxStep)
		}
	}
}

// readStarts returns the start of each job in an assignment of the original model.
func (r *Relaxation) readStarts(a model.Assignment) []int {
	return sliceutil.Map(r.tasks, func(t task) int {
		if int(t.Origin) >= len(a) {
			return 0
		}
		return r.toStep(a[t.Origin])
	})
}

func (r *Relaxation) convertStarts(starts []int, cost int64) *Schedule {
	schedule := &Schedule{Objective: r.constant + cost}
	for j, t := range r.tasks {
		schedule.Origins = append(schedule.Origins, t.Origin.AtLeast(min(r.toTime(starts[j]), r.Model.Domain(t.Origin).Max)))
	}
	return schedule
}
