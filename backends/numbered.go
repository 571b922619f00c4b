package backends

// Numbered adds variable allocation to a Solver, so that it can be the sink of package encode.
// Allocate any variables of your own with NewVar too.
type Numbered struct {
	Solver
	// Variables is the highest variable in use.
	Variables int
}

// NewVar returns the next variable.
func (n *Numbered) NewVar() int {
	n.Variables++
	return n.Variables
}
