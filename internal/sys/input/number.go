package input

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

var (
	decimalPattern = NewPattern(`^[-+]?\d{1,40}(\.\d{0,40})?([eE][-+]?\d{1,3})?$`)
	// In 1.000 and 1,000, the separator groups thousands in some locales and starts the fraction in
	// others.
	ambiguousPattern    = NewPattern(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	groupedPattern      = NewPattern(`^[-+]?[1-9]\d{0,2}((,\d{3})+(\.00?)?|(\.\d{3})+(,00?)?|([ '’\x{a0}\x{202f}]\d{3})+([.,]00?)?)$`)
	zeroFractionPattern = NewPattern(`[.,]00?$`)
)

// ParseInteger parses an integer. It also accepts 3.0 and 3e2.
func ParseInteger(text string) (int64, error) {
	if value, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value, nil
	}
	var value big.Rat
	if !decimalPattern().MatchString(text) {
		return 0, fmt.Errorf("%s is not a number", Quote(text))
	}
	if _, ok := value.SetString(text); !ok || !value.IsInt() {
		return 0, fmt.Errorf("%s is not a whole number; use a smaller unit", text)
	}
	if !value.Num().IsInt64() {
		return 0, fmt.Errorf("%s is too large", text)
	}
	return value.Num().Int64(), nil
}

// ParseLocalInteger parses an integer in any locale, such as 3,0 or 1 000 or 1,000,000. It rejects 1,000
// and 1.000, which are ambiguous.
func ParseLocalInteger(text string) (int64, error) {
	if value, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value, nil
	}
	text = strings.Replace(text, "−", "-", 1)
	switch {
	case ambiguousPattern().MatchString(text):
		return 0, fmt.Errorf("%s is ambiguous; write it without a thousands separator or decimals", text)
	case groupedPattern().MatchString(text):
		return ParseInteger(strings.Map(keepDigit, zeroFractionPattern().ReplaceAllString(text, "")))
	}
	if normalized := strings.Replace(text, ",", ".", 1); decimalPattern().MatchString(normalized) {
		text = normalized
	}
	return ParseInteger(text)
}

func keepDigit(r rune) rune {
	if r == '-' || '0' <= r && r <= '9' {
		return r
	}
	return -1
}

// Quote quotes text for an error message, and truncates it if it is long.
func Quote(text string) string {
	const maxLength = 40
	if len(text) > maxLength {
		text = strings.ToValidUTF8(text[:maxLength], "") + "…"
	}
	return strconv.Quote(text)
}
