// Package problem defines the scheduling problem that the heuristics read: tasks with options,
// arcs, resources, budgets and an objective, by index and without names. Its size is linear in
// the input.
//
// A project fills it directly, before any model exists. Package extract recognises it in a
// FlatZinc or hand-written model. Either may restrict or omit parts of the original, so a
// [Schedule] counts only after the project's or the model's checker has accepted it.
package problem
