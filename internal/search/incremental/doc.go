// Package incremental prepares an engine for callers that need every solution of a model, such as
// enumeration and solving under assumptions.
package incremental
