package main

import (
	"io"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkStartUp is what every run pays before it reads its input.
func BenchmarkStartUp(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		require.Zero(b, runCommandLine(b.Context(), []string{"version"}, nil, io.Discard, io.Discard))
	}
}
