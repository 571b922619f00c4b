package workbook

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// A byteSpan locates an element in the XML of a worksheet. The zero value stands for a missing element.
type byteSpan struct {
	// contentStart is the offset after the start tag, and end the offset after the element.
	contentStart, end int
	// isInsertionPoint marks an insertion point at end.
	isInsertionPoint bool
}

func (s byteSpan) insertionPointAfter() byteSpan { return byteSpan{end: s.end, isInsertionPoint: true} }

// An editor replaces elements of a worksheet, and keeps all other bytes.
type editor struct {
	part  []byte
	edits []edit
}

type edit struct {
	start, end  int
	replacement string
}

func (e *editor) findStart(span byteSpan) int {
	if span.isInsertionPoint {
		return span.end
	}
	return bytes.LastIndexByte(e.part[:span.contentStart], '<')
}

func (e *editor) insertionPointBefore(span byteSpan) byteSpan {
	return byteSpan{end: e.findStart(span), isInsertionPoint: true}
}

// replace does nothing for a missing element. Insertions at the same point keep the order of the calls.
func (e *editor) replace(span byteSpan, replacement string) {
	if span != (byteSpan{}) {
		e.edits = append(e.edits, edit{e.findStart(span), span.end, replacement})
	}
}

// replaceList replaces span with an element called name. The schema requires that an empty list is omitted.
func (e *editor) replaceList(span byteSpan, name, children string) {
	if children != "" {
		children = "<" + name + ">" + children + "</" + name + ">"
	}
	e.replace(span, children)
}

var (
	rootTagPattern = input.NewPattern(`<([\w.-]+:)?worksheet\b`)
	tagPattern     = input.NewPattern(`</?`)
)

// applyEdits returns the edited XML. The replacements get the namespace prefix of the root element.
func (e *editor) applyEdits() []byte {
	var prefix string
	if match := rootTagPattern().FindSubmatch(e.part); match != nil {
		prefix = string(match[1])
	}
	slices.SortStableFunc(e.edits, func(a, b edit) int { return cmp.Or(a.start-b.start, a.end-b.end) })
	edited, offset := make([]byte, 0, len(e.part)), 0
	for _, next := range e.edits {
		if prefix != "" {
			next.replacement = tagPattern().ReplaceAllString(next.replacement, "${0}"+prefix)
		}
		edited = append(append(edited, e.part[offset:next.start]...), next.replacement...)
		offset = next.end
	}
	return append(edited, e.part[offset:]...)
}
