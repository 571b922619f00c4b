package spreadsheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// ambiguousItem is the index for a label that matches several items.
const ambiguousItem = -2

// A labelIndex maps ids and names to item indexes.
type labelIndex struct {
	exact map[string]int
	// normalized ignores letter case, accents and repeated spaces.
	normalized map[string]int
}

func newLabelIndex(size int) labelIndex {
	return labelIndex{exact: make(map[string]int, size), normalized: make(map[string]int, size)}
}

func (l labelIndex) add(label string, item int) {
	if label == "" {
		return
	}
	insert := func(index map[string]int, key string) {
		if other, exists := index[key]; exists && other != item {
			index[key] = ambiguousItem
		} else {
			index[key] = item
		}
	}
	insert(l.exact, CanonicalLabel(label))
	insert(l.normalized, normalizeLabel(label))
}

func (l labelIndex) find(label string) (item int, found bool) {
	item, found = l.exact[CanonicalLabel(label)]
	if found {
		return item, true
	}
	item, found = l.normalized[normalizeLabel(label)]
	return item, found
}

// CanonicalLabel maps equivalent labels to one string: 3.0 becomes 3, and accents are composed
// (NFC).
func CanonicalLabel(label string) string {
	if strings.Contains(label, ".") {
		if number, err := input.ParseLocalInteger(label); err == nil {
			return strconv.FormatInt(number, 10)
		}
	}
	return norm.NFC.String(label)
}

// normalizeLabel folds case, accents and spacing. It also removes a leading apostrophe, leading zeros
// and a trailing period.
func normalizeLabel(label string) string {
	if number, err := strconv.ParseUint(label, 10, 63); err == nil {
		return strconv.FormatUint(number, 10)
	}
	if strings.Contains(label, "E+") { // scientific notation
		if number, err := strconv.ParseFloat(strings.Replace(label, ",", ".", 1), 64); err == nil {
			return formatFloat(number)
		}
	}
	return strings.Join(strings.Fields(worktime.Fold(strings.TrimSuffix(strings.TrimLeft(label, "'"), "."))), " ")
}

// linkTypeCodes has the codes of each project.PrecedenceType in English, German, French and Spanish, and Primavera's.
var linkTypeCodes = [][]string{
	project.EndStart:   {"fs", "ea", "fd", "fc", "prfs", "finishtostart"},
	project.StartStart: {"ss", "aa", "dd", "cc", "prss", "starttostart"},
	project.EndEnd:     {"ff", "ee", "prff", "finishtofinish"},
	project.StartEnd:   {"sf", "ae", "df", "cf", "prsf", "starttofinish"},
}

func lookupLinkType(code string) (project.PrecedenceType, bool) {
	code = input.NormalizeHeader(code)
	index := slices.IndexFunc(linkTypeCodes, func(codes []string) bool { return slices.Contains(codes, code) })
	return project.PrecedenceType(max(index, 0)), index >= 0
}

func areLinkTypes(cell string) bool {
	return !slices.ContainsFunc(splitList(cell), func(code string) bool {
		_, ok := lookupLinkType(code)
		return !ok
	})
}

// unwrapListLiteral removes the brackets and quotes of a list such as ['1', '2'].
func unwrapListLiteral(text string) string {
	if inside := strings.Trim(text, "[]{}"); len(inside) == len(text)-2 {
		return strings.NewReplacer("'", "", `"`, "").Replace(inside)
	}
	return text
}

func splitList(cell string) []string {
	return strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(",;|\n", r) })
}

// A linkReference is one element of a link cell, such as 3SS+2d.
type linkReference struct {
	item int
	// isExplicit reports that the reference has a type or a lag.
	isExplicit bool
	linkType   project.PrecedenceType
	lag        worktime.Amount
	// isPercentLag reports that lag is a percentage of the predecessor's duration.
	isPercentLag bool
}

// A linkParser parses link cells.
type linkParser struct {
	labelIndex
	notation worktime.Notation
}

// parseCell parses a list of references. It tries the entire text as a label first, since names can
// contain separators.
func (p linkParser) parseCell(text string) ([]linkReference, error) {
	if reference, ok := p.parseLabel(text); ok {
		return []linkReference{reference}, nil
	}
	if isNullValue(text) || text == "0" || strings.EqualFold(text, "start") {
		return nil, nil
	}
	if _, hasZero := p.find("0"); !hasZero {
		if reference, ok := p.parseLabel(strings.TrimSuffix(text, ",0")); ok { // 3,0 is 3 with a decimal comma
			return []linkReference{reference}, nil
		}
	}
	var references []linkReference
	for part := range strings.FieldsFuncSeq(unwrapListLiteral(text), func(r rune) bool { return strings.ContainsRune(";|\n", r) }) {
		parsed, err := p.parseCommaList(strings.Split(part, ","))
		if err != nil {
			return nil, err
		}
		references = append(references, parsed...)
	}
	return references, nil
}

