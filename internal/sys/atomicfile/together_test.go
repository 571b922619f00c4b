package atomicfile_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
)

func writePair(dir, text string, writeErr error) error {
	return atomicfile.WriteTogether(dir, []string{"a", "b"}, func(files []io.Writer) error {
		for i, w := range files {
			fmt.Fprint(w, text, i)
		}
		return writeErr
	})
}

func readDirectory(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	content := map[string]string{}
	for _, entry := range entries {
		text, _ := os.ReadFile(filepath.Join(dir, entry.Name())) // A directory reads as empty.
		content[entry.Name()] = string(text)
	}
	return content
}

func TestWriteTogetherIsAtomic(t *testing.T) {
	parent, failure := t.TempDir(), errors.New("no")
	dir := filepath.Join(parent, "deep", "down")
	require.ErrorIs(t, writePair(dir, "lost", failure), failure)
	assert.Empty(t, readDirectory(t, parent))

	require.NoError(t, writePair(dir, "old", nil))
	require.ErrorIs(t, writePair(dir, "lost", failure), failure)
	assert.Equal(t, map[string]string{"a": "old0", "b": "old1"}, readDirectory(t, dir))

	require.NoError(t, writePair(dir, "new", nil))
	assert.Equal(t, map[string]string{"a": "new0", "b": "new1"}, readDirectory(t, dir))
}

func TestDirectoryAtTargetPathChangesNothing(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, "b"), 0o700))
	require.ErrorContains(t, writePair(dir, "lost", nil), "is a directory")
	assert.Equal(t, map[string]string{"b": ""}, readDirectory(t, dir))
}
