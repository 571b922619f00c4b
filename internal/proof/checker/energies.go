package checker

// maxEnergies limits the checker's memory, as a record of a few bytes defines a variable for every
// task.
const maxEnergies = 1 << 20

// An energyDefinition defines one variable for each task of a cumulative: its height times its
// overlap with a window.
type energyDefinition struct {
	tasks     []task
	variables []view
	from, to  int64
}

func (k *energyDefinition) isViolated(b *bounds) bool {
	for i := range k.tasks {
		t := &k.tasks[i]
		if time := t.minOverlap(b, k.from, k.to); time > 0 && t.height.min(b) > b.max(k.variables[i])/time {
			return true
		}
	}
	return false
}

// defineEnergies reads an energy definition. It adds the variables, and the inequality that limits
// their sum to the window's energy.
func (c *Checker) defineEnergies(r *reader) {
	id := c.readNewID(r)
	k, _ := lookUpConstraint[*cumulative](c, r, r.readNatural())
	from, length := r.readInteger(), r.readInteger()
	if r.err != nil {
		return
	}
	c.energyCount += len(k.tasks)
	if c.energyCount > maxEnergies { // This also keeps their sums within maxSum.
		r.setError("a proof may define at most %d energies", maxEnergies)
		return
	}
	limit := k.limit.max(&c.bounds)
	if length <= 0 || limit > maxNumber/length {
		r.setError("invalid energy window: expected length > 0 and limit*length <= 2^41, got length %d and limit %d", length, limit)
		return
	}
	definition := &energyDefinition{tasks: k.tasks, from: from, to: from + length}
	capacityLimit := &inequality{terms: []term{{length, k.limit.view.neg()}}, bound: length * k.limit.constant}
	for range k.tasks {
		v := c.addVariable(0, limit*length)
		definition.variables, capacityLimit.terms = append(definition.variables, v), append(capacityLimit.terms, term{1, v})
	}
	c.lastID++
	c.constraints[id], c.constraints[id+1] = capacityLimit, definition
}
