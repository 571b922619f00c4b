// Package portfolio minimises a model with several search strategies.
//
// The strategies run in short slices of deterministic work, measured in ticks of about a
// nanosecond, on all workers. They share the incumbent, the lower bound and short nogoods. With one
// worker the order of the slices is fixed, so a run is reproducible.
//
// Start with scheduler.go, which defines a strategy and assigns the slices, policy.go, which has
// the weight of each strategy in each phase, and shared.go. docs/architecture.md describes the
// strategies.
package portfolio
