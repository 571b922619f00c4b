package worktime

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// An Amount is a duration in the unit of its input text.
type Amount struct {
	Value float64
	Unit  Unit
	// Elapsed marks a duration that includes days off, as in "3 edays".
	Elapsed bool
}

// A Notation holds the settings for parsing numbers and durations.
type Notation struct {
	Rates
	// DecimalMark is '.', ',' or 0 if unknown. With 0, a number such as 1.250 is ambiguous.
	DecimalMark byte
}

var (
	decimalPattern            = input.NewPattern(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?$`)
	ambiguousNumberPattern    = input.NewPattern(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	unambiguousDecimalPattern = input.NewPattern(`^(?:0([.,])\d+|\d+([.,])(?:\d\d?|\d{4,}))(?:[^\d.,]|$)`)
	fractionPattern           = input.NewPattern(`^(?:(\d+) )?(\d)/([2-8])$`)
	clockTimePattern          = input.NewPattern(`^(\d+):([0-5]\d)(?::([0-5]\d))?(?: ?h)?$`)
	isoPeriodPattern          = input.NewPattern(`^p(?:(-?[\d.]+)w)?(?:(-?[\d.]+)d)?(?:t(?:(-?[\d.]+)h)?(?:(-?[\d.]+)m)?(?:(-?[\d.]+)s)?)?$`)
	// numberWithUnitPattern matches one part of a duration such as "1 day 4 hours".
	numberWithUnitPattern = input.NewPattern(`^(e?)([-+]?[\d.,][\d.,/ ']*?) ?([a-z]+)(?:\(s\))?\.? *`)
	partSeparatorPattern  = input.NewPattern(`^(?:[&+]|, |(?:and|und|et|y) ) *(\d)`)

	symbolReplacer = strings.NewReplacer("½", " 1/2", "¼", " 1/4", "¾", " 3/4", "−", "-")
	// qualifierReplacer removes "working", which is the default, and abbreviates "elapsed".
	qualifierReplacer = strings.NewReplacer("working ", "", "work ", "", "business ", "", " ouvres", "", " ouvre", "",
		" habiles", "", " laborables", "", "elapsed ", "e", "calendar ", "e")
)

// DetectDecimalMark returns the decimal mark in text, or 0 if there is none or it may be a
// thousands separator.
func DetectDecimalMark(text string) byte {
	if !strings.ContainsAny(text, ".,") {
		return 0
	}
	if match := unambiguousDecimalPattern().FindStringSubmatch(text); match != nil {
		return (match[1] + match[2])[0]
	}
	return 0
}

// ParseNumber reads a number such as 3, 0.5, 0,5, 1 000 or 1 1/2.
func (n Notation) ParseNumber(text string) (float64, error) {
	if integer, err := strconv.ParseInt(text, 10, 64); err == nil {
		return float64(integer), nil
	}
	text = strings.TrimSpace(Fold(symbolReplacer.Replace(text)))
	if match := fractionPattern().FindStringSubmatch(text); match != nil {
		return toFloat(match[1]) + toFloat(match[2])/toFloat(match[3]), nil
	}
	hasMark := n.DecimalMark != 0 && strings.IndexByte(text, n.DecimalMark) >= 0
	if decimalPattern().MatchString(text) && (hasMark || !ambiguousNumberPattern().MatchString(text)) {
		if value := toFloat(strings.Replace(text, ",", ".", 1)); !math.IsInf(value, 0) {
			return value, nil
		}
	}
	if ambiguousNumberPattern().MatchString(text) {
		return 0, fmt.Errorf("%s is ambiguous; write it without a thousands separator, or as %s0", text, text)
	}
	integer, err := input.ParseLocalInteger(text)
	return float64(integer), err
}

// toFloat parses a regular expression group, and returns 0 if it is empty.
func toFloat(text string) float64 {
	value, _ := strconv.ParseFloat(text, 64)
	return value
}

// ParseAmount parses a duration such as 3, "2 wks", "1d 4h", "1:30" or "P1D".
func (n Notation) ParseAmount(text string) (Amount, error) {
	if integer, err := strconv.ParseInt(text, 10, 64); err == nil {
		return Amount{Value: float64(integer)}, nil
	}
	// Microsoft Project marks an estimate with "?", Primavera a constrained value with "*", and Smartsheet a milestone with "~".
	normalized := strings.Join(strings.Fields(Fold(symbolReplacer.Replace(strings.Trim(text, "?*~ ")))), " ")
	normalized = qualifierReplacer.Replace(normalized)
	if parts := n.parseParts(normalized); len(parts) > 0 {
		return n.sumParts(parts), nil
	}
	if match := clockTimePattern().FindStringSubmatch(normalized); match != nil {
		return Amount{Value: toFloat(match[1]) + toFloat(match[2])/60 + toFloat(match[3])/3600, Unit: Hour}, nil
	}
	if parts := parseISOPeriod(normalized); len(parts) > 0 {
		return n.sumParts(parts), nil
	}
	value, err := n.ParseNumber(normalized)
	if err != nil {
		return Amount{}, n.describeParseError(text, normalized, err)
	}
	return Amount{Value: value}, nil
}

func (n Notation) describeParseError(text, normalized string, numberErr error) error {
	match := numberWithUnitPattern().FindStringSubmatch(normalized)
	if match == nil {
		if ambiguousNumberPattern().MatchString(normalized) {
			return numberErr
		}
		return fmt.Errorf("%s is not a number", input.Quote(text))
	}
	if _, err := n.ParseNumber(match[2]); err != nil {
		return err
	}
	return fmt.Errorf("%s is not a duration; expected a number and one of min, h, d, w and mo", input.Quote(text))
}

// parseParts parses a sequence of numbers with decreasing units, and returns nil for any other
// text.
func (n Notation) parseParts(text string) (parts []Amount) {
	for text != "" {
		match := numberWithUnitPattern().FindStringSubmatch(text)
		if match == nil {
			return nil
		}
		value, err := n.ParseNumber(match[2])
		part := Amount{Value: value, Unit: LookupUnit(match[3]), Elapsed: match[1] != ""}
		if unitName, elapsed := strings.CutPrefix(match[3], "e"); elapsed && part.Unit == NoUnit {
			part.Unit, part.Elapsed = LookupUnit(unitName), true
		}
		// "m" can mean months. It means minutes after another part, or with a value such as 15, 20
		// or 30.
		if match[3] == "m" && (len(parts) > 0 || value >= 15 && math.Mod(value, 5) == 0) {
			part.Unit = Minute
		}
		if err != nil || part.Unit == NoUnit || len(parts) > 0 && (part.Unit >= parts[len(parts)-1].Unit || value < 0) {
			return nil
		}
		parts, text = append(parts, part), partSeparatorPattern().ReplaceAllString(text[len(match[0]):], "$1")
	}
	return parts
}

func parseISOPeriod(text string) (parts []Amount) {
	match := isoPeriodPattern().FindStringSubmatch(text)
	for i, unit := range []Unit{Week, Day, Hour, Minute, Second} {
		if match == nil || match[i+1] == "" {
			continue
		}
		value, err := strconv.ParseFloat(match[i+1], 64)
		if err != nil {
			return nil
		}
		parts = append(parts, Amount{Value: value, Unit: unit})
	}
	return parts
}

// sumParts adds the parts, using the unit and the sign of the first.
func (n Notation) sumParts(parts []Amount) Amount {
	total := parts[0]
	for _, part := range parts[1:] {
		total.Value += math.Copysign(n.Convert(total.Unit, part), parts[0].Value)
	}
	return total
}
