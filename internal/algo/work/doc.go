// Package work limits computations by counted steps instead of wall-clock time, so that results are
// reproducible across machines. A step takes a few nanoseconds.
package work
