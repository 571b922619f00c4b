package main

import (
	"bufio"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
)

// writeOutput sends what write produces to the file at path, or to standard
// output if path is empty or "-".
func writeOutput(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return writeBuffered(cmd.OutOrStdout(), write)
	}
	return atomicfile.Write(path, wrapGzip(path, write))
}

// wrapGzip returns write with gzip compression if path ends in ".gz", and otherwise write itself.
func wrapGzip(path string, write func(io.Writer) error) func(io.Writer) error {
	if !strings.EqualFold(filepath.Ext(path), ".gz") {
		return write
	}
	return func(w io.Writer) error {
		compressor := gzip.NewWriter(w)
		if err := write(compressor); err != nil {
			return err
		}
		return compressor.Close()
	}
}

// checkOutput returns an error if path cannot be written or is the same file as one of the inputs.
func checkOutput(path string, inputs ...string) error {
	if path == "" || path == "-" {
		return nil
	}
	target, err := os.Stat(path)
	if err != nil {
		if directory, err := os.Stat(filepath.Dir(path)); err != nil || !directory.IsDir() {
			return fmt.Errorf("cannot write %s: the directory %s does not exist", path, filepath.Dir(path))
		}
		if errors.Is(err, fs.ErrNotExist) {
			_, err = atomicfile.Resolve(path)
		}
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		return nil
	}
	if target.IsDir() {
		return fmt.Errorf("cannot write %s: it is a directory", path)
	}
	if isInput(path, inputs) {
		return fmt.Errorf("cannot write %s: it is the input", path)
	}
	return nil
}

// isInput reports whether path is the same regular file as one of the inputs.
func isInput(path string, inputs []string) bool {
	target, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(inputs, func(input string) bool {
		source, err := statInput(input)
		return err == nil && source.Mode().IsRegular() && os.SameFile(source, target)
	})
}

// statInput is [os.Stat], with "-" for the file that is open as standard input.
func statInput(path string) (fs.FileInfo, error) {
	if path == "-" {
		return os.Stdin.Stat()
	}
	return os.Stat(path)
}

func writeBuffered(w io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriter(w)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// writeJSON writes a value as indented JSON.
func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
