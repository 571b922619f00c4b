package workbook

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A cellFormat is the part of a cell's style that affects the meaning of its value.
type cellFormat struct {
	kind formatKind
	// unitSuffix is a literal that names a unit, as in 0 "days". unknownSuffix is any other literal with letters.
	unitSuffix, unknownSuffix string
	// decimalCount is the number of fixed decimals, which distinguishes the outline number 1.10 from 1.1.
	decimalCount int
	indent       int
}

type formatKind uint8

const (
	numberKind formatKind = iota
	percentKind
	dateKind
	// timeKind shows hours and minutes.
	timeKind
	// dayTimeKind is a duration with days, as in d"d" h"h".
	dayTimeKind
)

const (
	maxIndent     = 250
	secondsPerDay = 24 * 3600
	// maxDurationSerial separates durations from dates that are formatted as a time of day. As a date, it is in 1927.
	maxDurationSerial = 10_000
	// significantDigits is the precision of a number in a spreadsheet.
	significantDigits = 15
)

var (
	// firstSectionPattern matches the format of positive numbers.
	firstSectionPattern = input.NewPattern(`^(?:"[^"]*"|\\.|[^;])*`)
	literalPattern      = input.NewPattern(`"[^"]*"|\\.`)
	// decorationPattern matches colours, conditions, currencies and padding.
	decorationPattern    = input.NewPattern(`\[[^\]hms][^\]]*\]|\[magenta\]|[_*].|general`)
	fixedDecimalsPattern = input.NewPattern(`^0\.(0+)$`)
	isoDurationPattern   = input.NewPattern(`^P(?:(\d+)D)?(?:T([\d.HMS]+))?$`)
)

// epoch1900 is the date with the serial number 0 in the default date system.
var epoch1900 = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

// builtInFormats has an equivalent code for each built-in format ID that affects the meaning, in any locale.
var builtInFormats = map[string][]int{
	"0.00":  {2, 60},
	"0%":    {9, 10, 67, 68},
	"h:mm":  {18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47, 55, 56, 75, 76, 78, 79, 80},
	"y-m-d": {14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 57, 58, 71, 72, 73, 74, 77, 81},
}

// readFormat returns the zero format for an undefined styleID, since a workbook need not have styles.
func (a *archive) readFormat(styleID int) (format cellFormat) {
	if a.Styles == nil || a.Styles.CellXfs == nil || styleID < 0 || styleID >= len(a.Styles.CellXfs.Xf) {
		return format
	}
	style := a.Styles.CellXfs.Xf[styleID]
	if style.NumFmtID != nil {
		format = parseFormatCode(a.findFormatCode(*style.NumFmtID))
	}
	if alignment := style.Alignment; alignment != nil && alignment.Horizontal != "right" {
		format.indent = min(max(alignment.Indent, 0), maxIndent)
	}
	return format
}

// findFormatCode prefers the workbook's definition, since some programs redefine built-in IDs.
func (a *archive) findFormatCode(formatID int) string {
	if a.Styles.NumFmts != nil {
		for _, definition := range a.Styles.NumFmts.NumFmt {
			if definition.NumFmtID == formatID {
				return definition.FormatCode
			}
		}
	}
	for code, formatIDs := range builtInFormats {
		if slices.Contains(formatIDs, formatID) {
			return code
		}
	}
	return ""
}

func parseFormatCode(code string) (format cellFormat) {
	code = firstSectionPattern().FindString(strings.ToLower(code))
	literal := strings.Join(literalPattern().FindAllString(code, -1), "")
	literal = strings.Trim(strings.NewReplacer(`"`, "", `\`, "").Replace(literal), " :")
	amount, err := worktime.Notation{}.ParseAmount("1 " + literal)
	switch {
	case literal == "%":
		format.unitSuffix = literal
	case err == nil && amount.Unit != worktime.NoUnit:
		format.unitSuffix = " " + literal
	case strings.ContainsFunc(literal, unicode.IsLetter):
		format.unknownSuffix = literal
	}
	code = decorationPattern().ReplaceAllString(literalPattern().ReplaceAllString(code, ""), "")
	switch {
	case strings.Contains(code, "y") || strings.Contains(code, "mmm"):
		format.kind = dateKind
	case strings.Contains(code, "d") && strings.ContainsFunc(literal, unicode.IsLetter):
		format.kind = dayTimeKind
	case strings.Contains(code, "d"):
		format.kind = dateKind
	case strings.ContainsAny(code, "hms"):
		format.kind = timeKind
	case strings.Contains(code, "%"):
		format.kind = percentKind
	}
	if format.kind != numberKind {
		format.unitSuffix, format.unknownSuffix = "", ""
	}
	if match := fixedDecimalsPattern().FindStringSubmatch(code); match != nil {
		format.decimalCount = len(match[1])
	}
	return format
}

// formatNumber converts a stored number to text, including the digits that the format rounds away.
func (f cellFormat) formatNumber(raw string, isDate1904 bool) string {
	value, err := strconv.ParseFloat(raw, 64)
	if err != nil || !(math.Abs(value) < 1e15) {
		return raw
	}
	seconds := int64(math.Round(value * secondsPerDay))
	isDuration := 0 <= value && value < maxDurationSerial
	switch {
	case f.kind == percentKind:
		return formatDigits(value*100) + "%"
	case f.kind == timeKind && isDuration:
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	case f.kind == dayTimeKind && isDuration:
		return fmt.Sprintf("%dd %dh %dmin", seconds/secondsPerDay, seconds/3600%24, seconds/60%60)
	case f.kind != numberKind:
		if date, err := excelize.ExcelDateToTime(value, isDate1904); err == nil {
			return formatDate(date)
		}
	}
	text := formatDigits(value)
	if fixed := strconv.FormatFloat(value, 'f', f.decimalCount, 64); 0 < f.decimalCount && f.decimalCount < 3 && len(fixed) > len(text) {
		text = fixed
	}
	return text + f.unitSuffix
}

// formatISO8601 converts the value of a cell of type "d", which is a date, a time of day or a duration.
func (f cellFormat) formatISO8601(raw string) string {
	formatDuration := func(duration time.Duration) string {
		f.kind = max(f.kind, timeKind)
		return f.formatNumber(formatDigits(duration.Seconds()/secondsPerDay), false)
	}
	if match := isoDurationPattern().FindStringSubmatch(raw); match != nil {
		days, _ := strconv.Atoi(match[1])
		if duration, err := time.ParseDuration(fmt.Sprint(24*days, "h", strings.ToLower(match[2]))); err == nil {
			return formatDuration(duration)
		}
	}
	for _, layout := range []string{time.TimeOnly, time.DateOnly, "2006-01-02T15:04", "2006-01-02T15:04:05", time.RFC3339} {
		date, err := time.Parse(layout, strings.TrimPrefix(strings.TrimSuffix(raw, "Z"), "T"))
		switch {
		case err != nil:
		case layout == time.TimeOnly:
			return formatDuration(date.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)))
		case f.kind >= timeKind && date.Year() <= 1900: // a duration, as the date with the same serial number
			return formatDuration(date.Sub(epoch1900))
		default:
			return formatDate(date)
		}
	}
	return raw
}

func formatDate(date time.Time) string {
	return strings.TrimSuffix(date.Round(time.Second).Format(time.DateTime), " 00:00:00")
}

// formatDigits rounds value to significantDigits, which removes floating-point error.
func formatDigits(value float64) string {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', significantDigits, 64), 64)
	return strconv.FormatFloat(value, 'f', -1, 64)
}
