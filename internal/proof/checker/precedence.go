package checker

// An arc requires the view to be at least lag above the view that owns the arc.
type arc struct {
	to  view
	lag int64
}

// latestEnd returns the latest end of the task, if it is present.
func (t *interval) latestEnd(b *bounds) int64 {
	latest := b.max(t.origin) + b.max(t.duration)
	if t.end != 0 {
		return min(latest, b.max(t.end))
	}
	return latest
}

// precedes reports whether first ends by the origin of second whenever both are present.
func (c *Checker) precedes(first, second interval) bool {
	if first.latestEnd(&c.bounds) <= c.min(second.origin) {
		return true
	}
	if c.successors[first] == nil {
		if first.end != 0 {
			c.successors[first] = c.findSuccessors(first.end, 0)
		} else {
			c.successors[first] = c.findSuccessors(first.origin, c.max(first.duration))
		}
	}
	return c.successors[first][second.origin]
}

// findSuccessors marks the views with a path of length ≥ lag from source. Every stored length is
// at most that of a real path, so stopping early is sound.
func (c *Checker) findSuccessors(source view, lag int64) []bool {
	if c.arcs == nil {
		c.buildArcs()
	}
	lengths, reached, isQueued := make([]int64, len(c.arcs)), make([]bool, len(c.arcs)), make([]bool, len(c.arcs))
	reached[source] = true
	// Without a positive cycle, there are fewer rounds than views.
	for round, queue := 0, []view{source}; round < len(c.arcs) && len(queue) > 0; round++ {
		var next []view
		for _, from := range queue {
			isQueued[from] = false
			for _, a := range c.arcs[from] {
				length := min(lengths[from]+a.lag, maxNumber)
				if length < -maxNumber || (reached[a.to] && length <= lengths[a.to]) {
					continue
				}
				lengths[a.to], reached[a.to] = length, true
				if !isQueued[a.to] {
					next, isQueued[a.to] = append(next, a.to), true
				}
			}
		}
		queue = next
	}
	for v := range reached {
		reached[v] = reached[v] && lengths[v] >= lag
	}
	return reached
}

// buildArcs adds an arc from x to y for each active linear x − y ≤ bound of the model. A third
// term is replaced by its minimum.
func (c *Checker) buildArcs() {
	c.arcs = make([][]arc, len(c.lowerBounds))
	for _, q := range c.linears {
		if len(q.terms) > 3 || !c.holds(q.guard) || q.bound > maxNumber {
			continue
		}
		for i, x := range q.terms {
			for j, y := range q.terms {
				if x.coefficient != 1 || y.coefficient != 1 || x.view&1 != 0 || y.view&1 != 1 {
					continue
				}
				lag := -max(q.bound, -maxNumber)
				if len(q.terms) == 3 {
					third := q.terms[3-i-j]
					lag += third.coefficient * c.min(third.view)
				}
				c.arcs[x.view] = append(c.arcs[x.view], arc{y.view.neg(), lag})
			}
		}
	}
}
