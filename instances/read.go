package instances

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// An Error reports the location and the cause of a failure to read a file.
type Error struct {
	File string
	// Line counts from 1. It is 0 for an error that applies to the entire file.
	Line int
	Err  error
}

// Error gives the file, the line and the cause on one line.
func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// An Option changes how a project is read.
type Option func(*source)

// WithCapacities overrides the capacities of resources by name. A CSV file without a capacity row
// requires it.
func WithCapacities(capacities map[string]int64) Option {
	return func(s *source) { s.capacities = capacities }
}

// WithFormat selects one of the [Formats], regardless of the file's name and content. The empty
// name restores detection.
func WithFormat(name string) Option {
	return func(s *source) { s.format = name }
}

// Load reads the project in the file at path. The path "-" is standard input,
// and "example:NAME" is one of the [Examples].
func Load(path string, options ...Option) (*project.Project, error) {
	if name, ok := strings.CutPrefix(path, examplePrefix); ok {
		return loadExample(name, options)
	}
	s, err := loadSource(path)
	if err != nil {
		return nil, err
	}
	return s.readProject(options)
}

// Read reads a project. The name appears in errors, and its extension selects the format. If the
// extension is unknown or wrong, the format is detected from the content.
func Read(r io.Reader, name string, options ...Option) (*project.Project, error) {
	s, err := newSource(r, name)
	if err != nil {
		return nil, err
	}
	return s.readProject(options)
}

func loadSource(path string) (*source, error) {
	if path == "-" {
		return newSource(os.Stdin, "standard input")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, newFileError(path, err)
	}
	defer file.Close()
	return newSource(file, path)
}

func newSource(r io.Reader, name string) (*source, error) {
	text, err := input.ReadText(r)
	if err != nil {
		return nil, newFileError(name, err)
	}
	return &source{name: name, text: text}, nil
}

func newFileError(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return &Error{File: name, Err: err}
}
