package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
)

// WriteTogether replaces the named files in dir with the output of write, creating dir if
// necessary. The files are renamed only after all are complete. If write fails, existing files are
// unchanged and created directories are removed.
func WriteTogether(dir string, names []string, write func(files []io.Writer) error) (err error) {
	if target, err := Resolve(dir); err == nil {
		dir = target
	}
	created := listMissingDirectories(dir)
	defer func() {
		for i := 0; err != nil && i < len(created); i++ {
			_ = os.Remove(created[i]) // It fails if another process has added a file.
		}
	}()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	paths := sliceutil.Map(names, func(name string) string { return filepath.Join(dir, name) })
	return writeAll(paths, write)
}

// listMissingDirectories returns dir and its ancestors that do not exist, innermost first.
func listMissingDirectories(dir string) (missing []string) {
	for dir = filepath.Clean(dir); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing = append(missing, dir)
	}
	return missing
}
