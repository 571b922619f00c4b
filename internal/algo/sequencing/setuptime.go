package sequencing

// A setupTimeBound bounds the sum of the setups of a sequence, whatever its times.
type setupTimeBound struct {
	path PathBound
	// groupOf holds the index into path.Groups of each family.
	groupOf []int
	// rootMultipliers are the best for all jobs. Each prefix improves a copy of them in multipliers.
	rootMultipliers, multipliers []int64
}

// initialize reports false if the setups of p must exceed its maximum.
func (b *setupTimeBound) initialize(p *Problem, root *label) bool {
	b.path.Setups, b.groupOf, b.rootMultipliers = p.Setups, make([]int, len(p.Setups)), make([]int64, len(p.Setups)+1)
	fits := b.boundCompletions(p, root, 10+6*len(p.Setups))
	copy(b.rootMultipliers, b.multipliers)
	return fits
}

// boundCompletions reports false if every completion of l exceeds the maximum.
func (b *setupTimeBound) boundCompletions(p *Problem, l *label, iterationCount int) bool {
	groups := b.path.Groups[:0]
	for j := range iterateBits(l.remaining) {
		family := p.Jobs[j].Family
		if k := b.groupOf[family]; k >= len(groups) || groups[k].Family != family {
			b.groupOf[family], groups = len(groups), append(groups, Group{Family: family, Head: p.getSetupTime(l.family, family)})
		}
		groups[b.groupOf[family]].Count++
	}
	b.path.Groups, b.multipliers = groups, append(b.multipliers[:0], b.rootMultipliers...)
	allowance := p.MaxSetupTime - l.setupTime
	return b.path.Compute(b.multipliers, allowance, iterationCount) <= allowance
}

// boundChild sets the setups of a child of the label that boundCompletions has last bounded.
func (b *setupTimeBound) boundChild(p *Problem, parent, child *label) {
	child.setupTime = parent.setupTime + p.getSetupTime(parent.family, child.family)
	child.setupBound = max(child.setupTime, parent.setupBound, parent.setupTime+b.path.getFirstBound(b.groupOf[child.family]))
}
