package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// MaxBytes is the maximum size of a file, before and after decompression.
const MaxBytes = 256 << 20

// ErrTooLarge reports a file that exceeds [MaxBytes].
var ErrTooLarge = errors.New("the file is larger than the limit of 256 MiB")

// ReadText reads r to its end and returns the result of [Decode] with the default encoding.
func ReadText(r io.Reader) (string, error) {
	data, err := ReadAll(r)
	if err != nil {
		return "", err
	}
	text, _, err := Decode(data, nil)
	return text, err
}

// ReadAll is [io.ReadAll] with a limit of [MaxBytes].
func ReadAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if len(data) > MaxBytes {
		return nil, ErrTooLarge
	}
	return data, err
}

// IsGzip reports whether data starts with the gzip signature.
func IsGzip(data []byte) bool { return bytes.HasPrefix(data, []byte("\x1f\x8b")) }

func decompressGzip(compressed []byte) (data []byte, err error) {
	reader, err := gzip.NewReader(bytes.NewReader(compressed))
	if err == nil {
		data, err = ReadAll(reader)
	}
	switch {
	case errors.Is(err, ErrTooLarge):
		return nil, fmt.Errorf("after decompression, %w", err)
	case err != nil:
		return nil, fmt.Errorf("the gzip data is corrupt or truncated: %w", err)
	case IsGzip(data):
		return nil, errors.New("the file is gzipped twice; decompress it once")
	}
	return data, nil
}

// Extension returns the lower-case extension of path, ignoring a final ".gz".
func Extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}
