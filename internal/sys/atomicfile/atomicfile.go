// Package atomicfile replaces files atomically, through a temporary file and a rename.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with the output of write. If write fails, the file is unchanged.
// Symbolic links are followed and permissions are preserved. A stream, as defined by [OpenStream],
// is written in place.
func Write(path string, write func(io.Writer) error) error {
	return writeAll([]string{path}, func(files []io.Writer) error { return write(files[0]) })
}

// writeAll renames the temporary files only after all of them are complete.
func writeAll(paths []string, write func([]io.Writer) error) error {
	outputs, writers := make([]pendingFile, len(paths)), make([]io.Writer, len(paths))
	for i, path := range paths {
		defer outputs[i].discard() // Every file stays open until the function returns.
		if err := outputs[i].open(path); err != nil {
			return replaceErrorPath(path, err)
		}
		writers[i] = outputs[i].buffer
	}
	if err := write(writers); err != nil {
		return err
	}
	for _, step := range []func(*pendingFile) error{(*pendingFile).flushAndClose, (*pendingFile).commit} {
		for i, path := range paths {
			if err := step(&outputs[i]); err != nil {
				return replaceErrorPath(path, err)
			}
		}
	}
	return nil
}

// A pendingFile is a temporary file that will replace target or, if target is empty, a stream.
type pendingFile struct {
	file   *os.File
	buffer *bufio.Writer
	target string
}

func (o *pendingFile) open(path string) (err error) {
	o.file, err = OpenStream(path)
	if o.file == nil && err == nil {
		err = o.openTemporary(path)
	}
	o.buffer = bufio.NewWriterSize(namedWriter{o.file, path}, 1<<16)
	return err
}

func (o *pendingFile) openTemporary(path string) (err error) {
	o.target, err = Resolve(path)
	if err != nil {
		return err
	}
	// The name omits the target's, which may already have the maximum length.
	name := filepath.Join(filepath.Dir(o.target), ".cumulus-"+rand.Text())
	o.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if existing, err := os.Stat(o.target); err == nil {
		_ = o.file.Chmod(existing.Mode().Perm()) // Some file systems have no permissions.
	}
	return nil
}

func (o *pendingFile) flushAndClose() error {
	err := o.buffer.Flush()
	if err == nil && o.target != "" {
		err = o.file.Sync()
	}
	if err != nil {
		return err
	}
	return o.file.Close()
}

func (o *pendingFile) commit() error {
	if o.target == "" {
		return nil
	}
	return os.Rename(o.file.Name(), o.target)
}

// discard has no effect after commit.
func (o *pendingFile) discard() {
	_ = o.file.Close()
	if o.file != nil && o.target != "" {
		_ = os.Remove(o.file.Name())
	}
}

// A namedWriter reports errors under the user's path, not the temporary file's.
type namedWriter struct {
	file *os.File
	path string
}

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	if err != nil {
		err = replaceErrorPath(w.path, err)
	}
	return n, err
}

// replaceErrorPath returns err with path instead of the temporary file's name.
func replaceErrorPath(path string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: "write", Path: path, Err: err}
}
