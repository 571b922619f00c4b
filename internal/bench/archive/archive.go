// Package archive finds instance files in directories and in zip and tar archives. It extracts
// archives in memory.
package archive

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// An Entry is one instance file.
type Entry struct {
	// Name is the base name of the file. Set is the name of the enclosing directory or archive.
	Name, Set string
	// Path locates the file in messages, as in "j30.sm.zip/j301_1.sm".
	Path string
	// Data is the raw content, for [instances.Read].
	Data []byte
}

var errStopped = errors.New("the caller stopped the walk")

// Walk yields the instances under each path, in a deterministic order. It always yields a file or
// an "example:NAME" that is listed in paths. In directories and archives, it skips hidden files,
// tables of bounds and unknown formats. After an error, it continues with the next path.
func Walk(paths []string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for _, root := range paths {
			w := &walker{yield: yield}
			err := w.walkPath(root)
			if err == nil && w.entryCount == 0 {
				err = fmt.Errorf("%s contains no instance file", root)
			}
			if errors.Is(err, errStopped) || err != nil && !yield(Entry{Path: root}, err) {
				return
			}
		}
	}
}

type walker struct {
	yield      func(Entry, error) bool
	entryCount int
}

func (w *walker) walkPath(root string) error {
	if strings.HasPrefix(root, "example:") {
		return w.walkExample(root)
	}
	info, err := os.Stat(root)
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return w.walkDirectory(root)
	case isArchiveName(root):
		return w.walkArchive(root)
	}
	entry, err := readFile(root)
	if err != nil {
		return err
	}
	return w.emitEntry(entry)
}

func (w *walker) emitEntry(entry Entry) error {
	w.entryCount++
	if !w.yield(entry, nil) {
		return errStopped
	}
	return nil
}

// emitIfInstance skips a CSV or JSON file that is not a project, such as a table of bounds or a
// result.
func (w *walker) emitIfInstance(entry Entry) error {
	if format := instances.FormatOf(entry.Name); format == "csv" || format == "json" {
		if _, err := instances.Read(bytes.NewReader(entry.Data), entry.Name); errors.Is(err, instances.ErrUnknownFormat) {
			return nil
		}
	}
	return w.emitEntry(entry)
}

func (w *walker) walkExample(name string) error {
	p, err := instances.Load(name)
	if err != nil {
		return err
	}
	var data bytes.Buffer
	if err := instances.Write(&data, p, instances.JSON); err != nil {
		return err
	}
	return w.emitEntry(Entry{Name: name, Set: "examples", Path: name, Data: data.Bytes()})
}

func (w *walker) walkDirectory(root string) error {
	return fs.WalkDir(os.DirFS(root), ".", func(name string, dirEntry fs.DirEntry, err error) error {
		filePath := filepath.Join(root, name)
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", root, err)
		case dirEntry.IsDir() && isHidden(name):
			return fs.SkipDir
		case dirEntry.IsDir() || isHidden(name):
			return nil
		case isArchiveName(name):
			return w.walkArchive(filePath)
		case !isInstanceName(name):
			return nil
		}
		entry, err := readFile(filePath)
		if err != nil {
			return err
		}
		return w.emitIfInstance(entry)
	})
}

func readFile(name string) (Entry, error) {
	absolutePath, err := filepath.Abs(name)
	if err != nil {
		return Entry{}, err
	}
	file, err := os.Open(name)
	if err != nil {
		return Entry{}, err
	}
	defer file.Close()
	data, err := input.ReadAll(file)
	if err != nil {
		return Entry{}, fmt.Errorf("%s: %w", name, err)
	}
	return Entry{Name: filepath.Base(name), Set: filepath.Base(filepath.Dir(absolutePath)), Path: name, Data: data}, nil
}

func isInstanceName(name string) bool {
	return instances.FormatOf(name) != "" && !bestknown.IsTableName(name)
}

// isHidden reports whether a path has a dot file or macOS metadata directory among its components.
func isHidden(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return part == "__MACOSX" || strings.HasPrefix(part, ".") && part != "." && part != ".."
	})
}
