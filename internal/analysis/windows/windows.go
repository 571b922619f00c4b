package windows

import "github.com/cumulus-solver/cumulus/project"

// Infinity is the latest time of a task without an upper bound.
const Infinity = 1 << 60

// An Endpoint is the start or the end of a task.
type Endpoint int

// The endpoints, which index [Window.Earliest] and [Window.Latest].
const (
	Start Endpoint = iota
	End
)

// GetEndpoints returns the endpoints that a precedence connects.
func GetEndpoints(precedence project.Precedence) (from, to Endpoint) {
	if precedence.Type == project.EndStart || precedence.Type == project.EndEnd {
		from = End
	}
	if precedence.Type == project.EndEnd || precedence.Type == project.StartEnd {
		to = End
	}
	return from, to
}

// A Window bounds the start, the end and the duration of a task.
type Window struct {
	Earliest, Latest         [2]int64
	MinDuration, maxDuration int64
	// minWork is the minimum working time of a task that pauses, and -1 for any other.
	minWork int64
}

// NewWindow returns the window that the task's own ranges and the deadline, if not nil, allow.
func NewWindow(task project.Task, deadline *int64) Window {
	w := Window{Earliest: [2]int64{task.Start.Min(), -Infinity}, Latest: [2]int64{Infinity, Infinity}, MinDuration: Infinity, minWork: -1}
	if !task.Start.IsZero() {
		w.Latest[Start] = min(Infinity, task.Start.Max())
	}
	if !task.End.IsZero() {
		w.Earliest[End], w.Latest[End] = task.End.Min(), min(Infinity, task.End.Max())
	}
	if deadline != nil {
		w.Latest[End] = min(w.Latest[End], *deadline)
	}
	modes := task.Modes
	if len(modes) == 0 {
		modes = []project.Mode{{Duration: task.Duration}}
	}
	for _, mode := range modes {
		w.MinDuration, w.maxDuration = min(w.MinDuration, mode.Duration.Min()), max(w.maxDuration, mode.Duration.Max())
		if mode.Duration.IsZero() {
			w.maxDuration = max(w.maxDuration, task.End.Max()-task.Start.Min())
		}
	}
	w.maxDuration = min(w.maxDuration, Infinity)
	if task.Pauses {
		w.maxDuration, w.minWork = Infinity, w.MinDuration
	}
	return w
}

// MinOverlap returns the minimum time for which the task works within [from, to).
func (w *Window) MinOverlap(from, to int64) int64 {
	if w.minWork >= 0 {
		return max(0, w.minWork-max(0, from-w.Earliest[Start])-max(0, w.Latest[End]-to))
	}
	return max(0, min(w.MinDuration, to-from, w.Earliest[End]-from, to-w.Latest[Start]))
}
