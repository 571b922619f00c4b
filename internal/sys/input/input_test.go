package input_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

func compressText(text string) string {
	var compressed bytes.Buffer
	w := gzip.NewWriter(&compressed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return compressed.String()
}

func TestReadTextDecodesEncodings(t *testing.T) {
	for raw, expected := range map[string]string{
		"\xef\xbb\xbfé\r\nb\rc\r\r\n\x1a":      "é\nb\nc\n",
		"\xff\xfe\xe9\x00\r\x00\n\x00":         "é\n",
		"\x00a\x00\xe9":                        "aé",
		"\xff\xfe\x00\x00\xe9\x00\x00\x00":     "é",
		"funda\xe7\xe3o \x80 \xb7\xb7\xb7\xb7": "fundação € ····",
		compressText("caf\xe9"):                "café",
		strings.Repeat("long\n", 5000):         strings.Repeat("long\n", 5000),
	} {
		actual, err := input.ReadText(iotest.HalfReader(strings.NewReader(raw)))
		require.NoError(t, err)
		assert.Equal(t, expected, actual)
	}
}

func TestReadTextRejectsUndecodableInput(t *testing.T) {
	for raw, expected := range map[string]string{
		"a\n\xcf\xf0\xe8\xe2\xe5\xf2":   "line 2 is neither UTF-8 nor Windows-1252",
		"caf\xc3\xa9\n\ncaf\xe9":        "line 3 is not UTF-8, though other text in the file is",
		"\xef\xbb\xbfcaf\xe9":           "line 1 is not valid UTF-8",
		"name\nab\x00c":                 "binary, not text: line 2",
		"PK\x03\x04....":                ".xlsx",
		compressText("abcdef")[:14]:     "corrupt or truncated",
		compressText(compressText("a")): "gzipped twice",
	} {
		_, err := input.ReadText(strings.NewReader(raw))
		assert.ErrorContains(t, err, expected)
	}
}

func TestReadAllReportsTruncatedStream(t *testing.T) {
	_, err := input.ReadAll(io.MultiReader(strings.NewReader("abc"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

// infiniteReader never returns EOF, and does not write to the buffer.
type infiniteReader struct{}

func (infiniteReader) Read(buffer []byte) (int, error) { return len(buffer), nil }

func TestSizeLimit(t *testing.T) {
	oversizedGzip := strings.NewReader(strings.Repeat(compressText(strings.Repeat(" ", 1<<20)), 1000))
	for _, r := range []io.Reader{oversizedGzip, infiniteReader{}} {
		_, err := input.ReadText(r)
		assert.ErrorIs(t, err, input.ErrTooLarge)
	}
	assert.ErrorContains(t, input.ErrTooLarge, strconv.Itoa(input.MaxBytes>>20)+" MiB")
}

func TestParseLocalInteger(t *testing.T) {
	for text, expected := range map[string]int64{
		"-3": -3, "−3": -3, "3.0": 3, "3,00": 3, "1.5e2": 150, "1 000": 1000, "1,000,000": 1e6, "1.000,00": 1000, "1000.000": 1000,
	} {
		actual, err := input.ParseLocalInteger(text)
		require.NoError(t, err)
		assert.Equal(t, expected, actual, text)
	}
	for text, expected := range map[string]string{
		"1,000": "ambiguous", "1.000": "ambiguous", "2,5": "not a whole number", "1e19": "too large", "0x10": "not a number", "NaN": "not a number",
	} {
		_, err := input.ParseLocalInteger(text)
		assert.ErrorContains(t, err, expected, text)
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "caf\xe9", compressText("a")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		if text, err := input.ReadText(strings.NewReader(raw)); err == nil {
			require.True(t, utf8.ValidString(text))
			require.False(t, strings.ContainsAny(text, "\r\x00"))
		}
	})
}
