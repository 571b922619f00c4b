package project

import (
	"cmp"
	"context"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
)

// Indexed is a valid project in the form that Solve in package cumulus reads. It exists for that
// package only, and may change in any release.
type Indexed struct {
	// Problem is nil if the project has no task, has one that cannot run, or has an objective
	// that may overflow.
	Problem *problem.Problem
	// Objective is set by [Project.IndexLevel] to the objective of the model. That of Problem exceeds it
	// by Offset.
	Objective *Criterion
	Offset    int64

	bounded *boundedProject
	// refs locates each task in Problem.
	refs []taskRef
	// optionModes holds the mode of each option, or absent, by task of Problem.
	optionModes [][]int
	// hasExtensions is set if some option may outlast its duration.
	hasExtensions bool
}

// A taskRef holds the indices of the problem tasks at which a task starts and ends. They differ
// only for a task that uses nothing and has a variable duration.
type taskRef struct{ start, end int32 }

// Index validates the project and indexes it, in time linear in its size. The project must not
// change while the result is in use.
func (p *Project) Index() (*Indexed, error) {
	bp, err := p.computeBounds()
	if err != nil {
		return nil, err
	}
	if err := bp.boundByHorizon(); err != nil {
		return nil, err
	}
	x := &Indexed{bounded: bp}
	x.Problem = buildProblem(x)
	return x, nil
}

// ModelSize estimates the variables and constraints that [Indexed.Lower] creates, and returns
// the size of the project on the same scale.
func (x *Indexed) ModelSize() (modelSize, inputSize int64) {
	return x.bounded.estimateModelSize(x.bounded.findClasses(false))
}

// Lower is [Project.Compile], and also returns the mapping between the model and Problem. It
// returns the error of ctx if that ends first.
func (x *Indexed) Lower(ctx context.Context) (*Compiled, problem.Mapping, error) {
	compiled, err := x.bounded.lower(ctx, false, x.bounded.Objective)
	return compiled, modelMapping{x, compiled}, err
}

// ListMachines returns the resources with setups of a model that [Indexed.Lower] has returned.
func (x *Indexed) ListMachines(compiled *Compiled) []problem.Machine { return compiled.machines }

// Check is [Project.Check] without validating the project again. It also checks the limits of [Project.IndexLevel].
func (x *Indexed) Check(s *Schedule) error {
	return cmp.Or(x.bounded.unapplied.check(s), x.bounded.checkLimits(s))
}

// NameSchedule converts a schedule of Problem to one of the project.
func (x *Indexed) NameSchedule(s problem.Schedule) *Schedule {
	p := x.bounded.Project
	named, breaks := &Schedule{Tasks: make([]Placement, len(p.Tasks))}, problem.NewBreakCache(x.Problem)
	for i := range p.Tasks {
		t := &p.Tasks[i]
		mode, start, end := x.readTask(s, i, breaks)
		if mode == absent {
			named.Tasks[i] = Placement{Name: t.Name, Absent: true}
			continue
		}
		named.Tasks[i] = Placement{
			Name: t.Name, Mode: min(mode+1, len(t.Modes)), Start: start, Duration: end - start, End: end, Demand: t.modeAt(mode).minDemands(),
			AssignedResources: x.nameAssignees(s, i),
		}
	}
	loads := p.computeLoads(named.Tasks)
	usages, _ := p.computeUsages(named, loads, p.computeUnstartedLoads(named.Tasks, loads))
	named.Resources = x.bounded.source.joinUsages(usages)
	return named
}

// IndexSchedule is the inverse of [Indexed.NameSchedule]. A task that s omits gets its first
// option and its earliest start.
func (x *Indexed) IndexSchedule(s *Schedule) problem.Schedule {
	p := x.bounded.Project
	indexed := x.newSchedule()
	if x.Problem.HasRequirements() {
		indexed.Assigned = slices.Repeat([]int32{problem.Unassigned}, int(x.Problem.SlotCount))
	}
	placements, _ := p.matchPlacements(x.bounded.source.Complete(s))
	for i, placement := range placements {
		switch e := &x.bounded.bounds[i]; {
		case placement == nil:
			x.writeTask(indexed, i, 0, e.start.lo, e.end.lo)
		case placement.Absent:
			x.writeTask(indexed, i, absent, e.start.lo, e.end.lo)
		default:
			x.writeTask(indexed, i, max(placement.Mode-1, 0), e.start.clamp(placement.Start), e.end.clamp(placement.End))
			x.writeAssignees(indexed, i, placement)
		}
	}
	return indexed
}

func (x *Indexed) newSchedule() problem.Schedule {
	s := problem.NewSchedule(len(x.Problem.Tasks))
	if x.hasExtensions {
		s.Extension = make([]int64, len(s.Start))
	}
	return s
}

func (x *Indexed) readTask(s problem.Schedule, task int, breaks *problem.BreakCache) (mode int, start, end int64) {
	ref := x.refs[task]
	last := &x.Problem.Tasks[ref.end].Options[s.Option[ref.end]]
	end = breaks.FindBreaks(last, s.Assigned).End(s.Start[ref.end], last.Duration)
	if s.Extension != nil {
		end += s.Extension[ref.end]
	}
	return x.optionModes[ref.start][s.Option[ref.start]], s.Start[ref.start], end
}

func (x *Indexed) writeTask(s problem.Schedule, task, mode int, start, end int64) {
	ref := x.refs[task]
	s.Start[ref.end] = end
	s.Start[ref.start], s.Option[ref.start] = start, int32(max(slices.Index(x.optionModes[ref.start], mode), 0))
	if o := &x.Problem.Tasks[ref.start].Options[s.Option[ref.start]]; o.MaxExtension > 0 {
		s.Extension[ref.start] = min(max(end-start-o.Duration, 0), o.MaxExtension)
	}
}
