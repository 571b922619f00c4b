package timetable

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

const (
	wordBits = 64
	// Above these sizes, iterating over time points is slower than sweeping segments.
	maxPackedHorizon      = 1 << 15
	maxPackedTasks        = 2048
	maxPackedMeanDuration = 100
)

// A lane is the bit field of a word that holds the load of one resource. It is biased so that its
// top bit, the overflow bit, is set exactly when the load exceeds the limit.
type lane struct {
	shift uint
	// mask selects the lane after shifting right by shift.
	mask uint64
}

func laneWidth(limit int64) int { return bits.Len64(uint64(limit)) + 1 }

func (l lane) readField(word uint64) int64 { return int64(word >> (l.shift & 63) & l.mask) }

// readExcess returns load − limit − 1 for an overloaded lane of word.
func (l lane) readExcess(word uint64) int64 { return l.readField(word) & int64(l.mask>>1) }

func isPackable(e *engine.Engine, r resource.Resource) bool {
	total := int64(0)
	for _, t := range r.Tasks {
		if !t.HasFixedSize(e) || (e.Min(t.Height) > e.Min(r.Limit) && !e.IsFalse(t.Presence)) {
			return false
		}
		total += e.Min(t.Duration)
	}
	return e.IsFixed(r.Limit) && total <= maxPackedMeanDuration*int64(len(r.Tasks)) && len(r.Tasks) <= maxPackedTasks &&
		fitsPackedHorizon(e, []resource.Resource{r})
}

func fitsPackedHorizon(e *engine.Engine, group []resource.Resource) bool {
	from, to := computeHorizon(e, group)
	return from < to && to-from <= maxPackedHorizon
}

// computeHorizon returns the interval in which the tasks of group can run.
func computeHorizon(e *engine.Engine, group []resource.Resource) (from, to int64) {
	from, to = math.MaxInt64, math.MinInt64
	for _, r := range group {
		for _, t := range r.Tasks {
			from, to = min(from, t.Origin.Min(e)), max(to, t.End.Max(e))
		}
	}
	return from, to
}

// postPacked assigns a lane to each resource, and merges the tasks that the resources share.
func postPacked(e *engine.Engine, group []resource.Resource, forbidden *forbiddenSets) {
	from, to := computeHorizon(e, group)
	p := &packedTimetable{engine: e, timeOffset: from, firstTask: make([]int32, e.VariableCount()+1)}
	p.forbidden = forbidden.enableForHorizon(from, to)
	p.id = e.RegisterPropagator(p, engine.NormalPriority)
	var empty uint64
	shift := uint(0)
	for _, r := range group {
		width := uint(laneWidth(e.Min(r.Limit)))
		l, top := lane{shift, 1<<width - 1}, shift+width-1
		p.lanes[top], p.overflowBits = l, p.overflowBits|1<<top
		p.constraintIDs[shift] = r.ConstraintID
		empty |= (l.mask>>1 - uint64(e.Min(r.Limit))) << shift
		for _, t := range r.Tasks {
			if !e.IsFalse(t.Presence) {
				p.addTask(t, l)
			}
		}
		shift += width
	}
	p.wordsPerSet = (len(p.tasks) + wordBits - 1) / wordBits
	p.taskSets = make([]uint64, int(to-from)*p.wordsPerSet)
	p.profile = slices.Repeat([]uint64{empty}, int(to-from))
	p.touched = make([]int32, 0, len(p.tasks)+1)
	for i := range p.tasks {
		p.unfixed, p.tasks[i].unfixedIndex = append(p.unfixed, int32(i)), int32(i)
		p.touchTask(int32(i), earliestMoved|latestMoved)
	}
	p.unfixedCount = len(p.unfixed)
}

func (p *packedTimetable) addTask(t resource.Task, l lane) {
	e, origin := p.engine, t.Origin.View
	duration, height := e.Min(t.Duration), uint64(e.Min(t.Height))<<l.shift
	if e.IsTrue(t.Presence) {
		t.Presence = engine.True
	}
	first := &p.firstTask[origin.Variable()]
	for i := *first; i > 0; i = p.tasks[i-1].nextTask {
		if known := &p.tasks[i-1]; known.duration == duration && known.presence == t.Presence && l.readField(known.heights) == 0 {
			known.heights |= height
			return
		}
	}
	p.tasks = append(p.tasks, packedTask{origin: origin, duration: duration, heights: height, presence: t.Presence, nextTask: *first})
	*first = int32(len(p.tasks))
	e.Subscribe(p.id, origin, origin.Neg())
	if v := t.Presence.View(); t.Presence != engine.True {
		if p.optionalTasks == nil {
			p.optionalTasks = make([][]int32, len(p.firstTask))
		}
		p.optionalTasks[v.Variable()] = append(p.optionalTasks[v.Variable()], *first-1)
		e.Subscribe(p.id, v)
	}
}
