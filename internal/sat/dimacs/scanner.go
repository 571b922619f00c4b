package dimacs

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// maxLineBytes allows a complete model on one line.
const maxLineBytes = 256 << 20

// A lineScanner yields the trimmed lines that are not blank.
type lineScanner struct {
	*bufio.Scanner
	// line is "" at the end of the input.
	line       string
	lineNumber int
}

func newLineScanner(r io.Reader) *lineScanner {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(nil, maxLineBytes)
	return &lineScanner{Scanner: scanner}
}

func (s *lineScanner) next() bool {
	s.line = ""
	for s.line == "" && s.Scan() {
		s.lineNumber++
		s.line = strings.TrimSpace(strings.TrimPrefix(s.Text(), "\ufeff"))
	}
	return s.line != ""
}

func (s *lineScanner) withLineNumber(err error) error {
	return fmt.Errorf("line %d: %w", s.lineNumber, err)
}
