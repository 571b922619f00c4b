package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/cumulus-solver/cumulus/internal/sys/descriptor"
)

// OpenStream opens a device, a pipe or an open descriptor of this process for writing in place. It
// returns nil for a regular or missing file.
func OpenStream(path string) (*os.File, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil //nolint:nilnil // Nil means a regular or missing file.
	} else if err != nil {
		return nil, err
	}
	descriptors := []int{1, 2} // Standard output and error are recognised under any path.
	target, _ := Resolve(path)
	dir, name := filepath.Split(target)
	if fd, err := strconv.Atoi(name); err == nil && isDescriptorDirectory(dir) {
		descriptors = []int{fd}
	}
	for _, fd := range descriptors {
		// Reopening the file would lose the descriptor's offset and append mode.
		file := descriptor.Duplicate(fd, path)
		if openInfo, err := file.Stat(); err == nil && os.SameFile(openInfo, info) {
			return file, nil
		}
		_ = file.Close()
	}
	if info.Mode().IsRegular() && !isDescriptorDirectory(dir) {
		return nil, nil //nolint:nilnil // Nil means a regular or missing file.
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
}

// Resolve follows the symbolic links in path. The file need not exist, but its directory must.
func Resolve(path string) (string, error) {
	const maxLinks = 255 // more than any system follows
	for range maxLinks {
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		link, err := os.Readlink(path)
		if err != nil || isDescriptorDirectory(dir) {
			return path, nil //nolint:nilerr // The path is not a link.
		}
		path = link
		if !filepath.IsAbs(link) {
			path = dir + string(filepath.Separator) + link // Join would resolve ".." before the links
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

func isDescriptorDirectory(dir string) bool {
	for _, pattern := range []string{"/dev/fd", "/proc/*/fd", "/proc/*/task/*/fd"} {
		if matches, _ := filepath.Match(pattern, filepath.Clean(dir)); matches {
			return true
		}
	}
	return false
}
