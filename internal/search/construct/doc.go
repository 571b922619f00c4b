// Package construct builds a solution greedily through the engine's propagation, so it respects
// every constraint of the model.
//
// It places one task group at a time, in the order of a priority rule (priority.go), at the
// cheapest values that a small depth-first search finds (placement.go). A group that cannot be
// placed moves to an earlier position in the order (search.go). Given a hint, each group first
// tries the hint's values, so an invalid hint is repaired with few changes.
//
// Mandatory groups come first, by due date, by the cost of a delay or by earliest start. Optional
// groups follow, by gain per unit of size.
package construct
