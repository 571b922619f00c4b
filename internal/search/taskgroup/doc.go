// Package taskgroup assigns the variables of a model to its tasks, so that a search can place or
// free one task with everything that depends on it. It reads only which variables share a
// constraint, so it applies to any side constraint. A poor assignment weakens the search, but never
// makes a result wrong.
package taskgroup
