//go:build !unix

package descriptor

import "os"

// Duplicate returns nil: only Unix has file descriptors.
func Duplicate(int, string) *os.File { return nil }
