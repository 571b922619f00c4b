package atomicfile_test

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
)

func newWriteFunc(text string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		if _, err := io.WriteString(w, text); err != nil {
			return err
		}
		return result
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestFailedWriteKeepsOldFile(t *testing.T) {
	directory := t.TempDir()
	path := filepath.Join(directory, "out")
	require.NoError(t, atomicfile.Write(path, newWriteFunc("old", nil)))
	require.ErrorIs(t, atomicfile.Write(path, newWriteFunc(strings.Repeat("new", 1<<16), assert.AnError)), assert.AnError)
	assert.Equal(t, "old", readFile(t, path))
	entries, err := os.ReadDir(directory)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestLinksAndPermissionsAreKept(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.WriteFile(target, nil, 0o600))
	require.NoError(t, os.Symlink(target, link))
	require.NoError(t, atomicfile.Write(link, newWriteFunc("new", nil)))
	assert.Equal(t, "new", readFile(t, target))
	info, err := os.Stat(target)
	require.NoError(t, err)
	assert.Equal(t, fs.FileMode(0o600), info.Mode().Perm())
}

func TestErrorNamesTargetPath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "out")
	err := atomicfile.Write(path, newWriteFunc("", nil))
	require.ErrorIs(t, err, fs.ErrNotExist)
	assert.ErrorContains(t, err, "write "+path+":")
}
