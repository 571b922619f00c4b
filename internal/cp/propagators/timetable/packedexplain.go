package timetable

import (
	"math"
	"math/bits"

	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// absenceFlag marks the data of an inference that makes a task absent.
const absenceFlag = 1 << 31

// storeOverload saves the data to explain an inference: the task, the time, and the loads and task
// set at that time.
func (p *packedTimetable) storeOverload(i int32, time int64) uint32 {
	data := p.engine.StorePayload(uint64(i)<<32|uint64(time), p.profile[time]+p.tasks[i].heights)
	p.engine.StorePayload(p.taskSets[int(time)*p.wordsPerSet:][:p.wordsPerSet]...)
	return data
}

func (p *packedTimetable) Explain(l engine.Lit, data uint32, _ int, reason []engine.Lit) []engine.Lit {
	payload := p.engine.Payload(data &^ absenceFlag)
	t, time := &p.tasks[payload[0]>>32], int64(uint32(payload[0]))+p.timeOffset
	started, unfinished := t.origin.AtMost(time), t.origin.AtLeast(time+1-t.duration)
	switch {
	case data&absenceFlag != 0:
		reason = append(reason, started, unfinished)
	case l.View() == t.origin:
		reason = append(reason, unfinished)
	default:
		reason = append(reason, started)
	}
	others := len(reason)
	reason = p.explainOverload(time, payload[1], payload[2:][:p.wordsPerSet], reason)
	p.reportForbiddenSet(time, append(reason, started, unfinished)[others:], t.presence)
	if t.presence != engine.True && data&absenceFlag == 0 {
		reason = append(reason, t.presence)
	}
	return append(reason, p.presences...)
}

// reportForbiddenSet passes the tasks of an overload to the forbidden set detector. covering has
// two literals per task.
func (p *packedTimetable) reportForbiddenSet(time int64, covering []engine.Lit, presence engine.Lit) {
	if p.forbidden == nil {
		return
	}
	p.forbidden.beginSet()
	for i := 1; i < len(covering); i += 2 {
		origin := covering[i].View()
		p.forbidden.addTask(resource.Point{View: origin}, resource.Point{View: origin, Offset: time + 1 - covering[i].Value()})
	}
	p.forbidden.recordOverload(time, append(p.presences, presence)...)
}

// failInInterval reports a conflict at an overloaded time near the middle of those in [from, to).
func (p *packedTimetable) failInInterval(from, to int32) bool {
	for p.profile[from]&p.overflowBits == 0 {
		from++
	}
	for p.profile[to-1]&p.overflowBits == 0 {
		to--
	}
	time := int(from+to-1) / 2
	for p.profile[time]&p.overflowBits == 0 {
		time++
	}
	p.conflictTime = time
	var buffer [32]engine.Lit
	reason := p.explainOverload(int64(time)+p.timeOffset, p.profile[time], p.taskSets[time*p.wordsPerSet:][:p.wordsPerSet], buffer[:0])
	p.reportForbiddenSet(int64(time)+p.timeOffset, reason, engine.True)
	return p.engine.Fail(p.id, append(reason, p.presences...))
}

// explainOverload appends bounds under which enough tasks of taskSet cover time to overflow a lane
// of loads. It stores their presence literals in p.presences.
func (p *packedTimetable) explainOverload(time int64, loads uint64, taskSet []uint64, reason []engine.Lit) []engine.Lit {
	e := p.engine
	l, slack := p.findMaxExcessLane(loads)
	witnesses := p.witnesses[:0]
	p.presences = p.presences[:0]
	for word, taskBits := range taskSet {
		for ; taskBits != 0; taskBits &= taskBits - 1 {
			i := word*wordBits + bits.TrailingZeros64(taskBits)
			t := &p.tasks[i]
			height := l.readField(t.heights)
			if height == 0 {
				continue
			}
			started, unfinished := t.origin.AtMost(time), t.origin.AtLeast(time+1-t.duration)
			if height > slack {
				reason = append(reason, started, unfinished)
				p.collectPresence(i)
			} else {
				// Drop tasks of low energy first: they are the most likely to be elsewhere in later
				// conflicts.
				witnesses = append(witnesses, witness{origin: started, end: unfinished, height: height, cost: math.MaxInt64 - height*t.duration, task: i})
			}
		}
	}
	p.witnesses = witnesses
	witnesses, _ = dropCostlyWitnesses(witnesses, slack)
	for i := range witnesses {
		reason = append(reason, witnesses[i].origin, witnesses[i].end)
		p.collectPresence(witnesses[i].task)
	}
	e.AddTicks(40 + 20*len(p.witnesses))
	return reason
}

func (p *packedTimetable) collectPresence(i int) {
	if presence := p.tasks[i].presence; presence != engine.True {
		p.presences = append(p.presences, presence)
	}
}

// findMaxExcessLane returns the overloaded lane with the largest excess, and that excess.
func (p *packedTimetable) findMaxExcessLane(loads uint64) (maxLane lane, excess int64) {
	excess = -1
	for overflowBits := loads & p.overflowBits; overflowBits != 0; overflowBits &= overflowBits - 1 {
		if l := p.lanes[bits.TrailingZeros64(overflowBits)%wordBits]; l.readExcess(loads) > excess {
			maxLane, excess = l, l.readExcess(loads)
		}
	}
	return maxLane, excess
}
