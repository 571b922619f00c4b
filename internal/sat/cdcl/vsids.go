package cdcl

// A variableOrder ranks variables by VSIDS activity. Its heap contains every unassigned variable;
// assigned variables are removed lazily.
type variableOrder struct {
	activity    []float64 // indexed by variable
	heapIndex   []int32   // indexed by variable: its heap index, or notInHeap
	isAuxiliary []bool    // indexed by variable: it is never bumped
	heap        []heapEntry
	// Decay divides increment by decayFactor instead of multiplying every activity.
	increment, decayFactor float64
}

// A heapEntry caches the activity of its variable to avoid an indirection.
type heapEntry struct {
	activity float64
	variable variable
}

const (
	notInHeap = -1
	// heapArity keeps the heap shallow, as bumps are far more frequent than pops.
	heapArity = 4
	// defaultDecay is the factor by which activities decay per conflict.
	defaultDecay = 0.95
)

func newVariableOrder() variableOrder { return variableOrder{increment: 1, decayFactor: defaultDecay} }

func (o *variableOrder) addVariable(v variable) {
	// Initially prefer low variables: an encoding numbers its problem variables before its
	// auxiliary ones.
	o.activity, o.heapIndex = append(o.activity, 1e-9/float64(v+1)), append(o.heapIndex, notInHeap)
	o.isAuxiliary = append(o.isAuxiliary, false)
	if v > 0 {
		o.insertVariable(v)
	}
}

func (o *variableOrder) insertVariable(v variable) {
	o.heap = append(o.heap, heapEntry{})
	o.siftUp(v, int32(len(o.heap)-1))
}

// MarkAuxiliary excludes variable v from activity bumps, so that it is decided after the other
// variables of conflicts.
func (s *Solver) MarkAuxiliary(v int) {
	if v <= maxVariables { // otherwise its clauses report the error
		s.declareVariables(variable(v))
		s.order.isAuxiliary[v] = true
	}
}

func (o *variableOrder) bumpActivity(v variable) {
	if o.isAuxiliary[v] {
		return
	}
	o.activity[v] += o.increment
	if index := o.heapIndex[v]; index != notInHeap {
		o.siftUp(v, index)
	}
}

func (o *variableOrder) decayActivities(rescaleLimit float64) {
	o.increment /= o.decayFactor
	if o.increment < rescaleLimit {
		return
	}
	o.increment /= rescaleLimit
	for v := range o.activity {
		o.activity[v] /= rescaleLimit
	}
	for i := range o.heap {
		o.heap[i].activity /= rescaleLimit
	}
}

func (o *variableOrder) siftUp(v variable, index int32) {
	heap, entry := o.heap, heapEntry{o.activity[v], v}
	for index > 0 {
		parent := (index - 1) / heapArity
		if heap[parent].activity >= entry.activity {
			break
		}
		o.setEntry(heap[parent], index)
		index = parent
	}
	o.setEntry(entry, index)
}

func (o *variableOrder) setEntry(entry heapEntry, index int32) {
	o.heap[index], o.heapIndex[entry.variable] = entry, index
}

// pop removes the variable with the highest activity.
func (o *variableOrder) pop() {
	o.heapIndex[o.heap[0].variable] = notInHeap
	last := len(o.heap) - 1
	entry, heap := o.heap[last], o.heap[:last]
	o.heap = heap
	if last == 0 {
		return
	}
	index := 0
	for first := 1; first < last; first = heapArity*index + 1 {
		best, maxActivity := first, heap[first].activity
		for child := first + 1; child < min(first+heapArity, last); child++ {
			if activity := heap[child].activity; activity > maxActivity {
				best, maxActivity = child, activity
			}
		}
		if maxActivity <= entry.activity {
			break
		}
		o.setEntry(heap[best], int32(index))
		index = best
	}
	o.setEntry(entry, int32(index))
}

// pickBranchVariable returns the unassigned variable with the highest activity, or 0 if all are
// assigned.
func (s *Solver) pickBranchVariable() variable {
	for o := &s.order; len(o.heap) > 0; o.pop() {
		if v := o.heap[0].variable; s.isUnassigned(v.positive()) {
			return v
		}
		s.ticks += 4
	}
	return 0
}