// parseCommaList parses elements from last to first. An invalid element is joined with its
// predecessors, since the comma may belong to a name or to a lag such as 1,5 days.
func (p linkParser) parseCommaList(elements []string) (references []linkReference, err error) {
	const maxJoinedCount = 4
	for end := len(elements); end > 0; {
		last := strings.TrimSpace(elements[end-1])
		parsed, ok := p.parseElement(last)
		begin := end - 1
		for !ok && begin > max(0, end-maxJoinedCount) {
			begin--
			var reference linkReference
			reference, ok = p.parseReference(strings.TrimSpace(strings.Join(elements[begin:end], ",")))
			parsed = []linkReference{reference}
		}
		if !ok {
			return nil, fmt.Errorf("no task is called %s", input.Quote(last))
		}
		slices.Reverse(parsed)
		references, end = append(references, parsed...), begin
	}
	slices.Reverse(references)
	return references, nil
}

var conjunctions = []string{"and", "&", "+", "/", "und", "et", "y"}

// parseElement parses one reference, or several without commas, as in "A and B" or "AB".
func (p linkParser) parseElement(text string) (references []linkReference, ok bool) {
	if reference, ok := p.parseReference(text); ok {
		return []linkReference{reference}, true
	}
	tokens := strings.Fields(text)
	if len(tokens) == 1 {
		tokens = strings.FieldsFunc(text, func(r rune) bool { return r == '&' || r == '/' })
	}
	if len(tokens) == 1 && !hasDigit(text) && text == strings.ToUpper(text) {
		tokens = strings.Split(text, "")
	}
	for _, token := range tokens {
		reference, ok := p.parseReference(token)
		if !ok && !slices.Contains(conjunctions, token) {
			return nil, false
		}
		if ok {
			references = append(references, reference)
		}
	}
	return references, len(references) > 0 || text == ""
}

func (p linkParser) parseLabel(text string) (linkReference, bool) {
	item, found := p.find(text)
	return linkReference{item: item}, found
}

// linkSuffixPattern matches the type and lag in 3SS+2d, 3 + 2d, "A10: SS 2", "A (SS+2)" and
// GanttProject's 3-SS=P2D.
var linkSuffixPattern = input.NewPattern(`^[ :(\[-]*?([A-Za-z]{2})? *(?:([-+−=> ]) *([-+]?[\d.,½Pp][^)\]]*))?[)\]]?$`)

// parseReference parses the longest matching label, with an optional type and lag.
func (p linkParser) parseReference(text string) (linkReference, bool) {
	if reference, ok := p.parseLabel(text); ok {
		return reference, true
	}
	const maxSuffixLength = 40 // bytes
	for labelEnd := len(text) - 1; labelEnd > max(0, len(text)-maxSuffixLength); labelEnd-- {
		if !utf8.RuneStart(text[labelEnd]) || text[labelEnd-1] == ' ' {
			continue
		}
		if reference, ok := p.parseLabel(text[:labelEnd]); ok && p.parseSuffix(&reference, text[labelEnd:]) {
			return reference, true
		}
	}
	return linkReference{}, false
}

func (p linkParser) parseSuffix(reference *linkReference, suffix string) bool {
	match := linkSuffixPattern().FindStringSubmatch(suffix)
	if match == nil {
		return false
	}
	code, sign, lag := match[1], match[2], strings.TrimSpace(match[3])
	reference.linkType, reference.isExplicit = lookupLinkType(code)
	if code != "" && !reference.isExplicit || lag == "" {
		return reference.isExplicit
	}
	number, isPercent := strings.CutSuffix(lag, "%")
	amount, err := p.notation.ParseAmount(strings.TrimSpace(number))
	if sign == "-" || sign == "−" {
		amount.Value = -amount.Value
	}
	reference.lag, reference.isPercentLag, reference.isExplicit = amount, isPercent, true
	if code != "" {
		return err == nil
	}
	// Without a type, "1+2" and "1-2" may be lists, and "1 2d" is invalid.
	_, isLabel := p.find(lag)
	hasUnit := amount.Unit != worktime.NoUnit || isPercent
	return err == nil && !isLabel && (sign == "+" || hasUnit && amount.Value < 0)
}
