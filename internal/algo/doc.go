// Package algo groups general algorithms that do not depend on scheduling.
//
//   - arith: rounded integer division and saturating sums.
//   - graph: adjacency lists, strongly connected components and longest paths.
//   - sliceutil: mapping, joining and merging of slices.
//   - work: a deterministic work budget that replaces wall-clock limits.
package algo
