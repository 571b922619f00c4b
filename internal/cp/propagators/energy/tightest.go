package energy

// Energetic reasoning on the tightest windows.
//
// Rule: that of window.go, on the long windows with the smallest slack. One pass scores all windows
// with a common end. Its best start is the common end of the next pass, which runs on the mirrored
// resource, so the passes track the tightest window during search. Each pass is followed by one
// with a random end.
//
// Explanation: see explain.go.
//
// Cost: O(n + horizon) per pass. It requires present fixed-size tasks and a short horizon.
//
// Source: the rule is that of Erschler and Lopez; the choice of windows is specific to this solver.

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// PostTightest adds energetic reasoning on a few windows to a resource that is time-tabled. If r
// does not meet its requirements, it adds time-table edge finding, which costs about ten times
// more.
func PostTightest(e *engine.Engine, r resource.Resource, budget resource.Budget) {
	const maxTimesPerTask, maxLoad = 16, 1 << 30 // above these, a pass is slow or a windowScore overflows
	p := &tightestPropagator{windowChecker: newWindowChecker(e, r), limit: e.Max(r.Limit), timeOffset: math.MaxInt64, rng: rand.New(rand.NewPCG(0, 0))}
	last, load, applies := int64(math.MinInt64), p.limit, e.IsFixed(r.Limit) && len(r.Tasks) > 1
	for i, t := range r.Tasks {
		task := fixedSizeTask{origin: t.Origin.View, duration: e.Min(t.Duration), height: e.Min(t.Height)}
		p.tasks, p.timeOffset, last = append(p.tasks, task), min(p.timeOffset, t.Origin.Min(e)), max(last, t.End.Max(e))
		p.minLength, p.maxEnergy = max(p.minLength, task.duration), max(p.maxEnergy, task.duration*task.height)
		load = min(load+task.height, maxLoad)
		applies = applies && p.isFixedSize[i] && t.Origin.Offset == 0
	}
	p.horizon = last - p.timeOffset
	if !applies || load == maxLoad || p.horizon > min(maxTimesPerTask*int64(len(r.Tasks)), startMask) {
		PostTTEF(e, r, budget)
		return
	}
	const minLengthDivisor = 8 // a window is at least 1/8 of the horizon; time-tabling covers shorter ones
	p.minLength = max(p.minLength, p.horizon/minLengthDivisor, 1)
	p.windowEnds = [2]int64{p.horizon, p.horizon}
	p.loadDeltas, p.prefixMin, p.suffixMin = make([]int64, p.horizon+1), make([]windowScore, p.horizon+1), make([]windowScore, p.horizon+1)
	const rewardFactor = 3 // one use in conflict analysis corresponds to several saved conflicts
	budget.Reward *= rewardFactor
	p.id = resource.Throttle(e, p, engine.LowPriority, budget)
	e.SubscribeToAll(p.id)
}

// A tightestPropagator measures time from timeOffset or, when mirrored, backward from the end of
// the horizon.
type tightestPropagator struct {
	windowChecker
	tasks                      []fixedSizeTask
	limit, timeOffset, horizon int64
	// minLength is the minimum length of a window, and maxEnergy the maximum energy of a task.
	minLength, maxEnergy int64
	// windowEnds holds the end of the tightest window, forward and mirrored.
	windowEnds [2]int64
	rng        *rand.Rand
	// loadDeltas[t] is the increase in load when a window's start moves below t.
	loadDeltas []int64
	// prefixMin[t] and suffixMin[t] are the best scores among the starts ≤ t and ≥ t.
	prefixMin, suffixMin []windowScore
}

type fixedSizeTask struct {
	origin           engine.View
	duration, height int64
	// earliest and latest bound the origin.
	earliest, latest int64
}

// A windowScore packs the slack of a window (high bits) and its start (low bits), so the minimum is
// the tightest window.
type windowScore int64

const (
	startBits = 15
	startMask = 1<<startBits - 1
)

func (r windowScore) slack() int64 { return int64(r >> startBits) }

func (r windowScore) start() int64 { return int64(r & startMask) }

func (*tightestPropagator) Rule() string { return "energetic" }

