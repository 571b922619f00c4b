// Package extract finds the scheduling problem in a model, for the heuristics.
//
// The entries of cumulatives that share an origin form one task. Its options are the literals of
// an exactly-one group that determine its sizes or presence. Fixed entries become calendars,
// differences become arcs, and sums over options become budgets. The objective is expressed in
// the tasks' times and options. Pauses, setups, stocks and placement costs each have a file.
//
// The extraction may be inexact or incomplete: it ignores constraints of other forms. A schedule
// is valid only if [Extraction.CompleteSchedule] converts it to a solution of the model.
package extract
