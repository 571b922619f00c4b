package model

// A Task occupies Height units of a resource during [origin, end). Height and at least two of
// Origin, Duration and End must be set. The task satisfies origin + duration = end, with duration
// ≥ 0.
type Task struct {
	Name     string `json:"Name"`
	Origin   Var    `json:"Origin"`
	Duration Var    `json:"Duration"`
	End      Var    `json:"End"`
	Height   Var    `json:"Height"`
	// Presence makes the task optional. An absent task occupies nothing, and need not satisfy
	// origin + duration = end. The zero Lit means always present.
	Presence Lit `json:"Presence"`
}

// Cumulative requires that the total height of the running tasks is at most Limit at every time.
type Cumulative struct {
	Name  string `json:"Name"`
	Tasks []Task `json:"Tasks"`
	Limit Var    `json:"Limit"`
}

// A Term is one summand of a weighted sum: Coefficient · Var. Create it with [Var.Times].
type Term struct {
	Coefficient int64 `json:"Coefficient"`
	Var         Var   `json:"Var"`
}

// Times returns the term coefficient · v.
func (v Var) Times(coefficient int64) Term { return Term{Coefficient: coefficient, Var: v} }

// Linear requires that the sum of Terms is at most Bound whenever If holds. The
// zero If always holds.
type Linear struct {
	Name  string `json:"Name"`
	Terms []Term `json:"Terms"`
	Bound int64  `json:"Bound"`
	If    Lit    `json:"If"`
}

// A Clause requires that at least one of its literals holds.
type Clause []Lit
