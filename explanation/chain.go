package explanation

import "github.com/cumulus-solver/cumulus/project"

// A Cause is the kind of constraint that keeps a task from starting earlier.
type Cause string

// The causes. The first five refer to the next task of the chain, and the others end it.
const (
	LinkCause     Cause = "link"
	MaxLagCause   Cause = "max-lag"
	SetupCause    Cause = "setup"
	ResourceCause Cause = "resource"
	StockCause    Cause = "stock"
	StartedCause  Cause = "started"
	StatusCause   Cause = "status-time"
	OriginCause   Cause = "time-0"
	StartCause    Cause = "earliest-start"
	EndCause      Cause = "earliest-end"
	// EarlyCause marks a task that ends before it is due. The steps before it start as soon as it allows.
	EarlyCause Cause = "early"
	// NoCause means that only the step's breaks or the objective keep the task from starting earlier.
	NoCause Cause = "none"
)

// A Step is a task of a chain, with the constraint that keeps it from starting earlier.
type Step struct {
	Task  string `json:"task"`
	Start int64  `json:"start"`
	End   int64  `json:"end"`
	Cause Cause  `json:"cause"`
	// After is the task of the next step.
	After string              `json:"after,omitzero"`
	Link  *project.Precedence `json:"link,omitzero"`
	// Resource names the resource or the stock, and Shortfall is the amount of it that is missing.
	Resource  string `json:"resource,omitzero"`
	Shortfall int64  `json:"shortfall,omitzero"`
	// Time is the setup time, or the time that ends the chain.
	Time int64 `json:"time,omitzero"`
	// Breaks delay the task beyond its cause, or pause it.
	Breaks []Break `json:"breaks,omitzero"`
}

// A Break is an interval in which a resource has too little capacity for a task.
type Break struct {
	Resource string `json:"resource"`
	project.Window
}
