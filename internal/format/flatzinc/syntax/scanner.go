package syntax

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	identifierToken
	intToken
	floatToken
	stringToken
	punctuationToken
)

// A scanner holds the current token. After the first error, that token is endToken.
type scanner struct {
	in   *bufio.Reader
	kind tokenKind
	text []byte
	// line is the line number of the last token read.
	line, lineBreakCount int
	err                  *Error
}

func newScanner(r io.Reader) *scanner {
	const byteOrderMark = "\uFEFF"
	s := &scanner{in: bufio.NewReaderSize(r, 1<<16), line: 1}
	if string(s.peekBytes(len(byteOrderMark))) == byteOrderMark {
		_, _ = s.in.Discard(len(byteOrderMark))
	}
	s.scanToken()
	return s
}

func (s *scanner) failf(format string, args ...any) {
	if s.err == nil {
		s.err = &Error{Line: s.line, Err: fmt.Errorf(format, args...)}
	}
	s.kind = endToken
}

// peekBytes returns the next n bytes, or fewer at the end of the text.
func (s *scanner) peekBytes(n int) []byte {
	next, err := s.in.Peek(n)
	if err != nil && err != io.EOF {
		s.failf("%w", err)
	}
	return next
}

// acceptByte appends the next byte to the token if it satisfies isInClass.
func (s *scanner) acceptByte(isInClass func(byte) bool) bool {
	c, err := s.in.ReadByte()
	switch {
	case err == io.EOF:
	case err != nil:
		s.failf("%w", err)
	case !isInClass(c):
		_ = s.in.UnreadByte()
	case len(s.text) == MaxTokenBytes:
		s.failf("a name, number or string is longer than the limit of %d bytes", MaxTokenBytes)
	default:
		s.text = append(s.text, c)
		return true
	}
	return false
}

func (s *scanner) acceptBytes(isInClass func(byte) bool) {
	for more := true; more; {
		more = s.acceptByte(isInClass)
	}
}

func isDigit(c byte) bool          { return '0' <= c && c <= '9' }
func isLetter(c byte) bool         { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' }
func isIdentifierByte(c byte) bool { return isLetter(c) || isDigit(c) }
func isSign(c byte) bool           { return c == '-' || c == '+' }
func isNotNewline(c byte) bool     { return c != '\n' }

// skipWhitespace skips spaces and comments, and returns the next byte.
func (s *scanner) skipWhitespace() (c byte, found bool) {
	inComment, previous := false, byte(0)
	for ; s.err == nil; previous = c {
		var err error
		c, err = s.in.ReadByte()
		switch {
		case err == io.EOF:
			return 0, false
		case err != nil:
			s.failf("%w", err)
		case c == '\n' && previous == '\r':
		case c == '\n' || c == '\r':
			s.lineBreakCount, inComment = s.lineBreakCount+1, false
		case c == '%':
			inComment = true
		case !inComment && c != ' ' && c != '\t':
			return c, true
		}
	}
	return 0, false
}

func (s *scanner) scanToken() {
	c, found := s.skipWhitespace()
	if !found {
		s.kind = endToken
		return
	}
	s.line, s.text = s.lineBreakCount+1, append(s.text[:0], c)
	switch {
	case isLetter(c):
		s.kind = identifierToken
		s.acceptBytes(isIdentifierByte)
		if string(s.text) == "infinity" {
			s.kind = intToken
		}
	case isDigit(c) || isSign(c):
		s.scanNumber()
	case c == '"':
		s.scanString()
	case c == ':' || c == '.':
		s.kind = punctuationToken
		s.acceptByte(func(next byte) bool { return next == c })
	case strings.IndexByte("()[]{},;=", c) >= 0:
		s.kind = punctuationToken
	default:
		s.failf("unexpected byte %+q: expected FlatZinc text or JSON", s.text)
	}
}

func (s *scanner) scanNumber() {
	s.kind = intToken
	s.acceptBytes(isIdentifierByte)
	if bytes.ContainsAny(s.text, "xo") {
		return
	}
	if next := s.peekBytes(2); len(next) == 2 && next[0] == '.' && isDigit(next[1]) {
		s.acceptByte(isNotNewline)
		s.acceptBytes(isIdentifierByte)
	}
	if s.text[len(s.text)-1]|0x20 == 'e' && s.acceptByte(isSign) {
		s.acceptBytes(isDigit)
	}
	if s.err == nil && bytes.ContainsAny(s.text, ".eE") {
		s.kind = floatToken
		if _, err := strconv.ParseFloat(string(s.text), 64); err != nil {
			s.failf("%s is not a number", s.describeToken())
		}
	}
}

func (s *scanner) scanString() {
	s.kind = stringToken
	for s.acceptByte(isNotNewline) {
		switch s.text[len(s.text)-1] {
		case '"':
			return
		case '\\':
			s.acceptByte(isNotNewline)
		}
	}
	s.failf("a string has no closing quote")
}

// parseInteger returns the value of the current intToken.
func (s *scanner) parseInteger() int64 {
	switch string(s.text) {
	case "infinity", "+infinity":
		return Infinity
	case "-infinity":
		return -Infinity
	}
	base := 10
	if bytes.ContainsAny(s.text, "xo") {
		base = 0
	}
	value, err := strconv.ParseInt(string(s.text), base, 64)
	if err != nil {
		s.failf("%s is not a 64-bit integer", s.describeToken())
	}
	return value
}

func (s *scanner) describeToken() string {
	if s.kind == endToken {
		return "the end of the file"
	}
	return fmt.Sprintf("%.40q", s.text)
}
