package verify

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// openRegularFile rejects a pipe or a device, on which a read may block forever.
func openRegularFile(directory fs.FS, name string) (fs.File, error) {
	info, err := fs.Stat(directory, name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("expected a regular file")
	}
	return directory.Open(name)
}

// readText reads a file of at most maxBytes, and removes its byte order mark.
func readText(directory fs.FS, name string, maxBytes int64) ([]byte, error) {
	file, err := openRegularFile(directory, name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case int64(len(data)) > maxBytes:
		return nil, fmt.Errorf("the file exceeds the limit of %d MiB", maxBytes>>20)
	case bytes.IndexByte(data, 0) >= 0:
		return nil, errors.New("expected UTF-8 text, got a NUL byte")
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF")), nil
}

// stripPath removes the path from a file system error.
func stripPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// locateJSONError adds the line number to an error from [json.Unmarshal].
func locateJSONError(data []byte, err error) error {
	if syntaxErr, ok := errors.AsType[*json.SyntaxError](err); ok {
		return addLineNumber(data, syntaxErr.Offset, err)
	}
	if typeErr, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return addLineNumber(data, typeErr.Offset, fmt.Errorf("unexpected %s", typeErr.Value))
	}
	return err
}

// addLineNumber prefixes err with the line that contains the byte before offset.
func addLineNumber(data []byte, offset int64, err error) error {
	return fmt.Errorf("line %d: %w", 1+bytes.Count(data[:max(0, offset-1)], []byte("\n")), err)
}