func (p *tightestPropagator) Propagate() bool {
	e := p.engine
	if e.IsConvergingSlowly() {
		return true
	}
	for i := range p.tasks {
		t := &p.tasks[i]
		t.earliest, t.latest = e.Min(t.origin)-p.timeOffset, e.Max(t.origin)-p.timeOffset
	}
	w, found := p.scanDirection(0)
	if !found {
		for i := range p.tasks {
			t := &p.tasks[i]
			t.earliest, t.latest = p.horizon-t.duration-t.latest, p.horizon-t.duration-t.earliest
		}
		w, found = p.scanDirection(1)
		w = window{p.horizon - w.to, p.horizon - w.from}
	}
	if !found {
		return true
	}
	position := e.TrailLength()
	if !p.examineWindow(window{p.timeOffset + w.from, p.timeOffset + w.to}) {
		return false
	}
	if e.TrailLength() > position {
		e.Yield(p.id) // run the cheaper propagators first
	}
	return true
}

// scanDirection runs the passes of one direction until one finds a window that allows an inference.
func (p *tightestPropagator) scanDirection(direction int) (w window, found bool) {
	minSlack := int64(math.MaxInt64)
	for _, end := range [...]int64{p.windowEnds[direction], p.minLength + p.rng.Int64N(p.horizon-p.minLength+1)} {
		best := p.scoreWindows(end)
		if best.slack() < minSlack {
			minSlack, p.windowEnds[direction], p.windowEnds[1-direction] = best.slack(), end, p.horizon-best.start()
		}
		switch {
		case best.slack() < 0:
			return window{best.start(), end}, true
		case best.slack() < p.maxEnergy:
			if start, found := p.findMaxDeficitStart(end, best.slack()); found {
				return window{start, end}, true
			}
		}
	}
	return window{}, false
}

// scoreWindows scores the windows that end at end, and returns the best score.
func (p *tightestPropagator) scoreWindows(end int64) windowScore {
	p.engine.AddTicks(4*len(p.tasks) + int(end))
	loadDeltas := p.loadDeltas[:end+1]
	clear(loadDeltas)
	for i := range p.tasks {
		t := &p.tasks[i]
		top := min(t.earliest+t.duration, end)
		loadDeltas[top] += t.height
		loadDeltas[top-t.minOverlap(end)] -= t.height
	}
	free, slack, last := p.limit, int64(0), end-p.minLength
	for _, delta := range slices.Backward(loadDeltas[last+2:]) {
		free -= delta
		slack += free
	}
	best := windowScore(math.MaxInt64)
	loadDeltas = loadDeltas[1 : last+2]
	prefixMin, suffixMin := p.prefixMin[:len(loadDeltas)], p.suffixMin[:len(loadDeltas)]
	for start := len(loadDeltas) - 1; start >= 0; start-- {
		free -= loadDeltas[start]
		slack += free
		score := windowScore(slack<<startBits) | windowScore(start)
		best = min(best, score)
		prefixMin[start], suffixMin[start] = score, best
	}
	return best
}

// minOverlap returns the minimum time that t runs before end.
func (t *fixedSizeTask) minOverlap(end int64) int64 { return max(0, min(t.duration, end-t.latest)) }

// findMaxDeficitStart returns the start, among the windows just scored, with the largest energy
// deficit for a task at its earliest or latest position. found is false if there is no deficit.
func (p *tightestPropagator) findMaxDeficitStart(end, minSlack int64) (start int64, found bool) {
	p.engine.AddTicks(4*len(p.tasks) + int(end))
	last := end - p.minLength
	prefixMin, best := p.prefixMin[:last+1], windowScore(math.MaxInt64)
	for i, score := range prefixMin {
		best = min(best, score)
		prefixMin[i] = best
	}
	var maxDeficit int64
	for i := range p.tasks {
		t := &p.tasks[i]
		if t.height*t.duration <= minSlack {
			continue
		}
		overlap, earlyScore := t.minOverlap(end), prefixMin[min(t.earliest, last)]
		if deficit := t.height*(min(t.duration, end-t.earliest)-overlap) - earlyScore.slack(); deficit > maxDeficit {
			maxDeficit, start = deficit, earlyScore.start()
		}
		lateScore := p.suffixMin[min(t.earliest+t.duration, last)]
		minOverlap := max(0, min(overlap, min(t.earliest+t.duration, end)-lateScore.start()))
		if deficit := t.height*(min(overlap, t.latest+t.duration-lateScore.start())-minOverlap) - lateScore.slack(); deficit > maxDeficit {
			maxDeficit, start = deficit, lateScore.start()
		}
	}
	return start, maxDeficit > 0
}
