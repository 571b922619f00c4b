package input

import (
	"strings"

	"golang.org/x/text/encoding"
)

// A TextFormat is the encoding and the line endings of a file. The zero value is UTF-8 with "\n".
type TextFormat struct {
	// IsAssumed is true if the file is not Unicode and no encoding was given, so that it was decoded as Windows-1252.
	IsAssumed       bool
	encoding        encoding.Encoding
	hasBOM, hasCRLF bool
}

// Encode is the inverse of [Decode]. If the encoding cannot represent text, the result is UTF-8 with a byte-order mark.
func (f TextFormat) Encode(text string) string {
	if f.hasCRLF {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	if f.hasBOM {
		text = byteOrderMark + text
	}
	if f.encoding == nil {
		return text
	}
	if encoded, err := f.encoding.NewEncoder().String(text); err == nil {
		return encoded
	}
	return byteOrderMark + text
}
