package input

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// binarySignatures identify the binary files that users mistake for text.
var binarySignatures = []struct {
	offset             int
	magic, description string
}{
	{0, "PK\x03\x04", "a zip archive, or an .xlsx, .xlsb, .ods or .numbers workbook; extract it, or save the sheet as CSV"},
	{0, "\xd0\xcf\x11\xe0", "an Excel .xls, a password-protected workbook or a Microsoft Project .mpp file; save it as CSV"},
	{0, "%PDF-", "a PDF document"},
	{0, "\xfd7zXZ", "compressed with xz; decompress it, or use gzip"},
	{0, "\x28\xb5\x2f\xfd", "compressed with zstd; decompress it, or use gzip"},
	{4, "1AY&SY", "compressed with bzip2; decompress it, or use gzip"},
	{257, "ustar\x00", "a tar archive; extract it"},
	{257, "ustar  \x00", "a tar archive; extract it"},
}

// Decode converts a file to UTF-8 text whose lines end in "\n". A file that is not
// Unicode is decoded as legacyEncoding, or as Windows-1252 if that is nil.
func Decode(data []byte, legacyEncoding encoding.Encoding) (text string, format TextFormat, err error) {
	if IsGzip(data) {
		data, err = decompressGzip(data)
		if err != nil {
			return "", format, err
		}
	}
	for _, signature := range binarySignatures {
		if bytes.HasPrefix(data[min(signature.offset, len(data)):], []byte(signature.magic)) {
			return "", format, fmt.Errorf("the file is %s", signature.description)
		}
	}
	text = string(data)
	if !utf8.Valid(data) || bytes.IndexByte(data[:min(len(data), 2)], 0) >= 0 {
		format.encoding = cmp.Or[encoding.Encoding](detectUnicode(text), legacyEncoding, charmap.Windows1252)
		format.IsAssumed = format.encoding == charmap.Windows1252 && legacyEncoding == nil
		text, err = format.decodeText(text)
	}
	format.hasBOM = strings.HasPrefix(text, byteOrderMark)
	firstLine, _, _ := strings.Cut(text, "\n")
	format.hasCRLF = strings.HasSuffix(firstLine, "\r")
	// DOS ended a text file with Ctrl-Z, and some transfers padded it with zeros.
	text = strings.TrimRight(strings.TrimLeft(text, byteOrderMark), "\x1a\x00")
	if offset := strings.IndexByte(text, 0); offset >= 0 {
		return "", format, fmt.Errorf("the file is binary, not text: line %d has a zero byte", countLines(text[:offset]))
	}
	return NormalizeNewlines(text), format, err
}

// detectUnicode returns the encoding that a byte-order mark or the zero bytes of UTF-16 indicate, or nil.
func detectUnicode(raw string) encoding.Encoding {
	hasZerosAt := func(i int) bool { return len(raw) >= 4 && raw[i] == 0 && raw[i+2] == 0 && raw[1-i] != 0 }
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(raw, "\xff\xfe"), hasZerosAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(raw, "\xfe\xff"), hasZerosAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(raw, byteOrderMark):
		return unicode.UTF8
	}
	return nil
}

const encodingHint = "save the file as UTF-8, or pass --encoding NAME"

func (f TextFormat) decodeText(raw string) (string, error) {
	text, err := f.encoding.NewDecoder().String(raw)
	if offset := strings.IndexRune(text, utf8.RuneError); offset >= 0 {
		return text, fmt.Errorf("line %d is not valid %v; %s", countLines(text[:offset]), f.encoding, encodingHint)
	}
	if f.IsAssumed {
		return text, checkWindows1252(raw)
	}
	return text, err
}

// checkWindows1252 returns an error if raw mixes multibyte UTF-8 with invalid bytes, or has a long run
// of non-ASCII bytes, which indicates another code page.
func checkWindows1252(raw string) error {
	const maxRunLength = 3
	runLength, invalidOffset, hasMultibyteRune := 0, -1, false
	for offset, r := range raw {
		isInvalid := r == utf8.RuneError
		hasMultibyteRune = hasMultibyteRune || r >= utf8.RuneSelf && !isInvalid
		if isInvalid && invalidOffset < 0 {
			invalidOffset = offset
		}
		switch {
		case raw[offset] <= 0xa0: // ASCII, typographic marks and the no-break space
			runLength = 0
		case runLength == 0 || raw[offset] != raw[offset-1]:
			runLength++
		}
		if runLength > maxRunLength && isInvalid {
			return fmt.Errorf("line %d is neither UTF-8 nor Windows-1252; %s", countLines(raw[:offset]), encodingHint)
		}
	}
	if hasMultibyteRune && invalidOffset >= 0 {
		return fmt.Errorf("line %d is not UTF-8, though other text in the file is; %s", countLines(raw[:invalidOffset]), encodingHint)
	}
	return nil
}

func countLines(text string) int { return 1 + strings.Count(NormalizeNewlines(text), "\n") }

// NormalizeNewlines replaces every kind of line ending with "\n".
func NormalizeNewlines(text string) string {
	for _, lineEnding := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, lineEnding, "\n")
	}
	return text
}
