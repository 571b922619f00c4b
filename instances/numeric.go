package instances

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/project"
)

// leadingRows holds the first three numeric rows of a file. They identify the formats that have no keywords.
type leadingRows struct {
	tokens [3][]string
	// titles is the text before and between the rows, as [normalizeTitle] returns it.
	titles string
}

func (s *source) readLeadingRows() (rows leadingRows) {
	t := &tokenizer{projectBuilder: &projectBuilder{source: s}}
	for i := range rows.tokens {
		titleStart := t.offset
		t.skipTitleLines()
		rows.titles += normalizeTitle(s.text[titleStart:t.offset])
		line := t.peekLine()
		rows.tokens[i] = splitTokens(line)
		t.offset += len(line)
	}
	return rows
}

// countAt returns the token at row and column as a count, or -1 if it is missing or is not a count.
func (r leadingRows) countAt(row, column int) int {
	if column < len(r.tokens[row]) {
		if value, err := strconv.ParseUint(strings.TrimSuffix(r.tokens[row][column], ".0"), 10, 20); err == nil {
			return int(value)
		}
	}
	return -1
}

// readNumericFormat parses the file in each format whose layout matches, and in Patterson's format, which has no
// fixed layout. If every parser fails, it returns the first error.
func (s *source) readNumericFormat() (p *project.Project, layoutMatched bool, err error) {
	rows := s.readLeadingRows()
	var validKeys []string
	for i := range inputFormats {
		format := &inputFormats[i]
		if format.key != pattersonKey && (format.matchesLayout == nil || !format.matchesLayout(rows)) {
			continue
		}
		parsed, parseErr := s.readAs(format)
		if parseErr == nil {
			p, validKeys = parsed, append(validKeys, format.key)
		} else if err == nil {
			err, layoutMatched = withDetectedFormat(parseErr, format), format.matchesLayout != nil
		}
	}
	switch len(validKeys) {
	case 0:
		return nil, layoutMatched, err
	case 1:
		return p, true, nil
	}
	return nil, true, newFileError(s.name, &AmbiguousError{Formats: validKeys})
}

// withDetectedFormat adds the format's key to a parse error, since the file may be in another numeric format.
func withDetectedFormat(err error, format *inputFormat) error {
	if located, ok := errors.AsType[*Error](err); ok && format.key != "" {
		located.Err = fmt.Errorf("%w (parsed as %s, the closest match for the content)", located.Err, format.key)
	}
	return err
}

// An AmbiguousError is the cause of an [Error] for a file that is valid in several formats.
type AmbiguousError struct {
	// Formats are names for [WithFormat].
	Formats []string
}

// Error lists the formats.
func (e *AmbiguousError) Error() string {
	return "the file is valid as " + strings.Join(e.Formats, " and as ") + ": name its format"
}
