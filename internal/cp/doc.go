// Package cp groups the parts of lazy clause generation. It has no code of its own.
//
//   - engine is the conflict-driven search: literals, trail, learning, branching.
//   - propagators holds the rules that prune bounds and explain their steps.
//   - resource is a cumulative as those rules see it.
//   - filter names the rules that users can select.
//   - loader puts a model into an engine, and decides which propagators it gets.
package cp
