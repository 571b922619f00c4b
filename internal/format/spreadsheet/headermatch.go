package spreadsheet

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A parsedHeader is a normalized column header.
type parsedHeader struct {
	// key is the concatenation of the tokens outside brackets. stem is key without a trailing unit.
	key, stem string
	tokens    []string
	unit      worktime.Unit
}

func parseHeaderText(text string) parsedHeader {
	const maxLength = 100 // bytes
	text = worktime.Fold(splitCamelCase(strings.TrimSpace(text[:min(len(text), maxLength)])))
	text = strings.NewReplacer("(*)", "", "(s)", "", "n°", "no").Replace(text) // Primavera marks computed columns with (*)
	unbracketed := text
	if bracket := strings.IndexAny(text, "(["); bracket > 0 {
		unbracketed = text[:bracket]
	}
	h := parsedHeader{tokens: tokenize(text)}
	tokens := slices.DeleteFunc(tokenize(unbracketed), func(token string) bool { return token == "%" })
	h.key = strings.Join(tokens, "")
	if strings.TrimSpace(text) == "#" {
		h.key = "#"
	}
	for i, token := range h.tokens {
		// A single letter, as in "Time (t)", is often a variable and not a unit.
		if unit := worktime.LookupUnit(token); unit != worktime.NoUnit && (len(token) > 1 || i > 0 && token != "t" && token != "y") {
			h.unit = unit
		}
	}
	for len(tokens) > 1 && isQualifier(tokens[len(tokens)-1]) {
		tokens = tokens[:len(tokens)-1]
	}
	h.stem = strings.Join(tokens, "")
	if suffix, ok := strings.CutPrefix(h.key, "duration"); ok && h.unit == worktime.NoUnit {
		h.unit = worktime.LookupUnit(suffix)
	}
	return h
}

func isQualifier(token string) bool {
	return worktime.LookupUnit(token) != worktime.NoUnit ||
		slices.Contains([]string{"in", "en", "work", "working", "business", "calendar", "ouvres", "habiles"}, token)
}

func splitCamelCase(text string) string {
	var builder strings.Builder
	var previous rune
	for _, r := range text {
		if unicode.IsLower(previous) && unicode.IsUpper(r) {
			builder.WriteByte(' ')
		}
		builder.WriteRune(r)
		previous = r
	}
	return builder.String()
}

// tokenize splits text into runs of letters and digits. Percent and currency signs are tokens too.
func tokenize(text string) []string {
	text = strings.NewReplacer("%", " % ", "$", " $ ", "€", " € ", "£", " £ ").Replace(text)
	return strings.FieldsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("%$€£", r)
	})
}

func (h parsedHeader) hasToken(tokens ...string) bool {
	return slices.ContainsFunc(h.tokens, func(token string) bool { return slices.Contains(tokens, token) })
}

// A headerMatch is the role that a header suggests. A lower rank is a better match.
type headerMatch struct {
	role     Role
	rank     int
	reserved bool
}

// weakRank is the minimum rank of weakDurationHeaders, and exceeds all other ranks.
const weakRank = 1000

var matchesByHeader = sync.OnceValue(func() map[string]headerMatch {
	matches := map[string]headerMatch{}
	for role := range roleCount {
		reserved := strings.Fields(reservedHeaders[role])
		for rank, key := range slices.Concat(reserved, strings.Fields(otherHeaders[role])) {
			matches[key] = headerMatch{role, rank, rank < len(reserved) || key == "#"}
		}
	}
	for rank, key := range strings.Fields(weakDurationHeaders) {
		matches[key] = headerMatch{role: durationRole, rank: weakRank + rank}
	}
	return matches
})

func matchHeader(text string) headerMatch {
	if m := matchesByHeader()[input.NormalizeHeader(text)]; m.reserved {
		return m
	}
	h := parseHeaderText(text)
	if role := h.matchActualDate(); role != noRole {
		return headerMatch{role: role}
	}
	if m, ok := matchesByHeader()[h.key]; ok {
		m.reserved = h.key == "#"
		return m
	}
	if m, ok := matchesByHeader()[h.stem]; ok {
		return headerMatch{role: m.role, rank: m.rank}
	}
	// "After 2" continues a list column, whereas Microsoft Project's "Start2" is a custom field.
	if m := matchesByHeader()[strings.TrimRightFunc(h.key, unicode.IsDigit)]; isListRole(m.role) {
		return headerMatch{role: m.role, rank: m.rank}
	}
	for role, stems := range linkStems {
		for stem := range strings.FieldsSeq(stems) {
			if strings.Contains(h.key, stem) && !h.hasToken("count", "number", "lag", "type") {
				return headerMatch{role: Role(role), rank: weakRank - 1}
			}
		}
	}
	if h.isCompletion() {
		return headerMatch{role: percentRole, rank: weakRank - 1}
	}
	return headerMatch{}
}

// matchActualDate recognizes a header with its words in any order, such as "Start date (actual)".
func (h parsedHeader) matchActualDate() Role {
	switch {
	case !h.hasToken("actual", "act", "real", "ist", "reel", "reelle") || h.hasToken("variance", "delay", "vs"):
		return noRole
	case h.hasToken("start", "begin", "anfang", "beginn", "debut", "inicio", "comienzo"):
		return actualStartRole
	case h.hasToken("finish", "end", "ende", "fin"):
		return actualFinishRole
	}
	return noRole
}

// isCompletion recognizes a header such as "Task progress" or "Actual % done", but not the planned percentage.
func (h parsedHeader) isCompletion() bool {
	hasPercent := h.hasToken("%", "percent", "percentage", "pct")
	return (hasPercent && (len(h.tokens) == 1 || h.hasToken("complete", "completed", "completion", "done", "progress")) || strings.HasSuffix(h.key, "progress")) &&
		!h.hasToken("planned", "plan", "schedule", "scheduled", "baseline", "expected", "target", "performance", "cost", "previous", "last")
}

// isListRole reports whether the role's cells are lists, which may continue in more columns.
func isListRole(role Role) bool {
	return role == predecessorsRole || role == successorsRole || role == resourcesRole
}

// isSameHeader compares a header with an option value, ignoring case, accents and spacing.
func isSameHeader(header, option string) bool {
	normalize := func(text string) string { return strings.Join(strings.Fields(worktime.Fold(text)), " ") }
	return normalize(header) == normalize(option)
}
