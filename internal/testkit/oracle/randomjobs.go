package oracle

import (
	"math/rand/v2"

	"github.com/cumulus-solver/cumulus/model"
)

// RandomJobs returns a small model of two or three jobs on one resource. The jobs are often
// identical or nearly identical, disjoint in time, optional, or multi-mode.
func RandomJobs(rng *rand.Rand) *model.Model {
	j := &jobGenerator{Model: &model.Model{}, jobSeed: rng.Uint64()}
	d := randomSource{rng}
	jobCount, releaseSpacing := d.drawBetween(2, 3), []int64{0, 0, 0, 3, 4, 5}[d.IntN(6)]
	limit := j.Const(d.drawBetween(1, 3))
	switch d.IntN(6) {
	case 0:
		limit = j.Int("limit", 1, 3)
		j.Minimize(limit.Times(1))
	case 1, 2:
		j.makespan = j.Int("makespan", releaseSpacing*(jobCount-1), releaseSpacing*(jobCount-1)+4)
		j.Minimize(j.makespan.Times(d.drawBetween(1, 2)))
	}
	j.hasSumObjective = j.Objective == nil
	for k := range jobCount {
		j.perturbedDraw = -1
		if d.drawOneIn(4) {
			j.perturbedDraw = d.IntN(12)
		}
		j.addJob(k*releaseSpacing, jobCount == 2)
	}
	if d.drawOneIn(4) {
		j.tasks = append(j.tasks, model.Task{Origin: j.Const(d.drawBetween(0, 4)), Duration: j.Const(d.drawBetween(1, 2)), Height: j.Const(1)})
	}
	j.AddCumulative("r", limit, j.tasks...)
	if jobCount == 3 && d.drawOneIn(3) {
		// Add a milestone that precedes or follows all tasks.
		milestone, sign := j.Int("milestone", 0, 2), 2*d.drawBetween(0, 1)-1
		for _, t := range j.tasks[:jobCount] {
			j.AddLinear(sign*j.Domain(t.Origin).Min, t.Origin.Times(sign), milestone.Times(-sign))
		}
	}
	if d.drawOneIn(3) {
		j.AddLinear(d.drawBetween(-2, 2), j.budgetTerms...)
	}
	return j.Model
}

type jobGenerator struct {
	*model.Model
	// Every job is drawn from jobSeed, so that the jobs are identical except for the draw with the
	// index perturbedDraw.
	jobSeed                  uint64
	jobRandom                randomSource
	drawCount, perturbedDraw int
	makespan                 model.Var
	hasSumObjective          bool
	tasks                    []model.Task
	budgetTerms              []model.Term
}

func (j *jobGenerator) drawJobValue(lo, hi int64) int64 {
	value := j.jobRandom.drawBetween(lo, hi)
	j.drawCount++
	if j.drawCount == j.perturbedDraw+1 {
		return lo + (value-lo+1)%(hi-lo+1)
	}
	return value
}

func (j *jobGenerator) addJob(release int64, mayBeLong bool) {
	j.jobRandom, j.drawCount = randomSource{rand.New(rand.NewPCG(j.jobSeed, 0))}, 0
	first := j.addTask(release, mayBeLong)
	if mayBeLong && j.drawJobValue(0, 1) == 0 {
		second := model.Task{Origin: j.Int("", release, release+3), Duration: j.Const(1), Height: j.Const(j.drawJobValue(1, 2))}
		j.AddPrecedence(first.Origin, j.drawJobValue(0, 1), second.Origin)
		j.tasks = append(j.tasks, second)
	}
}

func (j *jobGenerator) addTask(release int64, mayBeLong bool) model.Task {
	t := model.Task{Origin: j.Int("", release, release+j.drawJobValue(1, 2)), Height: j.Const(j.drawJobValue(1, 2))}
	switch j.drawJobValue(0, 5) {
	case 0:
		t.Duration = j.Int("", j.drawJobValue(0, 1), 2)
		j.addCost(t.Duration.Times(-1))
	case 1:
		t.Duration = j.addModes(t.Origin, j.drawJobValue(0, 1) == 0)
	default:
		t.Duration = j.Const(j.drawJobValue(1, 2))
	}
	if j.drawJobValue(0, 1) == 0 && (mayBeLong || j.Domain(t.Duration).Fixed()) {
		t.Presence = j.Bool("")
		j.addCost(t.Presence.Var.Times(-j.drawJobValue(1, 2)))
		if j.drawJobValue(0, 3) == 0 {
			t.Presence = t.Presence.Not()
		}
		j.AddLinearIf(t.Presence, release+j.drawJobValue(0, 2), t.Origin.Times(1))
	}
	if j.makespan != 0 {
		j.AddLinearIf(t.Presence, 0, t.Origin.Times(1), t.Duration.Times(1), j.makespan.Times(-1))
		j.AddLinearIf(t.Presence, -j.Domain(t.Duration).Min, t.Origin.Times(1), j.makespan.Times(-1))
	}
	if j.hasSumObjective {
		j.Objective = append(j.Objective, t.Origin.Times(j.drawJobValue(-1, 2)))
	}
	j.tasks = append(j.tasks, t)
	return t
}

// addModes returns a duration of 0, 1 or 2 that is selected by three modes, which are Booleans or
// the values of an index variable.
func (j *jobGenerator) addModes(origin model.Var, usesIndex bool) model.Var {
	var modes []model.Lit
	if usesIndex {
		index, middle := j.Int("", 1, 3), j.Bool("")
		modes = []model.Lit{index.AtMost(1), middle, index.AtLeast(3)}
		j.AddClause(middle.Not(), index.AtLeast(2))
		j.AddClause(middle.Not(), index.AtMost(2))
	} else {
		modes = []model.Lit{j.Bool(""), j.Bool(""), j.Bool("")}
		j.AddLinear(1, modes[0].Var.Times(1), modes[1].Var.Times(1), modes[2].Var.Times(1))
	}
	j.AddClause(modes...)
	duration := j.Int("", 0, 2)
	for k, mode := range modes {
		j.AddClause(mode.Not(), duration.AtLeast(int64(k)))
		j.AddLinearIf(mode, int64(k), duration.Times(1))
		if j.makespan != 0 {
			j.AddLinearIf(mode, -int64(k), origin.Times(1), j.makespan.Times(-1))
		}
	}
	j.addCost(modes[2].Var.Times(-j.drawJobValue(1, 2)))
	return duration
}

func (j *jobGenerator) addCost(term model.Term) {
	j.budgetTerms = append(j.budgetTerms, term)
	if j.hasSumObjective {
		j.Objective = append(j.Objective, term)
	}
}
