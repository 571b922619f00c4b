package record

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/proof/checker"
	"github.com/cumulus-solver/cumulus/model"
)

// A Resource gives constant heights to tasks of the model.
type Resource struct {
	Tasks   []model.Task
	Heights []int64
	Limit   int64
	Zones   []checker.Zone
}

// An InferredResource is a resource that the proof has recorded.
type InferredResource struct {
	id engine.ConstraintID
	*cumulative
}

// BuildCumulative returns the resource as a constraint for an engine, without its zones.
func (r InferredResource) BuildCumulative(constant func(int64) model.Var) model.Cumulative {
	c := model.Cumulative{Name: formatID(r.id), Limit: constant(r.limit.constant)}
	for _, t := range r.tasks {
		t.Height = constant(t.height.constant)
		c.Tasks = append(c.Tasks, t.Task)
	}
	return c
}

// A resourceIndex holds the original and the inferred cumulatives of a proof.
type resourceIndex struct {
	cumulatives map[engine.ConstraintID]*cumulative
	// demands locates each task of the model. occurrences lists all tasks by origin.
	demands          map[taskKey]checker.Demand
	occurrences      map[model.Var][]occurrence
	checkedResources []checkedResource
}

type cumulative struct {
	tasks []task
	limit amount
}

type task struct {
	model.Task
	height amount
	// demand identifies the task in a cumulative of the model.
	demand checker.Demand
}

// An amount is a variable plus a constant.
type amount struct {
	variable model.Var
	constant int64
}

type taskKey struct {
	origin, duration model.Var
	presence         model.Lit
}

func newTaskKey(t model.Task) taskKey { return taskKey{t.Origin, t.Duration, t.Presence} }

type occurrence struct {
	cumulative engine.ConstraintID
	task       int
}

// A checkedResource caches the check of a resource. Its ID is 0 if the checker rejected it.
type checkedResource struct {
	checker.Resource
	InferredResource
}

func (r *resourceIndex) addCumulative(id engine.ConstraintID, c *cumulative) {
	r.cumulatives[id] = c
	for i, t := range c.tasks {
		r.occurrences[t.Origin] = append(r.occurrences[t.Origin], occurrence{id, i})
	}
}

func (r *resourceIndex) addOriginal(id engine.ConstraintID, original model.Cumulative) {
	if r.cumulatives == nil {
		r.cumulatives, r.demands, r.occurrences = map[engine.ConstraintID]*cumulative{}, map[taskKey]checker.Demand{}, map[model.Var][]occurrence{}
	}
	c := &cumulative{limit: amount{variable: original.Limit}}
	for i, t := range original.Tasks {
		demand := checker.Demand{Cumulative: uint64(id), Task: uint64(i)}
		c.tasks, r.demands[newTaskKey(t)] = append(c.tasks, task{t, amount{variable: t.Height}, demand}), demand
	}
	r.addCumulative(id, c)
}

func (p *Proof) addInferred(r checker.Resource) InferredResource {
	id, c := p.beginRecord(checker.InferredResource), &cumulative{limit: amount{constant: r.Limit}}
	p.writeInteger(r.Limit)
	p.writeCount(len(r.Demands))
	for _, s := range r.Demands {
		p.writeNatural(s.Cumulative)
		p.writeNatural(s.Task)
		p.writeInteger(s.Height)
		t := p.cumulatives[engine.ConstraintID(s.Cumulative)].tasks[s.Task]
		t.height = amount{constant: s.Height}
		c.tasks = append(c.tasks, t)
	}
	p.writeCount(len(r.Zones))
	for _, z := range r.Zones {
		p.writeInteger(z.From)
		p.writeInteger(z.To)
		p.writeInteger(z.Limit)
	}
	p.endRecord(false)
	p.addCumulative(id, c)
	return InferredResource{id, c}
}

// DeriveDisjunctive implements [engine.Recorder].
func (r *Recorder) DeriveDisjunctive(id engine.ConstraintID) engine.ConstraintID {
	c := r.cumulatives[id]
	if c.limit == (amount{constant: 1}) {
		return id
	}
	root, unit := assumption{Proof: r.Proof}, checker.Resource{Limit: 1}
	for _, t := range c.tasks {
		if _, maxDuration := root.bounds(t.Duration); maxDuration > 0 && root.minAmount(t.height) > 0 {
			t.demand.Height = 1
			unit.Demands = append(unit.Demands, t.demand)
		}
	}
	return r.addInferred(unit).id
}
