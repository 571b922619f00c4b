package presolve

// Energy precedence (Laborie). An activity starts no earlier than the energy bound of its
// predecessors on a resource, and its tail is at least the energy bound of its successors. It takes
// O(n² log n) per resource.

import "github.com/cumulus-solver/cumulus/model"

// A subproblem returns the head and the tail of an activity, or false if it excludes the activity.
type subproblem func(activity int) (head, tail int64, ok bool)

// boundSubproblem returns the energy bound of a subproblem on res, or noPath.
func (r *reasoner) boundSubproblem(res resource, windowOf subproblem) int64 {
	r.jobs = r.jobs[:0]
	for _, s := range res.demands {
		if head, tail, ok := windowOf(s.activity); ok {
			r.jobs = append(r.jobs, job{head, r.activities[s.activity].duration, tail, s.height})
		}
	}
	r.budget.Consume(3*len(res.demands) + 40*len(r.jobs))
	return computeEnergyBound(r.jobs, res.limit)
}

func (r *reasoner) justifyBySubproblem(res resource, windowOf subproblem) justifyFunc {
	return func() Inference {
		var tasks []model.Task
		for _, s := range res.demands {
			if _, _, ok := windowOf(s.activity); ok {
				tasks = append(tasks, r.activities[s.activity].Task)
			}
		}
		return Inference{Resource: res.name, Tasks: tasks, Support: r.buildSupport(res)}
	}
}

// fullProblem is the subproblem of all activities that bound the makespan.
func (r *reasoner) fullProblem(i int) (head, tail int64, ok bool) {
	return r.head(i), r.activities[i].tail, r.boundsMakespan(i)
}

// tightenWindows raises the heads, the tails and the makespan by the energy on resources.
func (r *reasoner) tightenWindows(resources []resource) {
	if len(resources) == 0 || r.shouldStop() {
		return
	}
	if r.relations != nil {
		for _, i := range r.sortActivities(r.head) {
			r.raiseHead(i, resources)
		}
		for _, i := range r.sortActivities(func(i int) int64 { return r.activities[i].tail }) {
			r.raiseTail(i, resources)
		}
	}
	r.boundMakespan(resources)
}

func (r *reasoner) boundMakespan(resources []resource) {
	if makespan, ok := r.makespanVariable(); ok {
		for _, res := range resources {
			if r.canContinue() {
				r.inferBound(makespan.AtLeast(r.boundSubproblem(res, r.fullProblem)), res.rule, r.justifyBySubproblem(res, r.fullProblem))
			}
		}
	}
}

func (r *reasoner) raiseHead(j int, resources []resource) {
	before := func(i int) (head, tail int64, ok bool) {
		lag := r.relations.lags[i][j]
		return r.head(i), lag, lag >= 0 && r.isMandatory(r.activities[i].Task)
	}
	origin := r.activities[j].Origin
	for i := range r.activities {
		if head, lag, ok := before(i); ok {
			r.enforceLiteral(origin.AtLeast(head + r.activities[i].duration + lag))
		}
	}
	for _, res := range resources {
		if r.canContinue() {
			r.inferBound(origin.AtLeast(r.boundSubproblem(res, before)), res.rule, r.justifyBySubproblem(res, before))
		}
	}
}

func (r *reasoner) raiseTail(i int, resources []resource) {
	a := &r.activities[i]
	if !r.boundsMakespan(i) {
		return
	}
	after := func(j int) (head, tail int64, ok bool) {
		lag := r.relations.lags[i][j]
		return lag, r.activities[j].tail, lag >= 0 && r.boundsMakespan(j)
	}
	for j := range r.activities {
		if lag, tail, ok := after(j); ok {
			a.tail = max(a.tail, lag+r.activities[j].duration+tail)
		}
	}
	var best *resource
	for k := 0; k < len(resources) && r.canContinue(); k++ {
		if tail := r.boundSubproblem(resources[k], after); tail > a.tail {
			a.tail, best = tail, &resources[k]
		}
	}
	// Cap the tail to avoid overflow; any tail above maxDifference is infeasible.
	a.tail = min(a.tail, maxDifference+1)
	if best != nil {
		makespan, _ := r.makespanVariable()
		end, offset := a.endTerm()
		r.inferLag(end, offset+a.tail, makespan, best.rule, r.justifyBySubproblem(*best, after))
	}
}
