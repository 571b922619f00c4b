// Package sliceutil provides the generic slice operations that the package slices lacks.
package sliceutil
