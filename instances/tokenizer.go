package instances

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// A tokenizer reads the numbers of the benchmark formats. Line breaks are white space, so a record
// may span lines.
type tokenizer struct {
	*projectBuilder
	// tokenStart and offset delimit the last token.
	tokenStart, offset int
	// jobName is the name of the job being read, for messages.
	jobName string
}

func (t *tokenizer) skipSpace() {
	for t.offset < len(t.text) {
		width := t.spaceWidth()
		if width == 0 {
			return
		}
		t.offset += width
	}
}

func (t *tokenizer) spaceWidth() int {
	switch c := t.text[t.offset]; {
	case c <= ' ' || c == ';':
		return 1
	case c >= utf8.RuneSelf:
		if r, width := utf8.DecodeRuneInString(t.text[t.offset:]); unicode.IsSpace(r) {
			return width
		}
	}
	return 0
}

// nextToken returns the next token, or "" at the end of the text.
func (t *tokenizer) nextToken() string {
	t.skipSpace()
	t.tokenStart = t.offset
	for t.offset < len(t.text) && t.spaceWidth() == 0 {
		t.offset++
	}
	return t.text[t.tokenStart:t.offset]
}

// peekLine returns the rest of the next line that is not blank, without consuming it.
func (t *tokenizer) peekLine() string {
	t.skipSpace()
	line, _, _ := strings.Cut(t.text[t.offset:], "\n")
	return line
}

// splitTokens splits a line into the tokens that nextToken would return.
func splitTokens(line string) []string {
	return strings.FieldsFunc(line, func(r rune) bool { return r <= ' ' || r == ';' || unicode.IsSpace(r) })
}

// skipTo consumes the tokens that begin before offset, and returns their count.
func (t *tokenizer) skipTo(offset int) (count int) {
	for t.skipSpace(); t.offset < offset; t.skipSpace() {
		t.nextToken()
		count++
	}
	return count
}

// skipTitleLines moves to the next line that contains only numbers.
func (t *tokenizer) skipTitleLines() {
	for line := t.peekLine(); line != "" && !isNumberLine(line); line = t.peekLine() {
		t.offset += len(line)
	}
}

func isNumberLine(line string) bool {
	isTextRune := func(r rune) bool { return r == '#' || unicode.IsLetter(r) && r != 'e' && r != 'E' }
	return strings.ContainsFunc(line, unicode.IsDigit) && !strings.ContainsFunc(line, isTextRune)
}

// fail records an error at the last token.
func (t *tokenizer) fail(format string, args ...any) {
	if t.jobName != "" {
		t.failAt(t.tokenStart, "job %s: %s", t.jobName, fmt.Sprintf(format, args...))
		return
	}
	t.failAt(t.tokenStart, format, args...)
}

func (t *tokenizer) parseInteger(token, description string) int64 {
	if token == "" {
		t.fail("expected %s, got the end of the file", description)
		return 0
	}
	value, err := input.ParseLocalInteger(token)
	if err != nil {
		t.fail("expected %s, but %v", description, err)
	}
	return value
}

func (t *tokenizer) readNonNegative(description string) int64 {
	value := t.parseInteger(t.nextToken(), description)
	if value < 0 {
		t.fail("%s is negative: %d", description, value)
		return 0
	}
	return value
}

func (t *tokenizer) readCount(description string, limit int) int {
	value := t.readNonNegative(description)
	if value > int64(limit) {
		t.fail("%s is %d, above the limit of %d", description, value, limit)
		return 0
	}
	return int(value)
}

// expectNumber reads a number whose value the format prescribes, such as a job number.
func (t *tokenizer) expectNumber(description string, expected int) {
	if actual := t.readNonNegative(description); actual != int64(expected) {
		t.fail("expected %s %d, got %d; an earlier number is missing or extra", description, expected, actual)
	}
}

// readSuccessor reads a job number and returns the job's name. Numbers begin at firstNumber.
func (t *tokenizer) readSuccessor(names []string, firstNumber int) string {
	number := t.parseInteger(t.nextToken(), "a successor")
	if number < int64(firstNumber) || number >= int64(firstNumber+len(names)) {
		t.fail("successor %d does not exist; the jobs are %d to %d", number, firstNumber, firstNumber+len(names)-1)
		return ""
	}
	return names[int(number)-firstNumber]
}

// readMode reads a duration and a demand on each resource.
func (t *tokenizer) readMode() project.Mode {
	mode := project.Mode{Duration: project.Fixed(t.readNonNegative("the duration"))}
	for r := 0; r < len(t.Resources) && t.ok(); r++ {
		mode.Demand = withDemand(mode.Demand, t.Resources[r].Name, t.readNonNegative("a demand"))
	}
	return mode
}

// readReleaseDate returns the start window that a release date implies.
func (t *tokenizer) readReleaseDate() project.Range {
	if releaseDate := t.readNonNegative("the release date"); releaseDate > 0 {
		return project.AtLeast(releaseDate)
	}
	return project.Range{}
}

func (t *tokenizer) declareResources(count int, nonRenewable bool) {
	for r := range count {
		t.addResource(t.tokenStart, newNumberedResource(r, nonRenewable))
	}
}

func (t *tokenizer) declareStocks(count int) {
	for _, number := range makeNumberedNames(count, 1) {
		t.addStock(t.tokenStart, project.Stock{Name: "S" + number})
	}
}

func (t *tokenizer) readCapacities() {
	t.jobName = ""
	for r := 0; r < len(t.Resources) && t.ok(); r++ {
		t.Resources[r].Capacity = project.Fixed(t.readNonNegative("the capacity of " + t.Resources[r].Name))
		t.resourceOffsets[r] = t.tokenStart
	}
}

// makeJobNames numbers the jobs from firstNumber. It rejects a count that exceeds the length of the
// text.
func (t *tokenizer) makeJobNames(count, firstNumber int) []string {
	if count > len(t.text) {
		t.fail("the header declares %d jobs, but the file has only %d characters", count, len(t.text))
		return nil
	}
	t.Tasks = slices.Grow(t.Tasks, min(count, len(t.text)/4))
	return makeNumberedNames(count, firstNumber)
}

// expectEnd rejects data after the last record, since ignoring it would misread an extension of the
// format.
func (t *tokenizer) expectEnd(format string) {
	t.jobName = ""
	for strings.HasPrefix(t.peekLine(), "#") {
		t.offset += len(t.peekLine())
	}
	if token := t.nextToken(); token != "" {
		t.fail("%s follows the last record: the header's counts are wrong, or this is an extension of the %s format, which is not supported",
			input.Quote(token), format)
	}
}
