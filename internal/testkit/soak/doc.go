// Package soak has only tests. They compare the public API with brute force, on edge cases and on
// the number of random problems that the flag -problems gives. Some problems are scaled to the
// maximum times and heights. The test fails if its problems do not cover every setting; -v prints
// the counts.
package soak
