package bench

import (
	"bytes"
	"fmt"
	"strings"
)

// A lineWriter calls handleLine for each complete line that is written to it.
type lineWriter struct {
	handleLine  func(line []byte)
	partialLine []byte
}

func (w *lineWriter) Write(data []byte) (int, error) {
	for chunk := range bytes.Lines(data) {
		w.partialLine = append(w.partialLine, chunk...)
		if bytes.HasSuffix(chunk, []byte("\n")) {
			w.flush()
		}
	}
	return len(data), nil
}

func (w *lineWriter) flush() {
	w.handleLine(w.partialLine)
	w.partialLine = w.partialLine[:0]
}

// errorLines collects the first lines of a subprocess's diagnostic output.
type errorLines []string

func (c *errorLines) addLine(line []byte) {
	const maxLines, maxBytes = 4, 300 // fits an error message, but not a stack trace
	if text := strings.TrimSpace(string(line[:min(len(line), maxBytes)])); text != "" && len(*c) < maxLines {
		*c = append(*c, strings.TrimPrefix(text, "cumulus: "))
	}
}

// wrapError appends the collected lines to err.
func (c *errorLines) wrapError(err error) error {
	if len(*c) == 0 {
		return err
	}
	return fmt.Errorf("%w: %s", err, strings.Join(*c, "; "))
}
