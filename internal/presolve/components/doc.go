// Package components decomposes a model into independent parts.
//
// Two variables are in the same part if they occur in a constraint that is not entailed. A
// cumulative connects only tasks whose windows overlap. A makespan connects nothing: each part gets
// a copy of it.
package components
