package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/gofrs/flock"

	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
)

// A Journal is an append-only file of rows with a single writer.
type Journal struct {
	file *os.File
	lock *flock.Flock // nil for a stream
}

// OpenJournal opens or creates a journal and returns its existing rows. It removes a truncated last row. It fails
// without modifying a file that has other content. A pipe or a device is not read.
func OpenJournal(path string) (*Journal, []Row, error) {
	if stream, err := atomicfile.OpenStream(path); stream != nil || err != nil {
		return &Journal{file: stream}, nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, nil, err
	}
	j := &Journal{file: file, lock: newLock(path)}
	// An error is ignored, because some cluster file systems do not support locks.
	if locked, err := j.lock.TryLock(); err == nil && !locked {
		return nil, nil, errors.Join(fmt.Errorf("%s: another experiment is writing to it", path), file.Close())
	}
	rows, err := j.recoverRows()
	if err != nil {
		return nil, nil, errors.Join(err, j.Close())
	}
	return j, rows, nil
}

// newLock returns a lock that is shared by all paths to a file, including symbolic and hard links.
func newLock(path string) *flock.Flock {
	if runtime.GOOS == "windows" {
		path += ":lock" // an alternate data stream, because a lock on the content would block readers
	}
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR)) // NFS locks require write access
}

// recoverRows reads the rows, and makes the file end with a complete line.
func (j *Journal) recoverRows() ([]Row, error) {
	data, err := io.ReadAll(j.file)
	if err != nil {
		return nil, err
	}
	rows, validLength, err := parseRows(data, j.file.Name())
	switch {
	case err != nil:
	case validLength < len(data):
		err = os.Truncate(j.file.Name(), int64(validLength))
	case validLength > 0 && data[validLength-1] != '\n':
		_, err = j.file.WriteString("\n")
	}
	return rows, err
}

// Append writes a row and syncs it to disk.
func (j *Journal) Append(row Row) error {
	line, err := json.Marshal(row)
	if err != nil {
		return err
	}
	if _, err := j.file.Write(append(line, '\n')); err != nil || j.lock == nil {
		return err
	}
	return j.file.Sync()
}

// Close closes and unlocks the file.
func (j *Journal) Close() error {
	if j.lock == nil {
		return j.file.Close()
	}
	return errors.Join(j.file.Close(), j.lock.Close())
}

// MergeFiles reads the rows of several files. A row with the key and the build of an earlier row is a duplicate.
func MergeFiles(paths []string) (rows, duplicates []Row, err error) {
	type runID struct {
		key   Key
		build Build
	}
	seen := map[runID]bool{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, nil, err
		}
		fileRows, _, err := parseRows(data, path)
		if err != nil {
			return nil, nil, err
		}
		for _, row := range fileRows {
			if id := (runID{row.Key, row.Build}); seen[id] {
				duplicates = append(duplicates, row)
			} else {
				rows, seen[id] = append(rows, row), true
			}
		}
	}
	return rows, duplicates, nil
}

// parseRows returns the rows in data, and the length of data without a truncated last row.
func parseRows(data []byte, fileName string) (rows []Row, validLength int, err error) {
	lineNumber := 0
	for line := range bytes.Lines(data) {
		lineNumber++
		if isTruncatedRow(line) {
			break
		}
		// An editor may add a byte order mark.
		if content := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(content) > 0 {
			row, err := parseRow(content)
			if err != nil {
				return nil, 0, fmt.Errorf("%s:%d: not a row of cumulus bench: %w", fileName, lineNumber, err)
			}
			rows = append(rows, row)
		}
		validLength += len(line)
	}
	return rows, validLength, nil
}

func parseRow(line []byte) (row Row, err error) {
	if err := json.Unmarshal(line, &row); err != nil {
		return row, fmt.Errorf("expected one JSON object per line: %w", err)
	}
	if row.Instance == "" {
		return row, errors.New(`the key "instance" is missing or empty`)
	}
	if statuses := []Status{Optimal, Feasible, Infeasible, Unknown, Failed, Wrong}; !slices.Contains(statuses, row.Status) {
		return row, fmt.Errorf("expected a status in %v, got %q", statuses, row.Status)
	}
	return row, nil
}

// isTruncatedRow reports whether line is a proper prefix of a row. After a power failure, zero bytes may follow it.
func isTruncatedRow(line []byte) bool {
	rowPrefix := []byte(`{"instance":`)
	line = bytes.TrimRight(line, "\x00")
	if bytes.HasSuffix(line, []byte("\n")) {
		return false
	}
	err := json.NewDecoder(bytes.NewReader(line)).Decode(new(json.RawMessage))
	return bytes.HasPrefix(rowPrefix, line) || bytes.HasPrefix(line, rowPrefix) && errors.Is(err, io.ErrUnexpectedEOF)
}
