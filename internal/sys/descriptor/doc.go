// Package descriptor duplicates open file descriptors.
package descriptor
